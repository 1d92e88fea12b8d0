#pragma once

#include "support/command_line.hpp"

#include <vector>

namespace pd {

/// How a forecast of the default rate becomes a loss.
struct LossOptions {
  std::vector<double> grade_weights;
  double correlation = 0.12;
  double persistence = 0.5;
};

void add_loss_flags(example::CommandLine& line, LossOptions& options);

}  // namespace pd
