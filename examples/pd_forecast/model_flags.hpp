#pragma once

#include <creditcycle/core/types.hpp>

#include "support/command_line.hpp"

#include <optional>
#include <string>

namespace pd {

/// Which model forecasts, how far, and how it is backtested.
struct ModelOptions {
  std::string model = "combination";
  std::optional<creditcycle::Index> horizon;
  std::optional<creditcycle::Index> window;
  bool rolling = false;
  creditcycle::Index step = 1;
  creditcycle::Index driver_lag = 1;
};

void add_model_flags(example::CommandLine& line, ModelOptions& options);

}  // namespace pd
