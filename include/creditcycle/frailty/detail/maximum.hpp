#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/frailty/detail/search.hpp>
#include <creditcycle/linear/detail/binomial_newton.hpp>
#include <creditcycle/numeric/products.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

namespace creditcycle::detail::frailty {

/// The maximum of a likelihood, in the coordinates of the search.
template <Real T>
struct Maximum {
  Vector<T> x;
  /// NaN in the rows of parameters that have no standard error.
  Matrix<T> covariance;
  Smoothed<T> smoothed;
  bool converged = false;
};

inline constexpr const char* no_mode =
    "the likelihood has no mode; a coefficient is not identified by these counts";

template <Real T>
bool persistence_at_bound(const Vector<T>& x) {
  return std::abs(x(x.size() - 1)) >= std::atanh(most_persistence);
}

/// The inverse Hessian. The persistence is held fixed, with zeros for its row, where it is on its
/// bound or, with no frailty to speak of, has no effect.
template <Real T>
Matrix<T> covariance_from(const Matrix<T>& hessian, const Vector<T>& x) {
  constexpr T least_curvature = 1e-4;
  const Index last = hessian.rows() - 1;
  if (!persistence_at_bound(x) && hessian(last, last) > least_curvature) {
    if (std::optional<Matrix<T>> inverse = inverse_spd(hessian)) {
      return *inverse;
    }
  }
  Matrix<T> covariance = Matrix<T>::Zero(last + 1, last + 1);
  set_submatrix(covariance, 0, 0,
                inverse_spd(submatrix(hessian, 0, 0, last, last))
                    .value_or(Matrix<T>::Constant(last, last, missing<T>)));
  return covariance;
}

template <Real T>
Maximum<T> maximize_ordinary(const Check& check, const Settings& settings, const Panel<T>& panel,
                             OrdinaryObjective<T>& objective, const Vector<T>& start,
                             Matrix<T> guess) {
  const auto call = [&](const Vector<T>& x, Vector<T>& gradient) { return objective(x, gradient); };
  Minimum<T> minimum = descend<T>(settings, panel, call, start, std::move(guess));
  check.that(std::isfinite(objective(minimum.x, minimum.gradient)), no_mode);
  Maximum<T> maximum{minimum.x, {}, objective.smoothed(), minimum.converged};
  constexpr double step = 1e-6;
  maximum.covariance =
      covariance_from(numerical_hessian<T>(call, minimum.x, step, Differences::forward), minimum.x);
  return maximum;
}

/// The coefficients are their conditional means. Their covariance is the conditional one, plus the
/// effect of the uncertainty about the cycle's parameters.
template <Real T>
Maximum<T> maximize_diffuse(const Check& check, const Density<T>& density, const Settings& settings,
                            const Panel<T>& panel, const Vector<T>& start, const Matrix<T>& guess) {
  // The steps of the differences: for the gradient, the Hessian, and the response of the mode.
  constexpr T gradient_step = 1e-4;
  constexpr T hessian_step = 2e-3;
  constexpr T mode_step = 1e-3;
  const Index states = panel.regressors.size();
  const Index free = start.size() - states;
  DiffuseLikelihood<T> likelihood(density, panel, segment_of(start.data(), states), settings.draws,
                                  settings.seed);
  const auto value = [&](const Vector<T>& x) {
    const auto smoothed = likelihood.evaluate(loadings_at(panel, x), persistence_at(x));
    return smoothed ? -smoothed->likelihood.value : std::numeric_limits<T>::infinity();
  };
  const auto call = [&](const Vector<T>& x, Vector<T>& gradient) {
    gradient = numerical_gradient<T>(value, x, gradient_step);
    return value(x);
  };
  const auto mode_at = [&](const Vector<T>& x) -> const Mode<T>& {
    const Mode<T>* mode = likelihood.approximate(loadings_at(panel, x), persistence_at(x));
    check.that(mode != nullptr, no_mode);
    return *mode;
  };
  const Minimum<T> minimum =
      descend<T>(settings, panel, call, segment_of(&start(states), free),
                 guess.size() > 0 ? submatrix(guess, states, states, free, free) : guess);
  const Vector<T>& x = minimum.x;
  const auto smoothed = likelihood.evaluate(loadings_at(panel, x), persistence_at(x));
  if (!smoothed) {
    check.fail(no_mode);
  }
  Maximum<T> maximum{start, {}, *smoothed, minimum.converged};
  std::copy_n(x.data(), free, std::copy_n(smoothed->coefficients.data(), states, maximum.x.data()));
  Matrix<T> jacobian = Matrix<T>::Zero(start.size(), free);
  for (Index i = 0; i < free; ++i) {
    for (const T step : {mode_step, -mode_step}) {
      Vector<T> moved = x;
      moved(i) += step;
      subtract_multiple(-0.5 / step, mode_at(moved).coefficients.data(), &jacobian(0, i), states);
    }
    jacobian(states + i, i) = 1;
  }
  maximum.covariance = binomial::mapped_covariance(
      jacobian, covariance_from(second_differences<T>(value, x, hessian_step), x));
  maximum.covariance.block(0, 0, states, states) +=
      cholesky_solve<T>(mode_at(x).factor, Matrix<T>::Identity(states, states));
  return maximum;
}

/// Where the first search starts.
inline constexpr double usual_persistence = 0.6;

/// A weak frailty can have several maxima, and vanishes from a start at the wrong persistence. So
/// the search is repeated unless it gains much over the log-likelihood `without` one.
template <Real T>
Maximum<T> maximize_laplace(const Check& check, const Settings& settings, const Panel<T>& panel,
                            OrdinaryObjective<T>& laplace, Vector<T> start, T without) {
  const auto from = [&](double persistence) {
    start(start.size() - 1) = (std::max)(std::atanh(persistence), least_coordinate(settings));
    return maximize_ordinary(check, settings, panel, laplace, start,
                             laplace.guess_inverse_hessian(start));
  };
  // In log-likelihood: the gain of a frailty that is not weak, and of a maximum that is another.
  constexpr T clear_gain = 5;
  constexpr T real_gain = 1e-4;
  Maximum<T> best = from(usual_persistence);
  for (const double persistence : {0.0, 0.95, -0.9}) {
    const T reached = best.smoothed.likelihood.value;
    if (reached < without + clear_gain && (persistence >= 0 || settings.least_persistence < 0)) {
      if (Maximum<T> other = from(persistence);
          other.smoothed.likelihood.value > reached + real_gain) {
        best = std::move(other);
      }
    }
  }
  return best;
}

/// From the regression without frailty, by way of the Laplace approximation.
template <Real T>
Maximum<T> maximize(const Check& check, const Density<T>& density, const Settings& settings,
                    const Panel<T>& panel, const binomial::Regression<T>& regression) {
  const Index regressors = regression.coefficients.size();
  PanelDesign<T> loadings;
  loadings.add(Vector<T>::Ones(panel.counts.obligors.rows()), panel.effects.loadings);
  Vector<T> start(regressors + loadings.size() + 1);
  const Vector<T> level = binomial::level_coefficients<T>(
      loadings, panel.counts,
      Vector<T>::Constant(panel.counts.cells(), std::sqrt(density.variance) / 4));
  std::copy_n(level.data(), level.size(),
              std::copy_n(regression.coefficients.data(), regressors, start.data()));
  start(start.size() - 1) = std::atanh(usual_persistence);

  OrdinaryObjective<T> laplace(density, panel, {.draws = 0});
  Maximum<T> first = maximize_laplace(check, settings, panel, laplace, start,
                                      regression.log_density + laplace.log_coefficients());
  if (settings.draws == 0 && settings.likelihood == Likelihood::ordinary) {
    return first;
  }
  // With few obligors the approximation can run off to huge loadings, and is then no guide.
  const bool guides = largest_magnitude(loadings_at(panel, first.x)) < most_loading / 2;
  start = guides ? first.x : start;
  const Matrix<T> guess = guides && cholesky(first.covariance)
                              ? first.covariance
                              : laplace.guess_inverse_hessian(start);
  if (settings.likelihood == Likelihood::diffuse) {
    return maximize_diffuse(check, density, settings, panel, start, guess);
  }
  OrdinaryObjective<T> simulated(density, panel, {settings.draws, settings.seed});
  return maximize_ordinary(check, settings, panel, simulated, start, guess);
}

/// The model without frailty. Its diffuse likelihood still needs the coefficients integrated out.
template <Real T>
Maximum<T> without_frailty(const Check& check, const Density<T>& density, const Settings& settings,
                           const Panel<T>& panel, const binomial::Regression<T>& regression) {
  const Index size = regression.coefficients.size();
  const Index periods = panel.counts.obligors.rows();
  Maximum<T> maximum{
      regression.coefficients,
      inverse_spd(regression.information).value_or(Matrix<T>::Constant(size, size, missing<T>)),
      {{.value = regression.log_density + panel.counts.log_coefficients()},
       Vector<T>::Zero(periods),
       Vector<T>::Ones(periods),
       {}},
      regression.status == Status::converged};
  if (settings.likelihood == Likelihood::diffuse) {
    const auto smoothed =
        DiffuseLikelihood<T>(density, panel, maximum.x, settings.draws, settings.seed)
            .evaluate(Vector<T>::Zero(panel.limits.size()), 0);
    if (!smoothed) {
      check.fail(no_mode);
    }
    maximum.smoothed.likelihood = smoothed->likelihood;
    maximum.x = smoothed->coefficients;
  }
  return maximum;
}

}  // namespace creditcycle::detail::frailty
