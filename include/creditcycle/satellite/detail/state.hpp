#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/satellite/detail/drivers.hpp>
#include <creditcycle/satellite/detail/noise.hpp>
#include <creditcycle/satellite/detail/rate_law.hpp>

#include <cmath>

namespace creditcycle::detail::satellite {

/// Kalman's filter of several series at once. The gains do not depend on the data, so the states of
/// the residual are the same combination of the series' states as the residual is of the series.
template <Real T>
struct Filter {
  /// A row for each series. Empty until the first observation.
  Matrix<T> states{};
  StateVariance<double> variance{};

  [[nodiscard]] bool started() const { return states.size() > 0; }

  [[nodiscard]] T expected(const Lead& lead, Index i) const {
    return lead.expected(States{states(i, 0), states(i, 1), states(i, 2)});
  }
  /// The same for the last series less the others times `coefficients`.
  [[nodiscard]] T expected_residual(const Lead& lead, const Vector<T>& coefficients) const {
    T residual = expected(lead, coefficients.size());
    for (Index i = 0; i < coefficients.size(); ++i) {
      residual -= coefficients(i) * expected(lead, i);
    }
    return residual;
  }

  void advance(const SatelliteNoise& noise) {
    if (!started()) {
      return;
    }
    for (Index i = 0; i < states.rows(); ++i) {
      const States next = moved(noise, States{states(i, 0), states(i, 1), states(i, 2)});
      states(i, 1) = next[1];
      states(i, 2) = next[2];
    }
    advance_variance(noise, variance);
  }

  /// `last` is the value of the last series, and `others` those of the rest.
  void observe(const SatelliteNoise& noise, const Vector<T>& others, T last) {
    States gain{1, 0, 0};
    if (started()) {
      gain = observe_variance(variance, noise.irregular_variance);
    } else {
      states.setZero(others.size() + 1, 3);
      variance = first_variance(noise, noise.irregular_variance);
    }
    for (Index i = 0; i < states.rows(); ++i) {
      const T error = (i < others.size() ? others(i) : last) - states(i, 0) - states(i, 1);
      states(i, 0) += gain[0] * error;
      states(i, 1) += gain[1] * error;
      states(i, 2) += gain[2] * error;
    }
  }
};

/// Where the equation stands after the rows seen so far.
template <Real T>
struct State {
  Index rows = 0;
  Memory<T> memory{};
  /// Of each slow mean, and last of the signal less its season.
  Filter<T> filter{};
};

inline double season_of(const SatelliteParameters& p, Index row) {
  return p.seasons(row % p.seasons.size());
}

/// For each row that was taken in.
template <Real T>
struct Series {
  /// The rate expected from the rows before it and its own drivers; NaN before the first rate.
  Vector<T> fitted{};
  /// The seasons' and the drivers' part of the signal.
  Vector<T> economy{};
};

/// Takes in rows, whose rates and drivers may have gaps.
template <Real T>
Series<T> take_in(State<T>& state, const SatelliteParameters& p, const Vector<T>& rates,
                  const Matrix<T>& drivers) {
  if (state.rows == 0) {
    state.memory = empty_memory<T>(p);
  }
  Series<T> series{Vector<T>::Constant(rates.size(), missing<T>), Vector<T>(rates.size())};
  for (Index t = 0; t < rates.size(); ++t, ++state.rows) {
    remember(state.memory, p, drivers, t, state.rows == 0);
    state.filter.advance(p.noise);
    const double season = season_of(p, state.rows);
    series.economy(t) = season + p.coefficients.dot(state.memory.terms);
    if (state.filter.started()) {
      series.fitted(t) =
          rate_at(p.offset, series.economy(t) + state.filter.expected_residual({}, p.coefficients));
    }
    if (!std::isnan(rates(t))) {
      state.filter.observe(p.noise, state.memory.terms, std::sqrt(rates(t) + p.offset) - season);
    }
  }
  return series;
}

CREDITCYCLE_INSTANCE(Series<double> take_in(State<double>&, const SatelliteParameters&,
                                            const Vector<double>&, const Matrix<double>&));

}  // namespace creditcycle::detail::satellite
