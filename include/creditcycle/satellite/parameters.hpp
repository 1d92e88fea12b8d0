#pragma once

#include <creditcycle/core/types.hpp>

#include <vector>

namespace creditcycle {

/// What a satellite model knows of one driver, in the driver's units.
struct SatelliteDriver {
  /// Of its limited values in the sample. The terms are gaps to it.
  double mean = 0;
  /// Their standard deviation; 0 for a constant driver.
  double deviation = 0;
  /// An observed value below this counts as lying on it. Those of a scenario are never limited.
  double lower = 0;
  /// The same from above.
  double upper = 0;
  /// An observed value may lie this far beyond the one before it, even outside the limits.
  double creep = 0;
  /// Where it is free, its gap to the mean is this times the last gap, plus `momentum` times the
  /// last change, plus a shock.
  double persistence = 0;
  /// The share of its last change that a free driver repeats.
  double momentum = 0;
};

/// What the drivers leave unexplained: a level that walks at random, a cycle that follows an AR(2),
/// and an irregular part. The variances are those of one period's shocks.
struct SatelliteNoise {
  /// Of the shocks that last for ever.
  double level_variance = 0;
  /// Of the shocks to the AR(2).
  double cycle_variance = 0;
  /// Of the part that is gone a period later.
  double irregular_variance = 0;
  /// The cycle's coefficient on its last value.
  double cycle_lag_1 = 0;
  /// That on the value before.
  double cycle_lag_2 = 0;
};

/// The equation
///
///     sqrt(rate(t) + offset) = season(t) + sum of b(j, k) m(j, k, t) + noise(t),
///
/// where m(j, k, t) = w(k) m(j, k, t - 1) + (1 - w(k)) (x(j, t) - mean(j)) is a slow mean of driver
/// j, and the w are the `memories`. A memory of 0 gives the driver itself.
struct SatelliteParameters {
  /// The rows that make a year, such as 4.
  Index periods_per_year = 1;
  /// Added to the rate under the root. A fit takes a fifth of the mean rate.
  double offset = 0;
  /// One for each period of the year, from that of the sample's first row on; or a single 0.
  Vector<> seasons{};
  /// The share of each slow mean that is left after one period, from 0 to below 1.
  Vector<> memories{};
  /// The b: those of the first driver for each memory, then the next driver's.
  Vector<> coefficients{};
  /// A square matrix R, where R R' is the covariance of the coefficients.
  Matrix<> coefficient_root{};
  /// On the scale of the root.
  SatelliteNoise noise{};
  /// One for each of the sample's drivers, in its order.
  std::vector<SatelliteDriver> drivers{};
  /// A square matrix R, where R R' is the covariance of the free drivers' shocks.
  Matrix<> driver_root{};
};

}  // namespace creditcycle
