// EM under any regime density, by the density's own weighted refit.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/regimes/detail/markov/density_likelihood.hpp>
#include <creditcycle/regimes/detail/markov/family.hpp>
#include <creditcycle/regimes/regime_density.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// For the signal (row 0) and each shape of each regime, the change that costs an observation half
/// a unit of log density, at the last run. A search in these units does not depend on the data's.
template <Real T>
Matrix<T> natural_units(DensityLikelihood<T>& likelihood, Index shapes) {
  constexpr T probe = 0.1;
  constexpr T longest_jump = 1e3;
  const Matrix<T>& weights = likelihood.smoothed();
  Matrix<T> units = Matrix<T>::Ones(1 + shapes, weights.rows());
  for (Index i = 0; i < units.size(); ++i) {
    const Index part = i % units.rows();
    const Index regime = i / units.rows();
    T factor = 0;
    for (int round = 0; round < 60 && std::abs(factor - 1) > 1e-4; ++round) {
      const T step = probe * units(i);
      T loss = 0;
      for (Index t = 0; t < weights.cols(); ++t) {
        const auto at = [&](T distance) { return likelihood.moved(t, regime, part, distance); };
        loss +=
            weights(regime, t) > 0 ? weights(regime, t) * ((2 * at(0)) - at(step) - at(-step)) : 0;
      }
      const T wanted = probe * std::sqrt(weights.row(regime).sum() / std::abs(loss));
      factor = std::isnan(wanted) ? 1 / longest_jump
                                  : std::clamp(wanted, 1 / longest_jump, longest_jump);
      units(i) *= factor;
    }
  }
  return units;
}

/// The coefficients that are common to the regimes are improved first, and then each regime given
/// them (Meng and Rubin 1993).
template <Real T>
class DensityExplorer final : public Explorer {
 public:
  DensityExplorer(const Standardized<T>& units, DensityLikelihood<T>& likelihood)
      : density_(units.form().density.get()),
        positions_(units.problem().positions),
        likelihood_(&likelihood),
        data_(likelihood.data()),
        pooled_(positions_.size()) {
    constexpr int iterations = 30;
    const Vector<T> all = Vector<T>::Ones(data_.targets.size());
    RegimeEstimate one = refit(all, nullptr);
    for (int i = 0; i < iterations; ++i) {
      one = refit(all, &one);
    }
    for (Index j = 0; j < positions_.regimes; ++j) {
      store(one, j, 1, pooled_);
    }
    const Block& block = positions_.regression;
    common_ = {.regressors = data_.regressors.rightCols(block.common), .offsets = data_.offsets};
    data_.regressors.conservativeResize(Eigen::NoChange, block.switching);
    Check(units.form().name())
        .that(std::isfinite(likelihood.run(pooled_)),
              "the density's fit with one regime has no finite likelihood; it must allow every "
              "target");
    units_ = natural_units(likelihood, density_->shapes());
  }

  /// The model with one regime, repeated in each.
  const std::vector<T>& pooled() const { return pooled_; }
  const Matrix<T>& pooled_units() const { return units_; }

  void begin(Guesses& guesses, Index first, std::span<Candidate> field) override {
    Matrix<T> weights(positions_.regimes, data_.targets.size());
    for (Candidate& candidate : field) {
      const Guess guess = guesses.draw(first++);
      weights.setConstant(unguessed_weight);
      for (Index t = 0; t < weights.cols(); ++t) {
        weights(guess.regimes[t], t) = 1;
      }
      candidate.parameters = refit_regimes(weights, pooled_, false);
      positions_.for_each_move([&](Index from, Index to) {
        candidate.parameters[positions_.logit(from, to)] = guess.logit;
      });
    }
  }

  void iterate(std::span<Candidate> field, Index iterations) override {
    for (Candidate& candidate : field) {
      std::vector<T> theta = std::move(candidate.parameters);
      for (Index i = 0; std::isfinite(likelihood_->run(theta)) && i < iterations; ++i) {
        improve_common(theta);
        theta = refit_regimes(likelihood_->smoothed(), theta, true);
        positions_.for_each_move([&](Index from, Index to) {
          theta[positions_.logit(from, to)] =
              std::log((likelihood_->moves(from, to) + extra_moves) /
                       (likelihood_->moves(from, from) + extra_moves));
        });
      }
      candidate = likelihood_->judge();
    }
  }

