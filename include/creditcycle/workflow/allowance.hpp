#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/migration/transition_matrix.hpp>
#include <creditcycle/workflow/allowance_options.hpp>
#include <creditcycle/workflow/allowance_result.hpp>
#include <creditcycle/workflow/detail/allowance_run.hpp>

#include <algorithm>
#include <concepts>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

namespace detail::credit {

template <Number T>
void warn_about(const SegmentAllowance<T>& segment, bool is_grade, PdLevel level,
                std::vector<std::string>& warnings) {
  const auto [forecast, booked] = segment.weighted_pd;
  const std::string name = "'" + segment.name + "'";
  if (segment.grade_weights.size() == 0) {
    warnings.push_back(name +
                       " has no defaults in its history, in a year of its forecast or in the "
                       "matrix, so it shows no cycle: " +
                       (is_grade ? "the grade follows the nearest that does, or else the long run"
                                 : "its exposures get the long-run default rates"));
  } else if (booked > 1.5 * forecast || forecast > 1.5 * booked) {
    warnings.push_back(
        name + " is forecast to default at " + format_number(100 * forecast, 3) +
        "% in twelve months, but its exposures are booked at " + format_number(100 * booked, 3) +
        (level == PdLevel::matrix
             ? "%. If its history is of obligors like them, set the option level to history"
             : "%, since the option level matches the history to the given grade weights, which "
               "are not the portfolio's"));
  }
}

template <Number T>
Allowance<T> allowance_of(std::span<const ForecastScenario<T>> scenarios,
                          const TransitionMatrix<>& long_run, std::span<const Exposure> portfolio,
                          AllowanceOptions options) {
  constexpr Check check("allowance");
  std::vector<double> weights = checked_weights(check, scenarios);
  check_settings(check, options, std::ssize(scenarios));
  options.loans.steps_per_year = options.loans.steps_per_year.value_or(12);
  Allowance<T> result;
  const Chain annual = for_period<double>(long_run, 1, result.warnings);
  check.that(std::ranges::count(annual.empty, false) > 0, "nobody held any grade of the matrix");
  const std::vector<migration::Support> support = annual.support();
  const Reach reach{&annual.scale, support, longest_life};
  check_rows(check, portfolio, reach, options.loans, 1);
  const Chain extended = with_worse_grades(annual, highest_own_pd(portfolio));
  const AllowanceInput<T> input{scenarios,
                                std::move(weights),
                                portfolio,
                                &options,
                                checked_segments(check, scenarios, options, reach),
                                common_steps_per_year(check, scenarios, options),
                                annual,
                                Shifter<double>(extended, {}),
                                GradeLadder(pds_of(extended))};

  for (const RateSegment& segment : input.segments) {
    result.segments.push_back({.name = segment.name});
  }
  if (std::ranges::any_of(portfolio, has_origination)) {
    result.pd_ratio = Vector<double>::Constant(std::ssize(portfolio), missing<>);
  }
  Valuation<T> valuation(portfolio, input.weights, options.loans);
  for (const Group& group :
       groups_of(check, input.segments, options.exposure_segments, std::ssize(portfolio))) {
    if (!group.rows.empty() || portfolio.empty()) {
      GroupRun<T>(input, group, result).value(valuation);
      for (const Index k : group.segments) {
        warn_about(result.segments[k], input.segments[k].grade.has_value(), options.level,
                   result.warnings);
      }
    }
  }
  const auto lacks_age = [](const Exposure& loan) { return has_origination(loan) && !loan.age; };
  if (const auto count = std::ranges::count_if(portfolio, lacks_age); count > 0) {
    result.warnings.push_back("the age is missing beside the grade or PD at origination of " +
                              std::to_string(count) +
                              " of the exposures, which so have no PD ratio");
  }
  static_cast<BasicPortfolioEcl<T>&>(result) = std::move(valuation).result(result.warnings);
  return result;
}

CREDITCYCLE_INSTANCE(Allowance<double> allowance_of<double>(
    std::span<const ForecastScenario<double>>, const TransitionMatrix<>&, std::span<const Exposure>,
    AllowanceOptions));

}  // namespace detail::credit

/// From forecasts of default rates to the allowance of each exposure, in the forecasts' scalar
/// type. Each year of a forecast gives the mean and the variance of the credit-cycle index Z, and
/// so the mean of the shifted matrix. The years' matrices multiply to term structures, under which
/// `ecl` values the portfolio on a monthly calendar. An exposure with its own PD is the blend of
/// two grades whose long-run PD is that. Throws `InputError` as `ecl` does, for a maturity beyond
/// 200 years, and for a rate that is no fraction or that no shift of the matrix gives.
template <Number T = double, Real Scalar>
  requires(!std::same_as<T, float>)
Allowance<T> allowance(const std::vector<ForecastScenario<T>>& scenarios,
                       const TransitionMatrix<Scalar>& long_run,
                       std::span<const Exposure> portfolio, AllowanceOptions options = {}) {
  return detail::credit::allowance_of<T>(scenarios, long_run.template cast<double>(), portfolio,
                                         std::move(options));
}

}  // namespace creditcycle
