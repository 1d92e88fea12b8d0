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
  return product(panel.effects.loadings, copy_of(column(x).subspan(x.size() - 1 - count, count)));
}

template <Real T>
double persistence_at(const Vector<T>& x) {
  return std::tanh(x(x.size() - 1));
}

/// The lower bound of the last coordinate.
inline double least_coordinate(const Settings& settings) {
  return std::atanh((std::max)(settings.least_persistence, -most_persistence));
}

/// Minus the ordinary log-likelihood.
template <Real T>
class OrdinaryObjective {
 public:
  OrdinaryObjective(const Density<T>& density, const Panel<T>& panel, Matrix<T> normals = {})
      : density_(density),
        panel_(panel),
        constant_(panel.counts.log_coefficients()),
        likelihood_(std::move(normals)) {}

  T operator()(const Vector<T>& x, Vector<T>& gradient) {
    offset_.setZero(panel_.counts.obligors.rows(), panel_.counts.obligors.cols());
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
    gradient *= -1.0;
    return -(*value + constant_);
  }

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
    for (T& value : column(deviations)) {
      value = std::sqrt(value);
    }
    spread.add(deviations, panel_.effects.loadings);
    Matrix<T> response;
    Matrix<T> hessian = Matrix<T>::Zero(x.size(), x.size());
    add_block(1, marginal_precision(joint, loadings_, mode, response), hessian);
    add_block(0.5, spread.gram(mode.terms.weight), hessian, panel_.regressors.size(),
              panel_.regressors.size());
    hessian(joint.size(), joint.size()) = static_cast<T>(offset_.rows()) / 4;
    return inverse_spd(hessian).value_or(Matrix<T>());
  }

  /// Forward differences of the exact gradient.
  Matrix<T> hessian(Vector<T> x) {
    constexpr double step = 1e-6;
    Matrix<T> result = Matrix<T>::Zero(x.size(), x.size());
    Vector<T> centre;
    Vector<T> moved;
    (*this)(x, centre);
    for (Index i = 0; i < x.size(); ++i) {
      const T kept = std::exchange(x(i), x(i) + step);
      (*this)(x, moved);
      x(i) = kept;
      for (Index j = 0; j < x.size(); ++j) {
        const T half = (moved(j) - centre(j)) / (2 * step);
        result(i, j) += half;
        result(j, i) += half;
      }
    }
    return result;
  }

 private:
  const Density<T>& density_;
  const Panel<T>& panel_;
  T constant_;
  OrdinaryLikelihood<T> likelihood_;
  PanelDesign<T> none_;
  Matrix<T> offset_;
  Vector<T> loadings_;
  Gradient<T> gradient_;
};

/// The Hessian from n^2 + n + 1 values.
template <Real T>
Matrix<T> second_differences(ValueFunction<T> function, const Vector<T>& x) {
  constexpr double step = 2e-3;
  const T centre = function(x);
  const auto bend = [&](Index i, Index j) {
    Vector<T> above = x;
    Vector<T> below = x;
    for (const Index k : {i, j}) {
      above(k) = x(k) + step;
      below(k) = x(k) - step;
    }
    return (function(above) + function(below) - (2 * centre)) / (step * step);
  };
  Matrix<T> hessian(x.size(), x.size());
  for (Index i = 0; i < x.size(); ++i) {
    hessian(i, i) = bend(i, i);
    for (Index j = 0; j < i; ++j) {
      hessian(i, j) = hessian(j, i) = (bend(i, j) - hessian(i, i) - hessian(j, j)) / 2;
    }
  }
  return hessian;
}

/// Minimises within the bounds. The likelihood is the same for -f as for f, so the result is then
/// turned to make the frailty rise with default risk.
template <Real T>
Minimum<T> descend(const Settings& settings, const Panel<T>& panel, Objective<T> objective,
                   const Vector<T>& start, Matrix<T> inverse_hessian) {
  const Index count = panel.effects.loadings.cols();
  Vector<T> upper = Vector<T>::Constant(start.size(), std::numeric_limits<T>::infinity());
  std::ranges::fill(column(upper).last(count + 1), most_loading);
  upper(start.size() - 1) = std::atanh(most_persistence);
  Vector<T> lower = upper;
  lower *= -1.0;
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
    for (T& coefficient : column(minimum.x).subspan(start.size() - 1 - count, count)) {
      coefficient = -coefficient;
    }
  }
  return minimum;
}

}  // namespace creditcycle::detail::frailty
