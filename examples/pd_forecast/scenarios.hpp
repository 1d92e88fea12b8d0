#pragma once

#include "drivers.hpp"
#include "options.hpp"

#include <string>
#include <vector>

namespace pd {

struct MacroScenario {
  std::string name{};
  double weight = 1;
  /// One row for each period after the history, one column for each driver. NaN where the file
  /// does not give it; empty for the model's own forecast.
  cc::Matrix<> drivers{};
};

/// Without a scenario file, the model's own forecast with weight 1. `macro.known` ends where the
/// history does.
std::vector<MacroScenario> read_scenarios(const Options& options, const Macro& macro, Notes& notes);

}  // namespace pd
