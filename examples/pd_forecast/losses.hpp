#pragma once

#include <creditcycle/credit/cycle_term_structure.hpp>
#include <creditcycle/credit/ecl.hpp>

#include "analysis.hpp"
#include "portfolio.hpp"

#include <string>
#include <vector>

namespace pd {

/// What one segment's scenarios mean for the grades.
struct SegmentCycle {
  std::string segment{};
  /// The spread of its obligors over the grades; empty if it leaves the matrix unshifted.
  cc::Vector<> grade_weights{};
  std::vector<cc::CycleTermStructure> scenarios{};
};

struct Losses {
  /// Of the segments that some exposure follows.
  std::vector<SegmentCycle> cycles{};
  /// In the portfolio's order.
  cc::PortfolioEcl ecl{};
};

Losses expected_losses(const Portfolio& portfolio, const std::vector<Analysis>& analyses,
                       const Job& job, Notes& notes);

}  // namespace pd
