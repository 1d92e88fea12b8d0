// C++17 code calls the library through one C++20 file, bridge.cpp.
#include "bridge.hpp"

#include <cstddef>
#include <iostream>
#include <stdexcept>

int main() {
  const std::vector<double> invented_rates{0.012, 0.015, 0.031, 0.042, 0.025, 0.014,
                                           0.009, 0.008, 0.013, 0.022, 0.035, 0.021};
  const bridge::PdForecast forecast = bridge::forecast_pd(invented_rates, 3);
  std::cout << "From invented default rates, in C++ of " << __cplusplus << ":\n";
  for (std::size_t step = 0; step < forecast.mean.size(); ++step) {
    std::cout << "Year " << step + 1 << ": PD " << forecast.mean[step] << ", 95% quantile "
              << forecast.upper[step] << '\n';
  }

  try {
    bridge::forecast_pd({0.01, 2.5}, 3);
  } catch (const std::invalid_argument& error) {
    std::cout << "Errors cross the bridge too: " << error.what() << '\n';
    return 0;
  }
  return 1;
}
