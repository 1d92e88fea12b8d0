#pragma once

#include <creditcycle/core/types.hpp>

#include <vector>

namespace creditcycle {

/// What a satellite model knows of one driver, in the driver's units.
struct SatelliteDriver {
  double mean = 0;
  double deviation = 0;
  /// An observed value beyond these counts as lying on them, or `creep` beyond the value before it
  /// if that is further out. A scenario's values are never limited.
  double lower = 0;
  double upper = 0;
  double creep = 0;
  /// Where it is free, its gap to the mean is `persistence` times the last gap, plus `momentum`
  /// times the last change, plus a shock.
  double persistence = 0;
  double momentum = 0;
};

/// What the drivers leave unexplained: a level that walks at random, a cycle that follows an AR(2),
/// and an irregular part. The variances are those of one period's shocks.
struct SatelliteNoise {
  double level_variance = 0;
  double cycle_variance = 0;
  double irregular_variance = 0;
  double cycle_lag_1 = 0;
  double cycle_lag_2 = 0;
};

/// The equation
///
///     sqrt(rate(t) + offset) = season(t) + sum of b(j, k) m(j, k, t) + noise(t),
///
/// where m(j, k, t) = w(k) m(j, k, t - 1) + (1 - w(k)) (x(j, t) - mean(j)) is a slow mean of driver
/// j, and the w are the `memories`. A memory of 0 gives the driver itself.
struct SatelliteParameters {
  Index periods_per_year = 1;
  double offset = 0;
  /// One for each period of the year, from that of the sample's first row on; or a single 0.
  Vector<> seasons{};
  Vector<> memories{};
  /// The b: those of the first driver for each memory, then the next driver's.
  Vector<> coefficients{};
  /// A square matrix R, where R R' is the covariance of the coefficients.
  Matrix<> coefficient_root{};
  SatelliteNoise noise{};
  std::vector<SatelliteDriver> drivers{};
  /// The same for the shocks of the free drivers.
  Matrix<> driver_root{};
};

}  // namespace creditcycle
