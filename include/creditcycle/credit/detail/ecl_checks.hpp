#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/ecl_options.hpp>
#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/migration/detail/chain.hpp>

#include <cmath>
#include <span>
#include <string>
#include <vector>

namespace creditcycle::detail::credit {

/// The grades that can be valued, and for how long.
struct Reach {
  const RatingScale* scale;
  std::span<const migration::Support> support;
  double years;
};

inline void check_grade(const Check& check, const char* argument, Index grade, const Reach& reach) {
  check.between(argument, grade, 0, std::ssize(reach.support) - 1);
  if (reach.support[grade] == migration::Support::empty) {
    check.fail("nobody held the grade " + reach.scale->name(grade) +
               " in the data, so it has no PD");
  }
}

inline void check_terms(const Exposure& exposure, const Reach& reach) {
  constexpr Check check("Exposure");
  check.within("the EAD", exposure.ead, 0, 1e100);
  check.within("the LGD", exposure.lgd, 0, 1);
  check.between("the stage", static_cast<Index>(exposure.stage), 1, 3);
  if (exposure.stage == Stage::impaired) {
    return;
  }
  check.within("the effective rate", exposure.effective_rate, -0.2, 10);
  check.within("the maturity in years", exposure.maturity, 0, reach.years * (1 + 1e-12));
  check.between("the repayment", static_cast<Index>(exposure.repayment), 0, 2);
  check.within("the prepayment rate", exposure.prepayment.value_or(0), 0, 1);
  check.within("the age in years", exposure.age.value_or(0), 0, 200);
  if (exposure.pd) {
    check.within("the PD", *exposure.pd, 0, 1);
  } else {
    check_grade(check, "the grade, unless the stage is 3,", exposure.grade, reach);
  }
  if (exposure.origination_pd) {
    check.within("the PD at origination", *exposure.origination_pd, 0, 1);
  } else if (exposure.origination_grade) {
    check_grade(check, "the grade at origination", *exposure.origination_grade, reach);
  }
}

/// `highest_pd` is the most that an exposure's own may be.
inline void check_rows(const Check& check, std::span<const Exposure> portfolio, const Reach& reach,
                       const EclOptions& options, double highest_pd) {
  for (std::size_t i = 0; i < portfolio.size(); ++i) {
    try {
      const Exposure& exposure = portfolio[i];
      check_terms(exposure, reach);
      constexpr Check own("Exposure");
      if (exposure.schedule) {
        own.between("the schedule", *exposure.schedule, 0, std::ssize(options.schedules) - 1);
      }
      if (exposure.stage != Stage::impaired && exposure.pd > highest_pd * (1 + 1e-9)) {
        own.fail("the PD", *exposure.pd,
                 "at most the worst grade's, " + format_number(highest_pd) +
                     "; allowance() goes beyond that");
      }
    } catch (const InputError& error) {
      check.fail("row " + std::to_string(i) + " of the portfolio: " + error.what());
    }
  }
}

inline void check_options(const Check& check, const EclOptions& options, Index scenarios,
                          double years) {
  check.between("steps_per_year", options.steps_per_year.value_or(1), 1, 366);
  check.within("least_life", options.least_life, 0, years * (1 + 1e-12));
  check.within("pd_floor", options.pd_floor, 0, 0.5);
  check.within("prepayment", options.prepayment, 0, 1);
  const auto is_multiple = [](double value) { return value >= 0 && value <= 1e100; };
  const auto is_share = [](double value) { return value >= 0 && value <= 1; };
  for (std::size_t i = 0; i < options.schedules.size(); ++i) {
    const Schedule& schedule = options.schedules[i];
    try {
      constexpr Check own("Schedule");
      migration::check_years(own, "period_years", schedule.period_years);
      for (const Matrix<double>* values : {&schedule.ead, &schedule.lgd}) {
        if (values->size() > 0 && values->cols() != 1) {
          own.equal("the number of columns, unless it is 1,", values->cols(), scenarios);
        }
      }
      own.each("the EAD", schedule.ead, is_multiple, "finite and not negative");
      own.each("the LGD", schedule.lgd, is_share, "between 0 and 1");
    } catch (const InputError& error) {
      check.fail("schedule " + std::to_string(i) + ": " + error.what());
    }
  }
}

template <class S>
concept NamedWeight = requires(const S& scenario) {
  { scenario.name } -> std::convertible_to<std::string>;
  { scenario.weight } -> std::convertible_to<double>;
};

/// The scenarios' weights, rescaled to sum to 1.
template <NamedWeight Scenario>
std::vector<double> checked_weights(const Check& check, std::span<const Scenario> scenarios) {
  check.that(!scenarios.empty(), "there must be at least one scenario");
  std::vector<double> weights;
  weights.reserve(scenarios.size());
  double total = 0;
  for (const Scenario& scenario : scenarios) {
    check.within("the weight of the scenario '" + scenario.name + "'", scenario.weight, 0, 1);
    total += weights.emplace_back(scenario.weight);
  }
  // Three weights of 0.33 pass.
  if (std::abs(total - 1) > 0.0101) {
    check.fail("the sum of the scenarios' weights", total, "1");
  }
  for (double& weight : weights) {
    weight /= total;
  }
  return weights;
}

}  // namespace creditcycle::detail::credit
