#pragma once

#include <creditcycle/frailty/detail/mode.hpp>
#include <creditcycle/frailty/detail/odds_products.hpp>
#include <creditcycle/frailty/detail/weights.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace creditcycle::detail::frailty {

/// The likelihood with the frailty and the regression coefficients integrated out, the latter
/// against a flat prior in the user's units.
template <Real T>
class DiffuseLikelihood {
 public:
  /// The search for the first mode begins at the coefficients `start`.
  DiffuseLikelihood(const Density<T>& density, const Panel<T>& panel, Vector<T> start, Index draws,
                    std::uint64_t seed)
      : density_(density),
        panel_(panel),
        start_(std::move(start)),
        zero_(Matrix<T>::Zero(panel.counts.obligors.rows(), panel.counts.obligors.cols())),
        constant_(panel.counts.log_coefficients() + panel.to_units.diagonal().array().log().sum()) {
    const Matrix<T> normals = common_normals<T>(draws, zero_.rows() + start_.size(), seed);
    half_squares_ = normals.rowwise().squaredNorm() / 2;
    const Index rows = (normals.rows() + block - 1) / block * block;
    frailty_normals_.setZero(rows, zero_.rows());
    coefficient_normals_.setZero(rows, start_.size());
    frailty_normals_.topRows(normals.rows()) = normals.leftCols(zero_.rows());
    coefficient_normals_.topRows(normals.rows()) = normals.rightCols(start_.size());
    mode_.coefficients = start_;
  }

  /// The approximating model alone; null if there is no mode.
  const Mode<T>* approximate(const Vector<T>& loadings, double persistence) {
    if (find_mode(state_space(loadings, persistence), mode_)) {
      return &mode_;
    }
    mode_.coefficients = start_;
    return nullptr;
  }

  std::optional<Smoothed<T>> evaluate(const Vector<T>& loadings, double persistence) {
    if (approximate(loadings, persistence) == nullptr) {
      return std::nullopt;
    }
    Smoothed<T> smoothed = smoothed_at(mode_);
    smoothed.likelihood.value += constant_;
    if (const Index pairs = half_squares_.size(); pairs > 0) {
      draw();
      const Weights<T> weights = weigh(state_space(loadings, persistence));
      reweight<T>(smoothed, weights, frailty_.topRows(pairs));
      smoothed.coefficients += weights.shift(coefficients_.topRows(pairs));
    }
    return smoothed;
  }

 private:
  static constexpr Index block = OddsProducts<T>::pairs;

  [[nodiscard]] StateSpace<T> state_space(const Vector<T>& loadings, double persistence) const {
    return {density_, panel_.counts, zero_, panel_.regressors, loadings, persistence};
  }

  /// The coefficients from their marginal, then the frailty given them.
  void draw() {
    coefficients_ = coefficient_normals_;
    for (Index p = coefficients_.cols() - 1; p >= 0; --p) {
      for (Index q = p + 1; q < coefficients_.cols(); ++q) {
        coefficients_.col(p) -= mode_.factor(q, p) * coefficients_.col(q);
      }
      coefficients_.col(p) /= mode_.factor(p, p);
    }
    frailty_ = mode_.chain.deviations(frailty_normals_);
    frailty_.noalias() -= coefficients_ * mode_.response.transpose();
  }

  /// The log-density of the counts, pairs x 2, at the mode plus and minus each deviation. NaN
  /// where there is no shortcut.
  [[nodiscard]] Matrix<T> logit_densities(const StateSpace<T>& model) const {
    Matrix<T> densities = Matrix<T>::Constant(frailty_.rows(), 2, missing<T>);
    if (!density_.is_logit) {
      return densities;
    }
    const Matrix<T>& defaults = model.counts.defaults;
    const Vector<T> by_frailty = defaults * model.loadings;
    Vector<T> linear = frailty_ * by_frailty;
    linear.noalias() += coefficients_ * model.diffuse.project(defaults);
    const T level = defaults.cwiseProduct(mode_.signal).sum();
    OddsProducts<T> products(model, mode_);
    for (Index first = 0; first < frailty_.rows(); first += block) {
      const auto sums = products.sum(frailty_, coefficients_, first);
      for (Index i = 0; i < block; ++i) {
        densities(first + i, 0) = level + linear(first + i) - sums(i);
        densities(first + i, 1) = level - linear(first + i) - sums(block + i);
      }
    }
    return densities;
  }

  /// A log-weight is the fall of the joint density from the mode, less that of the Gaussian.
  [[nodiscard]] Weights<T> weigh(const StateSpace<T>& model) const {
    const Index pairs = half_squares_.size();
    const Index periods = frailty_.cols();
    Matrix<T> densities = logit_densities(model);
    Matrix<T> signal;
    for (Index pair = 0; pair < pairs; ++pair) {
      for (const Index side : {0, 1}) {
        if (const T sign = side == 0 ? 1 : -1; !std::isfinite(densities(pair, side))) {
          signal = mode_.signal;
          model.add_signal(sign * frailty_.row(pair).transpose(),
                           sign * coefficients_.row(pair).transpose(), signal);
          densities(pair, side) = density_.log_density(model.counts, signal);
        }
      }
    }
    const auto prior = Autoregression::precision(model.persistence);
    const Vector<T> pull = prior.times(mode_.frailty);
    Vector<T> odd = Vector<T>::Zero(pairs);
    Vector<T> even = half_squares_.array() - mode_.terms.value.sum();
    for (Index t = 0; t < periods; ++t) {
      const auto e = frailty_.col(t).head(pairs);
      odd -= pull(t) * e;
      even -= (prior.diagonal(t, periods) / 2) * e.cwiseProduct(e);
      if (t > 0) {
        even -= prior.off_diagonal * e.cwiseProduct(frailty_.col(t - 1).head(pairs));
      }
    }
    return {densities.col(0).head(pairs) + even + odd, densities.col(1).head(pairs) + even - odd};
  }

  const Density<T>& density_;
  const Panel<T>& panel_;
  Vector<T> start_;
  Matrix<T> zero_;
  T constant_;
  Vector<T> half_squares_;  ///< of each pair's normals
  // These four have their rows padded with zeros to whole blocks.
  Matrix<T> frailty_normals_;
  Matrix<T> coefficient_normals_;
  Matrix<T> frailty_;
  Matrix<T> coefficients_;
  Mode<T> mode_;
};

}  // namespace creditcycle::detail::frailty
