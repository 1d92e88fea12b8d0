#pragma once

#include <creditcycle/core/types.hpp>

#include <vector>

namespace creditcycle {

/// The lines of a `QuantileRegression`.
struct QuantileParameters {
  /// A matrix for each target: a row for the intercept, if any, and for each driver, and a column
  /// for each level.
  std::vector<Matrix<double>> coefficients{};
};

}  // namespace creditcycle
