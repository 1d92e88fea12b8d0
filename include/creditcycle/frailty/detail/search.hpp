#pragma once

#include <creditcycle/frailty/detail/diffuse.hpp>
#include <creditcycle/frailty/detail/ordinary.hpp>
#include <creditcycle/frailty/detail/panel.hpp>
#include <creditcycle/numeric/minimize.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

// The search is over x: the standardised regression coefficients, those of the loadings, and
// atanh(persistence). The diffuse likelihood takes only the last two, the cycle's parameters.
namespace creditcycle::detail::frailty {

inline constexpr double most_persistence = 0.999;
inline constexpr double most_loading = 10;

template <Real T>
Vector<T> loadings_at(const Panel<T>& panel, const Vector<T>& x) {
  const Index count = panel.effects.loadings.cols();
  return product(panel.effects.loadings, segment_of(&x(x.size() - 1 - count), count));
}

template <Real T>
double persistence_at(const Vector<T>& x) {
  return std::tanh(x(x.size() - 1));
}

/// The coefficients as the user sees them.
template <Real T>
Vector<T> in_user_units(const Panel<T>& panel, Vector<T> x) {
  const Vector<T> regression = product(panel.to_units, segment_of(x.data(), panel.to_units.cols()));
  std::copy_n(regression.data(), regression.size(), x.data());
  if (panel.effects.has_frailty()) {
    x(x.size() - 1) = persistence_at(x);
  }
  return x;
}

/// The lower bound of the last coordinate.
inline double least_coordinate(const Settings& settings) {
  return std::atanh((std::max)(settings.least_persistence, -most_persistence));
}

/// Minus the ordinary log-likelihood.
template <Real T>
class OrdinaryObjective {
 public:
  OrdinaryObjective(const Density<T>& density, const Panel<T>& panel,
                    const ImportanceOptions& options)
      : density_(density),
        panel_(panel),
        constant_(panel.counts.log_coefficients()),
        likelihood_(panel.counts, options),
        offset_(panel.counts.periods(), panel.counts.cells()),
        gradient_{panel.counts.zeros()} {}

  T operator()(const Vector<T>& x, Vector<T>& gradient) {
    std::fill_n(offset_.data(), offset_.size(), T{0});
    panel_.regressors.add_signal(x, offset_);
    loadings_ = loadings_at(panel_, x);
    const double persistence = persistence_at(x);
    const StateSpace<T> model{density_, panel_.counts, offset_, none_, loadings_, persistence};
    const std::optional<T> value = likelihood_.evaluate(model);
    if (!value) {
      gradient.setConstant(x.size(), missing<T>);
      return std::numeric_limits<T>::infinity();
    }
    likelihood_.differentiate(model, gradient_);
    gradient.resize(x.size());
    const Vector<T> by_regressor = panel_.regressors.project(gradient_.offset);
    const Vector<T> by_loading = cross_product(panel_.effects.loadings, gradient_.loadings);
    std::copy_n(by_loading.data(), by_loading.size(),
                std::copy_n(by_regressor.data(), by_regressor.size(), gradient.data()));
    gradient(x.size() - 1) = gradient_.persistence * (1 - (persistence * persistence));
    multiply_by(T{-1}, gradient.data(), gradient.size());
    return -(*value + constant_);
  }

  [[nodiscard]] T log_coefficients() const { return constant_; }

  /// At the last point evaluated.
  [[nodiscard]] Smoothed<T> smoothed() const {
    Smoothed<T> result = likelihood_.smoothed();
    result.likelihood.value += constant_;
    return result;
  }

  /// A Gauss-Newton guess at the inverse Hessian, with the mode as the loadings' regressor.
  Matrix<T> guess_inverse_hessian(const Vector<T>& x) {
    Vector<T> gradient;
    if (!std::isfinite((*this)(x, gradient))) {
      return {};
    }
    const Mode<T>& mode = likelihood_.mode();
    PanelDesign<T> joint = panel_.regressors;
    joint.add(mode.frailty, panel_.effects.loadings);
    PanelDesign<T> spread;
    Vector<T> deviations = mode.chain.variances();
    for (Index t = 0; t < deviations.size(); ++t) {
      deviations(t) = std::sqrt(deviations(t));
    }
    spread.add(deviations, panel_.effects.loadings);
    Matrix<T> response;
    Matrix<T> hessian = Matrix<T>::Zero(x.size(), x.size());
    const Index count = spread.size();
    hessian.block(0, 0, joint.size(), joint.size()) +=
        marginal_precision(joint, loadings_, mode, response);
    Matrix<T> from_spread = spread.gram(mode.terms.weight);
    multiply_by(T{0.5}, from_spread.data(), from_spread.size());
    hessian.block(joint.size() - count, joint.size() - count, count, count) += from_spread;
    hessian(joint.size(), joint.size()) = static_cast<T>(offset_.rows()) / 4;
    return inverse_spd(hessian).value_or(Matrix<T>());
  }

 private:
  const Density<T>& density_;
  const Panel<T>& panel_;
  T constant_;
  OrdinaryLikelihood<T> likelihood_;
  PanelDesign<T> none_;
  Work<Matrix<T>> offset_;
  Vector<T> loadings_;
  Gradient<T> gradient_;
};

/// Minimises within the bounds. The likelihood is the same for -f as for f, so the result is then
/// turned to make the frailty rise with default risk.
template <Real T>
Minimum<T> descend(const Settings& settings, const Panel<T>& panel, Objective<T> objective,
                   const Vector<T>& start, Matrix<T> inverse_hessian) {
  const Index count = panel.effects.loadings.cols();
  Vector<T> upper = Vector<T>::Constant(start.size(), std::numeric_limits<T>::infinity());
  const Index first_loading = start.size() - 1 - count;
  std::fill_n(&upper(first_loading), count, most_loading);
  upper(start.size() - 1) = std::atanh(most_persistence);
  Vector<T> lower = upper;
  multiply_by(T{-1}, lower.data(), lower.size());
  lower(start.size() - 1) = least_coordinate(settings);
  // Each count's log-density, of a size near 1 or above, is rounded in proportion to its obligors.
  const T rounding = std::numeric_limits<T>::epsilon() * panel.counts.obligors.sum() /
                     static_cast<T>(panel.counts.obligors.size());
  Minimum<T> minimum = minimize<T>(objective, start,
                                   {.max_iterations = settings.max_iterations,
                                    .tolerance = settings.tolerance + rounding,
                                    .lower = lower,
                                    .upper = upper,
                                    .inverse_hessian = std::move(inverse_hessian),
                                    .max_step = 1});
  if (product(panel.counts.defaults, loadings_at(panel, minimum.x)).sum() < 0) {
    multiply_by(T{-1}, &minimum.x(first_loading), count);
  }
  return minimum;
}

}  // namespace creditcycle::detail::frailty
