#pragma once

#include <vector>

// What C++17 code sees of the library: standard types only, and no Eigen.
namespace bridge {

struct PdForecast {
  std::vector<double> mean;
  std::vector<double> upper;
};

/// The mean and the 95% quantile of a default rate for each of the next periods.
/// Bad input throws an exception derived from `std::invalid_argument`.
PdForecast forecast_pd(const std::vector<double>& default_rates, int horizon);

}  // namespace bridge
