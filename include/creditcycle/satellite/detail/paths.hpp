#pragma once

#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/satellite/detail/outlook.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace creditcycle::detail::satellite {

/// A lower root of the states' variance, which may be singular.
template <Real T>
Matrix<T> root_of(const StateVariance<double>& variance) {
  Matrix<T> whole(3, 3);
  for (Index j = 0; j < 3; ++j) {
    std::copy_n(variance[j].begin(), 3, &whole(0, j));
  }
  return semidefinite_cholesky(std::move(whole));
}

template <Real T>
Vector<T> normal_draws(Random& random, Index count) {
  Vector<T> draws(count);
  for (T& draw : draws) {
    draw = random.normal();
  }
  return draws;
}

/// Adds one draw of the noise's forecast errors to `signal`.
template <Real T>
void add_noise(Random& random, const SatelliteNoise& noise, const Matrix<T>& root,
               Vector<T>& signal) {
  States states{};
  for (Index j = 0; j < 3; ++j) {
    const double draw = random.normal();
    for (Index i = 0; i < 3; ++i) {
      states[i] += draw * root(i, j);
    }
  }
  for (T& value : signal) {
    states = moved(noise, states);
    states[0] += std::sqrt(noise.level_variance) * random.normal();
    states[1] += std::sqrt(noise.cycle_variance) * random.normal();
    value += states[0] + states[1] + (std::sqrt(noise.irregular_variance) * random.normal());
  }
}

/// Adds the effect of one draw of the free drivers' shocks.
template <Real T>
void add_free_drivers(Random& random, const SatelliteParameters& p, const Matrix<T>& drivers,
                      Vector<T>& signal) {
  Memory<T> gaps = empty_memory<T>(p);
  for (Index t = 0; t < signal.size(); ++t) {
    const Vector<T> shocks = p.driver_root.lazyProduct(normal_draws<T>(random, drivers.cols()));
    for (Index j = 0; j < drivers.cols(); ++j) {
      gaps.take(p, j, std::isnan(drivers(t, j)) ? gaps.expected(p, j) + shocks(j) : 0);
    }
    signal(t) += p.coefficients.dot(gaps.terms);
  }
}

/// The rates, a row for each path. A path keeps one draw of the coefficients throughout.
template <Real T>
Matrix<T> draw_paths(const SatelliteParameters& p, const State<T>& state, const Matrix<T>& drivers,
                     const Outlook<T>& outlook, const SimulationOptions& options) {
  const Matrix<T> root = root_of<T>(state.filter.variance);
  const bool free = drivers.hasNaN();
  Matrix<T> rates(options.paths, drivers.rows());
  for (Index path = 0; path < options.paths; ++path) {
    Random random(options.seed, options.first + path);
    Vector<T> signal =
        outlook.doubt.transpose().lazyProduct(normal_draws<T>(random, p.coefficients.size()));
    signal += outlook.location;
    add_noise(random, p.noise, root, signal);
    if (free) {
      add_free_drivers(random, p, drivers, signal);
    }
    for (Index t = 0; t < signal.size(); ++t) {
      rates(path, t) = rate_at(p.offset, signal(t));
    }
  }
  return rates;
}

CREDITCYCLE_INSTANCE(Matrix<double> draw_paths(const SatelliteParameters&, const State<double>&,
                                               const Matrix<double>&, const Outlook<double>&,
                                               const SimulationOptions&));

}  // namespace creditcycle::detail::satellite
