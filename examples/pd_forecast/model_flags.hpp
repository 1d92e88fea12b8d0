#pragma once

#include <creditcycle/core/types.hpp>

#include "support/command_line.hpp"

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace pd {

/// Which model forecasts, how far, and how it is backtested.
struct ModelOptions {
  std::string model = "auto";
  std::optional<creditcycle::Index> horizon;
  std::vector<std::string> rises_with;
  std::vector<std::string> falls_with;
  std::vector<std::string> exclude;
  std::filesystem::path save_model;
  std::filesystem::path load_model;

  std::optional<creditcycle::Index> window;
  bool rolling = false;
  creditcycle::Index step = 1;
  std::string rank_by = "mae";
  /// Without it, 0 for AutoPd and 1 for the others.
  std::optional<creditcycle::Index> driver_lag;
};

/// The words of --model.
std::vector<std::string> model_keys();

void add_model_flags(example::CommandLine& line, ModelOptions& options);

}  // namespace pd
