#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/satellite/detail/drivers.hpp>
#include <creditcycle/satellite/detail/noise.hpp>
#include <creditcycle/satellite/detail/rate_law.hpp>

#include <cmath>

namespace creditcycle::detail::satellite {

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
  const Index terms = p.coefficients.size();
  if (state.rows == 0) {
    state.memory = empty_memory<T>(p);
  }
  Series<T> series{Vector<T>::Constant(rates.size(), missing<T>), Vector<T>(rates.size())};
  Vector<T> row(terms + 1);
  for (Index t = 0; t < rates.size(); ++t, ++state.rows) {
    remember(state.memory, p, drivers, t, state.rows == 0);
    state.filter.advance(p.noise);
    const double season = season_of(p, state.rows);
    series.economy(t) = season + p.coefficients.dot(state.memory.terms);
    if (state.filter.started()) {
      const Vector<T> expected = state.filter.expected({});
      series.fitted(t) = rate_at(
          p.offset, series.economy(t) + expected(terms) - p.coefficients.dot(expected.head(terms)));
    }
    if (!std::isnan(rates(t))) {
      row << state.memory.terms, std::sqrt(rates(t) + p.offset) - season;
      state.filter.observe(p.noise, row.data(), row.size());
    }
  }
  return series;
}

CREDITCYCLE_INSTANCE(Series<double> take_in(State<double>&, const SatelliteParameters&,
                                            const Vector<double>&, const Matrix<double>&));

}  // namespace creditcycle::detail::satellite
