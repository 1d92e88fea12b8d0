#pragma once

#include <creditcycle/core/detail/format.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/satellite/parameters.hpp>

#include <cmath>
#include <string>
#include <vector>

namespace creditcycle::detail::satellite {

/// "spread, now" for the driver itself, and "spread, slow mean 0.6" for that memory.
inline std::vector<std::string> term_names(const SatelliteParameters& p,
                                           const std::vector<std::string>& drivers) {
  std::vector<std::string> names;
  for (const std::string& driver : drivers) {
    for (const double memory : p.memories) {
      names.push_back(memory == 0 ? driver + ", now"
                                  : driver + ", slow mean " + format_number(memory, 2));
    }
  }
  return names;
}

/// The equation, with each driver's terms and their total.
template <Real T>
Summary summarize(const SatelliteParameters& p, const Sample<T>& sample) {
  const std::string& target = sample.target_names()[0];
  const std::vector<std::string>& drivers = sample.driver_names();
  const Index memories = p.memories.size();
  const std::vector<std::string> names = term_names(p, drivers);
  Summary summary{.title = "Satellite model of " + target};
  for (Index j = 0; j < std::ssize(drivers); ++j) {
    const Vector<T> own = p.coefficients.segment(j * memories, memories);
    const Matrix<T> root = p.coefficient_root.middleRows(j * memories, memories);
    summary.coefficients.push_back(
        z_coefficient(drivers[j] + ", in total", own.sum(), root.colwise().sum().norm()));
    for (Index k = 0; k < memories; ++k) {
      summary.coefficients.push_back(
          z_coefficient(names[(j * memories) + k], own(k), root.row(k).norm()));
    }
  }
  for (Index k = 0; k < p.seasons.size() && p.seasons.size() > 1; ++k) {
    const bool dated = sample.has_periods() && k < sample.size();
    summary.coefficients.push_back(
        {"season of " + (dated ? sample.period(k).to_string() : "row " + std::to_string(k)) +
             " and each year on",
         p.seasons(k)});
  }
  summary.statistics = {{"offset", p.offset},
                        {"deviation of the level's shocks", std::sqrt(p.noise.level_variance)},
                        {"deviation of the cycle's shocks", std::sqrt(p.noise.cycle_variance)},
                        {"cycle, lag 1", p.noise.cycle_lag_1},
                        {"cycle, lag 2", p.noise.cycle_lag_2},
                        {"irregular deviation", std::sqrt(p.noise.irregular_variance)}};
  summary.notes = {"sqrt(" + target +
                   " + offset) = season + the sum of each coefficient times its term + a level "
                   "that walks at random + a cycle + an irregular part"};
  if (!drivers.empty()) {
    summary.notes.emplace_back(
        "a slow mean w is w times its last value plus 1 - w times the driver; a driver's total is "
        "the lasting effect of one unit more");
    summary.notes.emplace_back(
        "the coefficients are shrunk towards 0, and their errors are those of the posterior");
  }
  return summary;
}

}  // namespace creditcycle::detail::satellite
