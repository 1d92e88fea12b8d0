#pragma once

#include <creditcycle/core/types.hpp>

#include <optional>
#include <vector>

namespace creditcycle {

/// An exposure's EAD and LGD by period and scenario. Each matrix has a row for each period from
/// today, and one column, or one for each scenario. Its last row holds until maturity.
struct Schedule {
  /// The length of one period: 0.25 for a quarter.
  double period_years = 1;
  /// As a multiple of the exposure's `ead`, before prepayment. Left empty, `repayment` gives it.
  Matrix<double> ead{};
  /// As a fraction. Left empty, the exposure's `lgd` serves.
  Matrix<double> lgd{};
};

/// The calendar and the floors under which a portfolio's loans are valued.
struct EclOptions {
  /// The steps of a loan's calendar: 12 for months. By default `ecl` takes the periods of the term
  /// structure, and `allowance` takes months.
  std::optional<Index> steps_per_year{};
  /// The least remaining life in years, for overdrafts and for loans past their maturity.
  double least_life = 0;
  /// The least default rate a year among survivors, in every step and scenario.
  double pd_floor = 0;
  /// The share of the balance that is repaid early each year, unless an exposure has its own.
  double prepayment = 0;
  /// The paths of EAD and LGD to which `Exposure::schedule` points.
  std::vector<Schedule> schedules{};
};

}  // namespace creditcycle
