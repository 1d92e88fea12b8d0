#pragma once

#include <creditcycle/core/types.hpp>

#include <string>
#include <vector>

namespace creditcycle {

/// A VAR of K series and p lags. A matrix with no columns may be left empty.
struct VarParameters {
  /// A(1) to A(p) side by side, with a row for each equation. An omitted lag's is zero.
  Matrix<double> lag_matrices{};
  /// A column each for the constant, the trend, the seasons and the drivers.
  Matrix<double> exogenous{};
  /// Of the errors, K x K.
  Matrix<double> covariance{};
  /// If given, a sample with other names is refused.
  std::vector<std::string> target_names{};
  /// Likewise for the drivers.
  std::vector<std::string> driver_names{};
};

}  // namespace creditcycle
