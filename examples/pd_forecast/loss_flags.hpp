#pragma once

#include <creditcycle/workflow/allowance_options.hpp>

#include "support/command_line.hpp"

#include <optional>
#include <vector>

namespace pd {

/// How a forecast of the default rate becomes a loss.
struct LossOptions {
  creditcycle::PdLevel level = creditcycle::PdLevel::matrix;
  bool loss_rates = false;
  creditcycle::EclOptions loans{.steps_per_year = 12};
  bool cyclical_lgd = false;
  std::vector<double> grade_weights;
  std::optional<double> correlation;
  std::optional<double> migration_loading;
  double persistence = 0.5;
};

void add_loss_flags(example::CommandLine& line, LossOptions& options);

}  // namespace pd
