#pragma once

#include <creditcycle/core/types.hpp>

#include <string>
#include <vector>

namespace creditcycle {

/// The lines of a `QuantileRegression`.
struct QuantileParameters {
  /// A matrix for each target: a row for the intercept, if any, and for each driver, and a column
  /// for each level.
  std::vector<Matrix<double>> coefficients{};
  /// If given, a sample with other names is refused.
  std::vector<std::string> target_names{};
  /// Likewise for the drivers.
  std::vector<std::string> driver_names{};
};

}  // namespace creditcycle
