#pragma once

#include <creditcycle/core/forecast_labels.hpp>
#include <creditcycle/core/sample.hpp>

#include "support/test.hpp"

#include <string>
#include <vector>

namespace test {

/// Simulated drivers: independent AR(1) series with persistence 0.8 and variance 1.
inline cc::Matrix<> simulated_drivers(cc::Index rows, cc::Index count, std::uint64_t seed) {
  cc::Matrix<> drivers = noise(rows, count, seed);
  for (cc::Index t = 1; t < rows; ++t) {
    drivers.row(t) = (0.8 * drivers.row(t - 1)) + (0.6 * drivers.row(t));
  }
  return drivers;
}

/// The root of a simulated rate, before its noise: 0.15, and a share of the first driver's last
/// eight values, less half as much of the second's present value. No slow mean has that shape.
inline cc::Vector<> true_root(const cc::Matrix<>& drivers) {
  cc::Vector<> root(drivers.rows());
  for (cc::Index t = 0; t < root.size(); ++t) {
    const cc::Index count = (std::min)(t + 1, cc::Index{8});
    root(t) = 0.15 + (0.03 * drivers.col(0).segment(t + 1 - count, count).sum() / 8) -
              (0.015 * drivers(t, 1));
  }
  return root;
}

/// Simulated quarterly rates from 1980 on, with drivers d0, d1 and so on.
inline cc::Sample<> simulated_economy(cc::Index rows, cc::Index count, std::uint64_t seed) {
  const cc::Matrix<> drivers = simulated_drivers(rows, count, seed);
  const cc::Vector<> root = true_root(drivers) + (0.005 * simulated_drivers(rows, 1, seed + 1000));
  std::vector<std::string> names(count);
  for (cc::Index j = 0; j < count; ++j) {
    names[j] = "d" + std::to_string(j);
  }
  return cc::Sample<>(root.cwiseAbs2(), drivers)
      .with_names({"rate"}, names)
      .with_periods(cc::ForecastLabels{.last_period = cc::Period::quarter(1979, 4)}.periods(rows));
}

/// All drivers at 0, but for one.
inline cc::Scenario<> one_driver_at(double value, cc::Index driver, cc::Index count,
                                    cc::Index steps = 12) {
  cc::Scenario<> scenario{.drivers = cc::Matrix<>::Zero(steps, count)};
  scenario.drivers.col(driver).setConstant(value);
  return scenario;
}

}  // namespace test
