#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/loss_table.hpp>
#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/migration/pd_term_structure.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// One view of the future, with its probability.
struct WeightedScenario {
  std::string name{};
  double weight = 1;
  PdTermStructure<> term_structure;
};

/// Expected credit losses, one for each exposure, in the currency of the EAD.
struct Ecl {
  /// From defaults within a year.
  Vector<double> twelve_month{};
  /// From defaults until maturity.
  Vector<double> lifetime{};
  /// What IFRS 9 books: the first in stage 1, the second in stages 2 and 3.
  Vector<double> allowance{};
};

struct PortfolioEcl {
  /// The mean over the scenarios, by their weights.
  Ecl weighted{};
  /// In the order given.
  std::vector<Ecl> scenarios{};
  /// Those of the term structures.
  std::vector<std::string> warnings{};
};

/// Throws `InputError` naming the cause unless `structure` can value `exposure`. The grade must not
/// be one that nobody held, and the maturity must lie within the structure. Stage 3 needs neither.
inline void check_exposure(const Exposure& exposure, const PdTermStructure<>& structure) {
  constexpr detail::Check check("Exposure");
  check.within("the EAD", exposure.ead, 0, 1e100);
  check.within("the LGD", exposure.lgd, 0, 1);
  check.between("the stage", static_cast<Index>(exposure.stage), 1, 3);
  if (exposure.stage == Stage::impaired) {
    return;
  }
  check.within("the effective rate", exposure.effective_rate, -0.2, 10);
  check.within("the maturity in years", exposure.maturity, 0, structure.years() * (1 + 1e-12));
  check.between("the grade, unless the stage is 3,", exposure.grade, 0, structure.grades() - 1);
  if (structure.is_empty(exposure.grade)) {
    check.fail("nobody held the grade " + structure.scale().name(exposure.grade) +
               " in the data, so it has no PD");
  }
}

namespace detail::credit {

/// Returns the sum of the weights.
inline double check_scenarios(const Check& check, std::span<const WeightedScenario> scenarios) {
  check.that(!scenarios.empty(), "there must be at least one scenario");
  const PdTermStructure<>& first = scenarios[0].term_structure;
  double total = 0;
  for (const WeightedScenario& scenario : scenarios) {
    const PdTermStructure<>& structure = scenario.term_structure;
    check.within("the weight of the scenario '" + scenario.name + "'", scenario.weight, 0, 1);
    check.that(structure.scale() == first.scale() &&
                   migration::same_length(structure.period_years(), first.period_years()),
               "the scenarios' term structures must have the same grades and period");
    total += scenario.weight;
  }
  // Three weights of 0.33 pass.
  if (std::abs(total - 1) > 0.0101) {
    check.fail("the sum of the scenarios' weights", total, "1");
  }
  return total;
}

inline void check_portfolio(const Check& check, std::span<const Exposure> portfolio,
                            std::span<const WeightedScenario> scenarios) {
  for (std::size_t i = 0; i < portfolio.size(); ++i) {
    try {
      for (const auto& scenario : scenarios) {
        check_exposure(portfolio[i], scenario.term_structure);
      }
    } catch (const InputError& error) {
      check.fail("row " + std::to_string(i) + " of the portfolio: " + error.what());
    }
  }
}

/// Fills one result for each of the table's scenarios.
inline void value_portfolio(const LossTable& table, std::span<const Exposure> portfolio,
                            std::span<Ecl> results) {
  constexpr LossTable::Losses certain{{1, 1, 1, 1}, {1, 1, 1, 1}};
  for (Index i = 0; i < std::ssize(portfolio); ++i) {
    const Exposure& exposure = portfolio[i];
    const auto losses = exposure.stage == Stage::impaired ? certain : table.losses(exposure);
    const auto& booked =
        exposure.stage == Stage::performing ? losses.twelve_month : losses.lifetime;
    const double severity = exposure.ead * exposure.lgd;
    for (std::size_t lane = 0; lane < results.size(); ++lane) {
      results[lane].twelve_month(i) = severity * losses.twelve_month[lane];
      results[lane].lifetime(i) = severity * losses.lifetime[lane];
      results[lane].allowance(i) = severity * booked[lane];
    }
  }
}

template <Real T>
PortfolioEcl portfolio_ecl(std::span<const Exposure> portfolio,
                           std::span<const WeightedScenario> scenarios) {
  constexpr Check check("ecl");
  const double total_weight = check_scenarios(check, scenarios);
  const Index size = std::ssize(portfolio);
  check.size("3 x exposures x scenarios", {3, size, std::ssize(scenarios)});
  check_portfolio(check, portfolio, scenarios);

  PortfolioEcl result{{Vector<T>::Zero(size), Vector<T>::Zero(size), Vector<T>::Zero(size)}};
  std::vector<const migration::Curves*> curves;
  Index periods = scenarios[0].term_structure.periods();
  for (const WeightedScenario& scenario : scenarios) {
    result.scenarios.push_back({Vector<T>(size), Vector<T>(size), Vector<T>(size)});
    curves.push_back(&curves_of(scenario.term_structure));
    periods = (std::min)(periods, scenario.term_structure.periods());
    for (const std::string& warning : curves.back()->warnings) {
      if (std::ranges::count(result.warnings, warning) == 0) {
        result.warnings.push_back(warning);
      }
    }
  }
  for (std::size_t first = 0; first < curves.size(); first += LossTable::width) {
    const std::size_t count = (std::min)(LossTable::width, curves.size() - first);
    value_portfolio(LossTable(std::span(curves).subspan(first, count), periods), portfolio,
                    std::span(result.scenarios).subspan(first, count));
  }
  for (std::size_t s = 0; s < scenarios.size(); ++s) {
    for (const auto member : {&Ecl::twelve_month, &Ecl::lifetime, &Ecl::allowance}) {
      result.weighted.*member += scenarios[s].weight / total_weight * (result.scenarios[s].*member);
    }
  }
  return result;
}

CREDITCYCLE_INSTANCE(PortfolioEcl portfolio_ecl<double>(std::span<const Exposure>,
                                                        std::span<const WeightedScenario>));

}  // namespace detail::credit

/// ECL = LGD x the sum over periods k of balance(t[k-1]) (F(t[k]) - F(t[k-1])) (1 + rate)^-t[k],
/// where F is the grade's cumulative PD. The last period ends at maturity, or for the 12-month ECL
/// at one year if that is sooner, and has a constant hazard. In stage 3 both are EAD x LGD.
/// Throws `InputError` as `check_exposure` does, or if the weights do not sum to 1.
template <std::same_as<double> T = double>
PortfolioEcl ecl(std::span<const Exposure> portfolio,
                 const std::vector<WeightedScenario>& scenarios) {
  return detail::credit::portfolio_ecl<T>(portfolio, scenarios);
}

/// The same under one term structure. `weighted` holds the result.
template <Real Scalar>
PortfolioEcl ecl(std::span<const Exposure> portfolio, const PdTermStructure<Scalar>& structure) {
  return ecl(portfolio, {{.term_structure = structure.template cast<double>()}});
}

}  // namespace creditcycle
