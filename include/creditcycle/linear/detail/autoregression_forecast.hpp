#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/linear/detail/autoregression.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>
#include <creditcycle/numeric/student.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace creditcycle::detail::autoregression {

/// Turns the inputs at each step into y, from the values `before` step 1, latest first.
template <Number Scalar>
void propagate(const Vector<double>& slopes, const Vector<double>& before, Vector<Scalar>& steps) {
  for (Index step = 0; step < steps.size(); ++step) {
    for (Index lag = 1; lag <= before.size(); ++lag) {
      add_multiple(steps(step), slopes(lag - 1),
                   lag <= step ? steps(step - lag) : static_cast<Scalar>(before(lag - step - 1)));
    }
  }
}

/// The intercept and the drivers' effect at each step.
template <Number Scalar>
Vector<Scalar> inputs(const Estimate<double>& found, const Matrix<Scalar>& drivers) {
  const Vector<double>& coefficients = found.fit.coefficients;
  Vector<Scalar> sum = Vector<Scalar>::Constant(
      drivers.rows(), static_cast<Scalar>(found.request.intercept ? coefficients(0) : 0.0));
  for (Index j = 0; j < drivers.cols(); ++j) {
    for (Index step = 0; step < sum.size(); ++step) {
      add_multiple(sum(step), coefficients(coefficients.size() - drivers.cols() + j),
                   drivers(step, j));
    }
  }
  return sum;
}

template <Number Scalar>
Vector<Scalar> mean_path(const State<double>& state, const Matrix<Scalar>& drivers) {
  Vector<Scalar> means = inputs(*state.estimate, drivers);
  propagate(state.slopes(), state.recent, means);
  return means;
}

template <Real T>
Matrix<T> drivers_under(const State<T>& state, const Scenario<T>& given) {
  const Check& check = state.estimate->request.check;
  const Scenario<T> scenario = state.layout.match(check, given);
  refuse_imposed_targets(check, scenario);
  return future_drivers(check, scenario, state.drivers);
}

