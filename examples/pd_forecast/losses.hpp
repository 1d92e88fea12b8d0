#pragma once

#include <creditcycle/workflow/allowance_result.hpp>

#include "analysis.hpp"
#include "portfolio.hpp"

#include <vector>

namespace pd {

struct Losses {
  /// In the portfolio's order, and with only the segments that some exposure follows.
  cc::Allowance<> ecl{};
  double migration_loading = 0;
  /// Whether the segments are grades, which shift one matrix together.
  bool by_grade = false;
};

Losses expected_losses(const Portfolio& portfolio, const std::vector<Analysis>& analyses,
                       const Job& job, Notes& notes);

}  // namespace pd
