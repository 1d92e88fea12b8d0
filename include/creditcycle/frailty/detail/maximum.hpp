#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/frailty/detail/search.hpp>
#include <creditcycle/linear/detail/binomial_newton.hpp>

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
  const Index last = hessian.rows() - 1;
  if (!persistence_at_bound(x) && hessian(last, last) > 1e-4) {
    if (std::optional<Matrix<T>> inverse = inverse_spd(hessian)) {
      return *inverse;
    }
  }
  Matrix<T> covariance = Matrix<T>::Zero(last + 1, last + 1);
  add_block(1,
            inverse_spd(block_of(hessian, 0, 0, last, last))
                .value_or(Matrix<T>::Constant(last, last, missing<T>)),
            covariance);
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
  maximum.covariance = covariance_from(objective.hessian(minimum.x), minimum.x);
  return maximum;
}

/// The coefficients are their conditional means. Their covariance is the conditional one, plus the
/// effect of the uncertainty about the cycle's parameters.
template <Real T>
Maximum<T> maximize_diffuse(const Check& check, const Density<T>& density, const Settings& settings,
                            const Panel<T>& panel, const Vector<T>& start, const Matrix<T>& guess) {
  const Index states = panel.regressors.size();
  const Index free = start.size() - states;
  DiffuseLikelihood<T> likelihood(density, panel, copy_of(column(start).first(states)),
                                  settings.draws, settings.seed);
  const auto value = [&](const Vector<T>& x) {
    const auto smoothed = likelihood.evaluate(loadings_at(panel, x), persistence_at(x));
    return smoothed ? -smoothed->likelihood.value : std::numeric_limits<T>::infinity();
  };
  const auto call = [&](const Vector<T>& x, Vector<T>& gradient) {
    gradient = numerical_gradient<T>(value, x, 1e-4);
    return value(x);
  };
  const auto mode_at = [&](const Vector<T>& x) -> const Mode<T>& {
    const Mode<T>* mode = likelihood.approximate(loadings_at(panel, x), persistence_at(x));
    check.that(mode != nullptr, no_mode);
    return *mode;
  };
  const Minimum<T> minimum =
      descend<T>(settings, panel, call, copy_of(column(start).last(free)),
                 guess.size() > 0 ? block_of(guess, states, states, free, free) : guess);
  const Vector<T>& x = minimum.x;
  const auto smoothed = likelihood.evaluate(loadings_at(panel, x), persistence_at(x));
  if (!smoothed) {
    check.fail(no_mode);
  }
  Maximum<T> maximum{start, {}, *smoothed, minimum.converged};
  std::copy_n(x.data(), free, std::copy_n(smoothed->coefficients.data(), states, maximum.x.data()));
  Matrix<T> jacobian = Matrix<T>::Zero(start.size(), free);
  for (Index i = 0; i < free; ++i) {
    for (const T step : {1e-3, -1e-3}) {
      Vector<T> moved = x;
      moved(i) += step;
      add_scaled(0.5 / step, column(mode_at(moved).coefficients),
                 column(jacobian, i).first(states));
    }
    jacobian(states + i, i) = 1;
  }
  maximum.covariance =
      binomial::sandwich(jacobian, covariance_from(second_differences<T>(value, x), x));
  add_block(1, cholesky_solve<T>(mode_at(x).factor, Matrix<T>::Identity(states, states)),
            maximum.covariance);
  return maximum;
}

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
  Maximum<T> best = from(0.6);
  for (const double persistence : {0.0, 0.95, -0.9}) {
    const T reached = best.smoothed.likelihood.value;
    if (reached < without + 5 && (persistence >= 0 || settings.least_persistence < 0)) {
      if (Maximum<T> other = from(persistence); other.smoothed.likelihood.value > reached + 1e-4) {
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
  const Vector<T> level = binomial::level_coefficients<T>(loadings, panel.counts.obligors,
                                                          std::sqrt(density.variance) / 4);
  std::copy_n(level.data(), level.size(),
              std::copy_n(regression.coefficients.data(), regressors, start.data()));
  start(start.size() - 1) = std::atanh(0.6);

  OrdinaryObjective<T> laplace(density, panel);
  Maximum<T> first =
      maximize_laplace(check, settings, panel, laplace, start, regression.log_likelihood);
  if (settings.draws == 0 && settings.likelihood == Likelihood::ordinary) {
    return first;
  }
  // With few obligors the approximation can run off to huge loadings, and is then no guide.
  const bool guides = largest_magnitude(column(loadings_at(panel, first.x))) < most_loading / 2;
  start = guides ? first.x : start;
  const Matrix<T> guess = guides && cholesky(first.covariance)
                              ? first.covariance
                              : laplace.guess_inverse_hessian(start);
  if (settings.likelihood == Likelihood::diffuse) {
    return maximize_diffuse(check, density, settings, panel, start, guess);
  }
  OrdinaryObjective<T> simulated(
      density, panel,
      common_normals<T>(settings.draws, panel.counts.obligors.rows(), settings.seed));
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
      {{.value = regression.log_likelihood},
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
