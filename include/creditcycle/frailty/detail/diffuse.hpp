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
        zero_(panel.counts.zeros()),
        constant_(panel.counts.log_coefficients()),
        normals_(draws, zero_.rows() + start_.size(), seed),
        frailty_(normals_.rows(), zero_.rows()),
        coefficients_(normals_.rows(), start_.size()),
        mode_(panel.counts) {
    for (Index p = 0; p < start_.size(); ++p) {
      constant_ += std::log(panel.to_units(p, p));
    }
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
    if (normals_.pairs > 0) {
      draw();
      const Weights<T> weights = weigh(state_space(loadings, persistence));
      reweight<T>(smoothed, weights, frailty_);
      smoothed.coefficients += cross_product(coefficients_, weights.difference);
    }
    return smoothed;
  }

 private:
  [[nodiscard]] StateSpace<T> state_space(const Vector<T>& loadings, double persistence) const {
    return {density_, panel_.counts, zero_, panel_.regressors, loadings, persistence};
  }

  /// The coefficients from their marginal, then the frailty given them.
  void draw() {
    const Index rows = normals_.rows();
    std::copy_n(&normals_.values(0, frailty_.cols()), coefficients_.size(), coefficients_.data());
    for (Index p = coefficients_.cols() - 1; p >= 0; --p) {
      for (Index q = p + 1; q < coefficients_.cols(); ++q) {
        subtract_multiple(mode_.factor(q, p), &coefficients_(0, q), &coefficients_(0, p), rows);
      }
      multiply_by(1 / mode_.factor(p, p), &coefficients_(0, p), rows);
    }
    mode_.chain.simulate(normals_.values, frailty_);
    add_product(-1, coefficients_, mode_.response.transpose(), frailty_);
  }

  /// The log-density of the counts, pairs x 2, at the mode plus and minus each deviation. NaN
  /// where there is no shortcut.
  [[nodiscard]] Work<Matrix<T>> logit_densities(const StateSpace<T>& model) const {
    Work<Matrix<T>> densities(frailty_.rows(), 2);
    const Work<Matrix<T>>& obligors = model.counts.obligors;
    const auto is_huge = [](T count) { return count > OddsProducts<T>::most_exact_obligors; };
    if (!density_.is_logit ||
        std::any_of(obligors.data(), obligors.data() + obligors.size(), is_huge)) {
      std::fill_n(densities.data(), densities.size(), missing<T>);
      return densities;
    }
    const Work<Matrix<T>>& defaults = model.counts.defaults;
    // Each pair's sum over the panel of `values` times the deviation of the signal.
    const auto linear = [&](const Work<Matrix<T>>& values) {
      Vector<T> sums = product(frailty_, product(values, model.loadings));
      add_product(1, coefficients_, model.diffuse.project(values), sums);
      return sums;
    };
    const Vector<T> of_defaults = linear(defaults);
    const Vector<T> of_obligors = linear(obligors);
    const T level = sum_of_products(defaults.data(), mode_.signal.data(), defaults.size());
    OddsProducts<T> products(model, mode_);
    using Draws = typename OddsProducts<T>::Draws;
    for (Index first = 0; first < frailty_.rows(); first += Draws::size) {
      const auto [plus, minus] = products.sum(frailty_, coefficients_, first);
      const Draws change = Draws::load(&of_defaults(first));
      (level + change - plus).store(&densities(first, 0));
      (level - change - (minus - Draws::load(&of_obligors(first)))).store(&densities(first, 1));
    }
    return densities;
  }

  /// Computes the missing ones count by count.
  void complete(const StateSpace<T>& model, Work<Matrix<T>>& densities) const {
    Work<Matrix<T>> signal(zero_.rows(), zero_.cols());
    const auto signed_row = [](const Work<Matrix<T>>& deviations, Index pair, Index side) {
      Vector<T> row(deviations.cols());
      for (Index i = 0; i < row.size(); ++i) {
        row(i) = side == 0 ? deviations(pair, i) : -deviations(pair, i);
      }
      return row;
    };
    for (Index pair = 0; pair < normals_.pairs; ++pair) {
      for (Index side = 0; side < 2; ++side) {
        if (!std::isfinite(densities(pair, side))) {
          std::copy_n(mode_.signal.data(), signal.size(), signal.data());
          model.add_signal(signed_row(frailty_, pair, side), signed_row(coefficients_, pair, side),
                           signal);
          densities(pair, side) = density_.log_density(model.counts, signal.data());
        }
      }
    }
  }

  /// A log-weight is the fall of the joint density from the mode, less that of the Gaussian.
  [[nodiscard]] Weights<T> weigh(const StateSpace<T>& model) const {
    Work<Matrix<T>> densities = logit_densities(model);
    complete(model, densities);
    const auto prior = Autoregression::precision(model.persistence);
    const Index periods = frailty_.cols();
    Vector<T> even(frailty_.rows());
    Vector<T> odd = product(frailty_, prior.times(mode_.frailty));
    for (Index pair = 0; pair < normals_.pairs; ++pair) {
      even(pair) = ((densities(pair, 0) + densities(pair, 1)) / 2) - mode_.log_density;
      odd(pair) = ((densities(pair, 0) - densities(pair, 1)) / 2) - odd(pair);
    }
    std::fill(even.data() + normals_.pairs, even.data() + even.size(), T{0});
    const auto add_to_even = [&even](T scale, const T* x, const T* y) {
      add_products(scale, x, y, even.data(), even.size());
    };
    for (Index t = 0; t < normals_.values.cols(); ++t) {
      add_to_even(0.5, &normals_.values(0, t), &normals_.values(0, t));
      if (t < periods) {
        add_to_even(-prior.diagonal(t, periods) / 2, &frailty_(0, t), &frailty_(0, t));
      }
      if (t + 1 < periods) {
        add_to_even(-prior.off_diagonal, &frailty_(0, t), &frailty_(0, t + 1));
      }
    }
    return {normals_.pairs, even, odd};
  }

  const Density<T>& density_;
  const Panel<T>& panel_;
  Vector<T> start_;
  Work<Matrix<T>> zero_;
  T constant_;
  Normals<T> normals_;  ///< for the periods, then for the coefficients
  // Each pair's deviations from the mode.
  Work<Matrix<T>> frailty_;
  Work<Matrix<T>> coefficients_;
  Mode<T> mode_;
};

}  // namespace creditcycle::detail::frailty