 private:
  RegimeEstimate refit(const Vector<T>& weights, const RegimeEstimate* current) const {
    constexpr Check check("RegimeSwitching");
    RegimeEstimate found = density_->refit(data_, weights, current);
    check.equal("the number of coefficients that refit returns", found.coefficients.size(),
                data_.regressors.cols());
    check.equal("the size of the shape that refit returns", found.shape.size(), density_->shapes());
    return found;
  }

  /// One step of Newton's method from the last run. Each curvature counts by its magnitude, as a
  /// heavy tail is convex.
  void improve_common(std::vector<T>& theta) const {
    const Index common = common_.regressors.cols();
    if (common == 0) {
      return;
    }
    const T step = 1e-3 * units_(0, 0);
    const Matrix<T>& weights = likelihood_->smoothed();
    Vector<T> slopes = Vector<T>::Zero(weights.cols());
    Vector<T> curvatures = Vector<T>::Constant(weights.cols(), 1e-20);
    for (Index t = 0; t < weights.cols(); ++t) {
      for (Index j = 0; j < weights.rows(); ++j) {
        const T above = likelihood_->moved(t, j, 0, step);
        const T below = likelihood_->moved(t, j, 0, -step);
        slopes(t) += weights(j, t) * (above - below) / 2;
        curvatures(t) +=
            weights(j, t) * std::abs(above + below - (2 * likelihood_->moved(t, j, 0, 0)));
      }
    }
    const Vector<T> change = common_.regress(step * slopes.cwiseQuotient(curvatures), curvatures);
    Vector<T>::Map(theta.data() + positions_.regression.end() - common, common) +=
        change / (std::max)(T{1}, change.norm() / units_(0, 0));
  }

  /// A shape that is common to the regimes takes in this regime's with the given `share`.
  void store(const RegimeEstimate& estimate, Index regime, T share, std::vector<T>& theta) const {
    for (Index k = 0; k < estimate.coefficients.size(); ++k) {
      theta[positions_.regression.at(k, regime)] = estimate.coefficients(k);
    }
    for (Index k = 0; k < estimate.shape.size(); ++k) {
      T& shape = theta[positions_.variance.at(k, regime)];
      shape = std::lerp(shape, estimate.shape(k), positions_.variance.switching > 0 ? 1 : share);
    }
  }

  std::vector<T> refit_regimes(const Matrix<T>& weights, const std::vector<T>& theta,
                               bool continued) {
    // A trace of every observation keeps an emptied regime solvable, and an exact fit finite.
    constexpr T trace = 1e-14;
    const Index common = common_.regressors.cols();
    data_.offsets = common_.signals(
        Vector<T>::Map(theta.data() + positions_.regression.end() - common, common));
    std::vector<T> next = theta;
    RegimeEstimate current{Vector<T>(data_.regressors.cols()), Vector<T>(density_->shapes())};
    T counted = 0;
    for (Index j = 0; j < positions_.regimes; ++j) {
      for (Index k = 0; k < current.coefficients.size(); ++k) {
        current.coefficients(k) = theta[positions_.regression.at(k, j)];
      }
      for (Index k = 0; k < current.shape.size(); ++k) {
        current.shape(k) = theta[positions_.variance.at(k, j)];
      }
      const Vector<T> own = weights.row(j).transpose().array() + trace;
      counted += own.sum();
      store(refit(own, continued ? &current : nullptr), j, own.sum() / counted, next);
    }
    return next;
  }

  const Density* density_;
  Positions positions_;
  DensityLikelihood<T>* likelihood_;
  RegimeData data_;    ///< With the regressors that switch.
  RegimeData common_;  ///< With the others.
  Matrix<T> units_;
  std::vector<T> pooled_;
};

}  // namespace creditcycle::detail::markov
