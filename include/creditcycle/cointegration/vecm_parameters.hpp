#pragma once

#include <creditcycle/core/types.hpp>

#include <string>
#include <vector>

namespace creditcycle {

/// A VECM of K series, rank r and p lags. A matrix with no columns may be left empty.
struct VecmParameters {
  /// K x r.
  Matrix<double> alpha{};
  /// K x r, with one more row for a restricted constant or trend.
  Matrix<double> beta{};
  /// Gamma(1) to Gamma(p-1) side by side, with a row for each equation.
  Matrix<double> gamma{};
  /// A column each for the free constant, the free trend, the seasons and the drivers.
  Matrix<double> exogenous{};
  /// Of the errors, K x K.
  Matrix<double> covariance{};
  /// If given, a sample with other names is refused.
  std::vector<std::string> target_names{};
  /// Likewise for the drivers.
  std::vector<std::string> driver_names{};
};

}  // namespace creditcycle
