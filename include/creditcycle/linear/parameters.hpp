#pragma once

#include <creditcycle/core/types.hpp>

#include <string>
#include <vector>

namespace creditcycle {

/// Of an `Autoregression` or `Ols`.
struct LinearParameters {
  /// The intercept, the lags and the drivers, in that order.
  Vector<double> coefficients{};
  /// The standard deviation of the errors.
  double residual_deviation = 0;
  /// If given, a sample with other names is refused.
  std::vector<std::string> driver_names{};
};

/// Of `LongRunMean`, `LastValue` or `HistoricalSimulation`.
struct NaiveParameters {
  /// Of each target; empty for `LastValue`.
  Vector<double> mean{};
  /// Of one step's shocks, targets x targets.
  Matrix<double> covariance{};
  /// If given, a sample with other names is refused.
  std::vector<std::string> target_names{};
  /// The past that a `HistoricalSimulation` replays, rows x targets; the others do not read it.
  Matrix<double> history{};
};

}  // namespace creditcycle
