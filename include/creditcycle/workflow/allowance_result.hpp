#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/cycle_term_structure.hpp>
#include <creditcycle/credit/ecl_result.hpp>

#include <string>
#include <vector>

namespace creditcycle {

/// The PD of the next twelve months, before any floor.
struct PdComparison {
  /// As forecast; a loss rate is divided by the LGD.
  double forecast = 0;
  /// The mean over the segment's exposures outside stage 3, or NaN if there are none. For loss
  /// rates each counts by its EAD x LGD. For a segment that is a grade, that grade's.
  double booked = 0;
};

/// What one segment's forecasts mean for the grades.
template <Number Scalar = double>
struct SegmentAllowance {
  /// That of the `RateSegment`.
  std::string name{};
  /// Empty if no exposure follows the segment. Each has a Z and a matrix for each year of the
  /// forecast, and a term structure at its frequency. Segments that are grades share the last two.
  std::vector<BasicCycleTermStructure<Scalar>> scenarios{};
  /// One for each scenario.
  std::vector<PdComparison> pds{};
  /// The mean of `pds` by the scenarios' weights.
  PdComparison weighted_pd{};
  /// The shares in the grades of those whose rate was forecast. Empty if it shows no cycle.
  Vector<double> grade_weights{};
  /// The asset correlation that was used; 0 if the segment shows no cycle.
  double correlation = 0;
  /// What was added to the probit of each long-run PD.
  double level_shift = 0;
};

/// The losses of each exposure, and how they came about.
template <Number Scalar = double>
struct Allowance : BasicPortfolioEcl<Scalar> {
  /// One for each forecast of a scenario, in their order.
  std::vector<SegmentAllowance<Scalar>> segments{};
  /// For each exposure, today's weighted PD over its remaining life, divided by the one that the
  /// long-run matrix gave for those same years at origination. NaN in stage 3, with no time left,
  /// or without an age and a grade or PD at origination. Empty if no exposure has such a grade or
  /// PD.
  Vector<double> pd_ratio{};
};

}  // namespace creditcycle