/// Least squares on n rows shrinks a root r by about (1 + 3 r) / n (Kendall, 1954). These slopes
/// have every root 4 / n of itself larger, or as much as keeps them stationary.
template <Real T>
Vector<T> more_persistent(const Vector<T>& slopes, Index rows) {
  const auto stretched = [&slopes](T factor) {
    Vector<T> result = slopes;
    T power = 1;
    for (Index lag = 0; lag < result.size(); ++lag) {
      power *= factor;
      result(lag) *= power;
    }
    return result;
  };
  T low = 1;
  T high = 1 + (4 / static_cast<T>(rows));
  if (stationary(stretched(high))) {
    return stretched(high);
  }
  constexpr int halvings = 48;
  for (int halving = 0; halving < halvings; ++halving) {
    const T middle = (low + high) / 2;
    if (stationary(stretched(middle))) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return stretched(low);
}

/// How a forecast's error arises: `slopes` carry on each step's shock, and column c of `effects` is
/// what the c-th independent error of the coefficients does to each step, to first order.
template <Real T>
struct Spread {
  Vector<T> slopes;
  Matrix<T> effects;
};

template <Real T>
Spread<T> spread_of(const State<T>& state, const Matrix<T>& drivers, const Vector<T>& means) {
  const Estimate<T>& found = *state.estimate;
  if (found.root.size() == 0) {
    return {state.slopes(), {}};
  }
  const Index k = found.root.cols();
  found.request.check.size("horizon x coefficients x coefficients", {means.size(), k, k});
  Spread<T> spread{more_persistent(state.slopes(), state.rows()), Matrix<T>(means.size(), k)};
  const Vector<T> at_rest = Vector<T>::Zero(found.lags);
  const Index first_lag = found.request.intercept ? 1 : 0;
  Vector<T> effect(means.size());
  for (Index c = 0; c < k; ++c) {
    for (Index step = 0; step < means.size(); ++step) {
      T sum = found.request.intercept ? found.root(c, 0) : 0;
      for (Index lag = 1; lag <= found.lags; ++lag) {
        sum += found.root(c, first_lag + lag - 1) *
               (lag <= step ? means(step - lag) : state.recent(lag - step - 1));
      }
      for (Index j = 0; j < drivers.cols(); ++j) {
        sum += found.root(c, first_lag + found.lags + j) * drivers(step, j);
      }
      effect(step) = sum;
    }
    propagate<T>(spread.slopes, at_rest, effect);
    std::copy_n(effect.data(), effect.size(), &spread.effects(0, c));
  }
  return spread;
}

template <Real T>
DistributionForecast<T> predict(const State<T>& state, const Scenario<T>& scenario) {
  const Matrix<T> drivers = drivers_under(state, scenario);
  const Vector<T> means = mean_path(state, drivers);
  const Spread<T> spread = spread_of(state, drivers, means);
  Vector<T> deviations = Vector<T>::Zero(means.size());
  deviations(0) = state.estimate->fit.residual_deviation;
  propagate<T>(spread.slopes, Vector<T>::Zero(state.recent.size()), deviations);
  for (Index step = 1; step < means.size(); ++step) {
    deviations(step) = std::hypot(deviations(step), deviations(step - 1));
  }
  for (Index i = 0; i < spread.effects.size(); ++i) {
    deviations(i % means.size()) = std::hypot(deviations(i % means.size()), spread.effects(i));
  }
  std::vector<Distribution> marginals;
  marginals.reserve(means.size());
  for (Index step = 0; step < means.size(); ++step) {
    state.estimate->request.check.that(
        std::isfinite(means(step)) && std::isfinite(deviations(step)),
        "the forecast overflows; shorten the horizon");
    if (spread.effects.size() > 0) {
      marginals.emplace_back(
          ScaledStudentLaw{means(step), deviations(step), static_cast<double>(state.freedom())});
    } else {
      marginals.push_back(Distribution::normal(means(step), deviations(step)));
    }
  }
  return DistributionForecast<T>(means.size(), std::move(marginals),
                                 stability_warnings(state.slopes()))
      .with_labels(state.layout.labels());
}

template <Real T>
Paths<T> simulate(const State<T>& state, const Scenario<T>& scenario,
                  const SimulationOptions& options) {
  const Check& check = state.estimate->request.check;
  const Matrix<T> drivers = drivers_under(state, scenario);
  const Vector<T> means = mean_path(state, drivers);
  check_simulation(check, options, means.size(), 1);
  const Spread<T> spread = spread_of(state, drivers, means);
  const Vector<T> at_rest = Vector<T>::Zero(state.recent.size());
  Matrix<T> values(options.paths, means.size());
  Vector<T> errors(means.size());
  for (Index i = 0; i < options.paths; ++i) {
    Random random(options.seed, options.first + i);
    // What a whole path shares is drawn first, so that a longer horizon keeps the earlier steps.
    const T factor = spread.effects.size() > 0 ? draw_student_factor(random, state.freedom()) : 1;
    values.row(i) = means.transpose();
    for (Index c = 0; c < spread.effects.cols(); ++c) {
      values.row(i) += (factor * random.normal()) * spread.effects.col(c).transpose();
    }
    for (T& error : errors) {
      error = factor * state.estimate->fit.residual_deviation * random.normal();
    }
    propagate(spread.slopes, at_rest, errors);
    values.row(i) += errors.transpose();
  }
  check.that(values.allFinite(), "the paths overflow; shorten the horizon");
  return Paths<T>(means.size(), std::move(values), stability_warnings(state.slopes()))
      .with_labels(state.layout.labels());
}

CREDITCYCLE_INSTANCE(DistributionForecast<double> predict(const State<double>&,
                                                          const Scenario<double>&));
CREDITCYCLE_INSTANCE(Paths<double> simulate(const State<double>&, const Scenario<double>&,
                                            const SimulationOptions&));

}  // namespace creditcycle::detail::autoregression
