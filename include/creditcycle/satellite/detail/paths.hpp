#pragma once

#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/satellite/detail/outlook.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace creditcycle::detail::satellite {

/// The columns of a lower root of the states' variance, which may be singular.
inline std::array<States, 3> root_of(std::array<States, 3> variance) {
  const double rounding = 1e-14 * (variance[0][0] + variance[1][1] + variance[2][2]);
  std::array<States, 3> root{};
  for (std::size_t k = 0; k < 3; ++k) {
    for (std::size_t i = k; i < 3 && variance[k][k] > rounding; ++i) {
      root[k][i] = variance[k][i] / std::sqrt(variance[k][k]);
    }
    for (std::size_t i = k; i < 3; ++i) {
      for (std::size_t j = k; j < 3; ++j) {
        variance[i][j] -= root[k][i] * root[k][j];
      }
    }
  }
  return root;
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
void add_noise(Random& random, const SatelliteNoise& noise, const std::array<States, 3>& root,
               Vector<T>& signal) {
  States states{};
  for (const States& column : root) {
    const double draw = random.normal();
    for (std::size_t i = 0; i < 3; ++i) {
      states[i] += draw * column[i];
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
  const std::array<States, 3> root = root_of(state.filter.variance);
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
