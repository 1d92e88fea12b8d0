#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/satellite/detail/priors.hpp>
#include <creditcycle/satellite/parameters.hpp>

#include <array>
#include <cmath>
#include <concepts>
#include <numbers>
#include <utility>

// The noise has three states: the level, the cycle, and the cycle a period earlier.
namespace creditcycle::detail::satellite {

/// A number, or one in each lane for several shapes of the noise.
template <class N>
concept NoiseNumber = std::same_as<N, double> || Pack<N>;

template <NoiseNumber N>
using Triple = std::array<N, 3>;
using States = Triple<double>;
template <NoiseNumber N>
using StateVariance = std::array<Triple<N>, 3>;

/// The states a period later, with no shocks.
template <NoiseNumber N>
CREDITCYCLE_INLINE Triple<N> moved(const SatelliteNoise& noise, const Triple<N>& now) {
  return {now[0], (noise.cycle_lag_1 * now[1]) + (noise.cycle_lag_2 * now[2]), now[1]};
}

/// a - scale b.
template <NoiseNumber N>
CREDITCYCLE_INLINE Triple<N> less_multiple(const Triple<N>& a, const N& scale, const Triple<N>& b) {
  return {a[0] - (scale * b[0]), a[1] - (scale * b[1]), a[2] - (scale * b[2])};
}

/// The cycle's stationary variance, and its covariance with the period before.
inline std::pair<double, double> cycle_moments(const SatelliteNoise& noise) {
  const double correlation = noise.cycle_lag_1 / (1 - noise.cycle_lag_2);
  const double variance = noise.cycle_variance / (1 - (noise.cycle_lag_2 * noise.cycle_lag_2)) /
                          (1 - (correlation * correlation));
  return {variance, variance * correlation};
}

/// The irregular variance that adds `share` to the variance of a change, which has two such parts.
template <NoiseNumber N>
N irregular_variance(const N& share) {
  return share * 0.5;
}

/// The level and the cycle, scaled so that the cycle's change over a year has variance 1.
inline SatelliteNoise noise_shape(Index per_year) {
  const auto periods = static_cast<double>(per_year);
  const double damping = std::pow(priors::cycle_damping, 1 / periods);
  SatelliteNoise noise{
      .level_variance = priors::level_share / periods,
      .cycle_variance = 1,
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
  template <NoiseNumber N>
  [[nodiscard]] CREDITCYCLE_INLINE N expected(const Triple<N>& states) const {
    return states[0] + (loadings[1] * states[1]) + (loadings[2] * states[2]);
  }
  template <NoiseNumber N>
  [[nodiscard]] CREDITCYCLE_INLINE N error_variance(const StateVariance<N>& variance,
                                                    const N& irregular) const {
    const Triple<N> shared{expected(variance[0]), expected(variance[1]), expected(variance[2])};
    return expected(shared) + added_variance + irregular;
  }
};

/// Nothing is known of the level beforehand, so the first observation sets it, and leaves this.
template <NoiseNumber N>
StateVariance<N> first_variance(const SatelliteNoise& noise, const N& irregular) {
  const auto [own, lagged] = cycle_moments(noise);
  return {Triple<N>{own + irregular, -own, -lagged}, Triple<N>{-own, own, lagged},
          Triple<N>{-lagged, lagged, own}};
}

template <NoiseNumber N>
CREDITCYCLE_INLINE void advance_variance(const SatelliteNoise& noise, StateVariance<N>& variance) {
  const Triple<N> level = moved(noise, variance[0]);
  const Triple<N> cycle = moved(noise, variance[1]);
  const Triple<N> earlier = moved(noise, variance[2]);
  variance[0] = moved<N>(noise, {level[0] + noise.level_variance, cycle[0], earlier[0]});
  variance[1] = moved<N>(noise, {level[1], cycle[1], earlier[1]});
  variance[2] = moved<N>(noise, {level[2], cycle[2], earlier[2]});
  variance[1][1] += noise.cycle_variance;
}

/// Takes off the variance what one observation tells, and returns Kalman's gain.
template <NoiseNumber N>
CREDITCYCLE_INLINE Triple<N> observe_variance(StateVariance<N>& variance, const N& irregular) {
  const Triple<N> shared{variance[0][0] + variance[0][1], variance[1][0] + variance[1][1],
                         variance[2][0] + variance[2][1]};
  const N total = shared[0] + shared[1] + irregular;
  Triple<N> gain{shared[0] / total, shared[1] / total, shared[2] / total};
  if constexpr (std::same_as<N, double>) {
    // Without any noise, as for a constant rate, the level follows the data.
    gain = total > 0 ? gain : States{1, 0, 0};
  }
  variance[0] = less_multiple(variance[0], gain[0], shared);
  variance[1] = less_multiple(variance[1], gain[1], shared);
  variance[2] = less_multiple(variance[2], gain[2], shared);
  return gain;
}

}  // namespace creditcycle::detail::satellite
