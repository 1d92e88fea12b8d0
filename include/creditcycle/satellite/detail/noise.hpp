#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/satellite/detail/priors.hpp>
#include <creditcycle/satellite/parameters.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <utility>

// The noise has three states: the level, the cycle, and the cycle a period earlier.
namespace creditcycle::detail::satellite {

using States = std::array<double, 3>;

inline double dot(const States& a, const States& b) {
  return (a[0] * b[0]) + (a[1] * b[1]) + (a[2] * b[2]);
}

/// The states a period later, with no shocks.
inline States moved(const SatelliteNoise& noise, const States& now) {
  return {now[0], (noise.cycle_lag_1 * now[1]) + (noise.cycle_lag_2 * now[2]), now[1]};
}

/// The cycle's stationary variance, and its covariance with the period before.
inline std::pair<double, double> cycle_moments(const SatelliteNoise& noise) {
  const double correlation = noise.cycle_lag_1 / (1 - noise.cycle_lag_2);
  const double variance = noise.cycle_variance / (1 - (noise.cycle_lag_2 * noise.cycle_lag_2)) /
                          (1 - (correlation * correlation));
  return {variance, variance * correlation};
}

/// Scaled so that the cycle's change over a year has variance 1.
inline SatelliteNoise noise_shape(Index per_year, double irregular_share) {
  const auto periods = static_cast<double>(per_year);
  const double damping = std::pow(priors::cycle_damping, 1 / periods);
  SatelliteNoise noise{
      .level_variance = priors::level_share / periods,
      .cycle_variance = 1,
      .irregular_variance = irregular_share / 2,
      .cycle_lag_1 = 2 * damping * std::cos(2 * std::numbers::pi / (priors::cycle_years * periods)),
      .cycle_lag_2 = -damping * damping};
  const auto [variance, covariance] = cycle_moments(noise);
  States covariances{0, variance, covariance};
  for (Index lag = 0; lag < per_year; ++lag) {
    covariances = moved(noise, covariances);
  }
  noise.cycle_variance = 1 / (2 * (variance - covariances[1]));
  return noise;
}

/// How the noise some steps ahead depends on today's states, and the variance that is added on the
/// way.
struct Lead {
  States loadings{1, 1, 0};
  double added_variance = 0;

  [[nodiscard]] Lead further(const SatelliteNoise& noise) const {
    return {
        {1, (noise.cycle_lag_1 * loadings[1]) + loadings[2], noise.cycle_lag_2 * loadings[1]},
        added_variance + noise.level_variance + (noise.cycle_variance * loadings[1] * loadings[1])};
  }
};

/// Kalman's filter of several series at once. The gains do not depend on the data, so the states of
/// the residual are the same combination of the series' states as the residual is of the series.
template <Real T>
struct Filter {
  /// A row for each series. Empty until the first observation.
  Matrix<T> states{};
  std::array<States, 3> variance{};

  [[nodiscard]] bool started() const { return states.size() > 0; }

  [[nodiscard]] Vector<T> expected(const Lead& lead) const {
    return states.col(0) + (lead.loadings[1] * states.col(1)) + (lead.loadings[2] * states.col(2));
  }
  [[nodiscard]] double error_variance(const SatelliteNoise& noise, const Lead& lead) const {
    return dot(lead.loadings, covariances(lead.loadings)) + lead.added_variance +
           noise.irregular_variance;
  }

  void advance(const SatelliteNoise& noise) {
    if (!started()) {
      return;
    }
    for (Index i = 0; i < states.rows(); ++i) {
      const States next = moved(noise, {states(i, 0), states(i, 1), states(i, 2)});
      states(i, 1) = next[1];
      states(i, 2) = next[2];
    }
    const std::array half{moved(noise, variance[0]), moved(noise, variance[1]),
                          moved(noise, variance[2])};
    for (std::size_t j = 0; j < 3; ++j) {
      variance[j] = moved(noise, {half[0][j], half[1][j], half[2][j]});
    }
    variance[0][0] += noise.level_variance;
    variance[1][1] += noise.cycle_variance;
  }

  /// Nothing is known of the level beforehand, so the first observation sets it.
  void observe(const SatelliteNoise& noise, const T* values, Index count) {
    if (!started()) {
      states.setZero(count, 3);
      std::copy_n(values, count, states.data());
      const auto [own, lagged] = cycle_moments(noise);
      variance = {States{own + noise.irregular_variance, -own, -lagged}, States{-own, own, lagged},
                  States{-lagged, lagged, own}};
      return;
    }
    const States shared = covariances(Lead().loadings);
    const double total = error_variance(noise, {});
    // Without any noise, as for a constant rate, the level follows the data.
    const States gain = total > 0 ? States{shared[0] / total, shared[1] / total, shared[2] / total}
                                  : States{1, 0, 0};
    for (Index i = 0; i < count; ++i) {
      const T error = values[i] - states(i, 0) - states(i, 1);
      for (Index k = 0; k < 3; ++k) {
        states(i, k) += gain[k] * error;
      }
    }
    for (std::size_t i = 0; i < 3; ++i) {
      for (std::size_t j = 0; j < 3; ++j) {
        variance[i][j] -= gain[i] * shared[j];
      }
    }
  }

 private:
  [[nodiscard]] States covariances(const States& loadings) const {
    return {dot(variance[0], loadings), dot(variance[1], loadings), dot(variance[2], loadings)};
  }
};

}  // namespace creditcycle::detail::satellite
