#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/cycle_steps.hpp>
#include <creditcycle/credit/detail/ecl_checks.hpp>
#include <creditcycle/workflow/allowance_options.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

namespace creditcycle::detail::credit {

inline constexpr double longest_life = 200;

inline void check_settings(const Check& check, const AllowanceOptions& options, Index scenarios) {
  check.level("the correlation", options.correlation.value_or(0.12));
  check.within("the migration loading", options.migration_loading, 0, 1);
  check.within("the persistence", options.persistence, 0, 1);
  check.within("years", options.years, 0, longest_life);
  check.that(!options.loss_rates || !options.cyclical_lgd,
             "loss rates already hold the cycle of the LGD, so it cannot be cyclical too");
  check_options(check, options.loans, scenarios, longest_life);
}

/// The steps in a year, on which all the forecasts and the options must agree.
template <Number T>
Index common_steps_per_year(const Check& check, std::span<const ForecastScenario<T>> scenarios,
                            const AllowanceOptions& options) {
  Index steps = options.frequency ? periods_per_year(*options.frequency) : 0;
  for (const ForecastScenario<T>& scenario : scenarios) {
    for (const RateForecast<T>& rate : scenario.rates) {
      check.between("a forecast's steps in a year", rate.steps_per_year, 0, 366);
      steps = steps == 0 ? rate.steps_per_year : steps;
      check.equal("the number of steps in a year of '" + scenario.name + "'",
                  rate.steps_per_year == 0 ? steps : rate.steps_per_year, steps);
    }
  }
  return (std::max)(steps, Index{1});
}

/// The options' segments, each with a name, and matched with every scenario's forecasts.
template <Number T>
std::vector<RateSegment> checked_segments(const Check& check,
                                          std::span<const ForecastScenario<T>> scenarios,
                                          const AllowanceOptions& options, const Reach& reach) {
  std::vector<RateSegment> segments = options.segments;
  segments.resize(segments.empty() ? scenarios[0].rates.size() : segments.size());
  check.that(!segments.empty(), "a scenario must hold at least one forecast");
  for (const ForecastScenario<T>& scenario : scenarios) {
    check.equal("the number of forecasts in '" + scenario.name + "'", std::ssize(scenario.rates),
                std::ssize(segments));
  }
  for (std::size_t k = 0; k < segments.size(); ++k) {
    RateSegment& segment = segments[k];
    segment.name = segment.name.empty() ? scenarios[0].rates[k].name : segment.name;
    segment.name = segment.name.empty() ? "segment " + std::to_string(k) : segment.name;
    for (const ForecastScenario<T>& scenario : scenarios) {
      check.that(scenario.rates[k].name == segment.name ||
                     std::ranges::count(scenario.rates, segment.name, &RateForecast<T>::name) == 0,
                 "the forecasts in '" + scenario.name + "' are not in the order of the segments");
    }
    check.that(segment.grade.has_value() == segments[0].grade.has_value(),
               "either every segment is a grade, or none is");
    if (segment.grade) {
      check_grade(check, "a segment's grade", *segment.grade, reach);
      check.that(std::ranges::count(segments, segment.grade, &RateSegment::grade) == 1,
                 "two segments are the grade " + reach.scale->name(*segment.grade));
      check.that(segment.grade_weights.size() == 0, "a segment that is a grade takes no weights");
    }
  }
  return segments;
}

/// `most` is 1, or for loss rates the LGD.
inline void check_rates(const Check& check, const char* argument, const Vector<double>& rates,
                        double most, bool may_be_missing) {
  const auto holds = [=](double rate) {
    return (rate >= 0 && rate <= most) || (may_be_missing && std::isnan(rate));
  };
  check.each(argument, rates, holds,
             most < 1 ? "between 0 and the LGD, " + format_number(most) : "a fraction up to 1");
}

template <Number T>
void check_forecast(const Check& check, const RateForecast<T>& rate, double most, Index per_year) {
  check.between("the number of steps", rate.mean.size(), 1, per_year * Index{1'000});
  check_rates(check, "the mean", matrix_cast<double>(rate.mean), most, false);
  if (rate.probit_deviation.size() > 0) {
    check.equal("the number of deviations", rate.probit_deviation.size(), rate.mean.size());
    const auto holds = [](double deviation) { return deviation >= 0 && deviation <= 10; };
    check.each("the probit deviation", rate.probit_deviation, holds, "between 0 and 10");
  }
}

/// Segments that shift one matrix together, and the exposures that follow it.
struct Group {
  std::vector<Index> segments;
  std::vector<Index> rows{};
};

/// Segments that are grades form one group, and any other is a group by itself.
inline std::vector<Group> groups_of(const Check& check, const std::vector<RateSegment>& segments,
                                    const std::vector<Index>& exposure_segments, Index exposures) {
  const Index count = std::ssize(segments);
  const bool by_grade = segments[0].grade.has_value();
  std::vector<Group> groups(by_grade ? 1 : count);
  for (Index k = 0; k < count; ++k) {
    groups[by_grade ? 0 : k].segments.push_back(k);
  }
  const bool assigned = !by_grade && (count > 1 || !exposure_segments.empty());
  if (assigned) {
    check.equal("the number of exposure_segments", std::ssize(exposure_segments), exposures);
  }
  for (Index row = 0; row < exposures; ++row) {
    const Index segment = assigned ? exposure_segments[row] : 0;
    check.between("an exposure's segment", segment, 0, count - 1);
    groups[segment].rows.push_back(row);
  }
  return groups;
}

}  // namespace creditcycle::detail::credit
