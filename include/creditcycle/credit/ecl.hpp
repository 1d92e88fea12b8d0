#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/ecl_checks.hpp>
#include <creditcycle/credit/detail/valuation.hpp>
#include <creditcycle/credit/ecl_options.hpp>
#include <creditcycle/credit/ecl_result.hpp>
#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/migration/pd_term_structure.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// One view of the future, with its probability.
template <Number Scalar = double>
struct BasicWeightedScenario {
  /// Messages call the scenario by it.
  std::string name{};
  /// Its probability. Those of all scenarios sum to 1.
  double weight = 1;
  /// Each grade's PDs under it.
  PdTermStructure<Scalar> term_structure;
};

/// A scenario whose PDs are in `double`.
using WeightedScenario = BasicWeightedScenario<>;

/// Throws `InputError` naming the cause unless `structure` can value `exposure`. The grade must not
/// be one that nobody held, and the maturity must lie within the structure. Stage 3 needs neither.
inline void check_exposure(const Exposure& exposure, const PdTermStructure<>& structure) {
  const auto& curves = curves_of(structure);
  detail::credit::check_terms(exposure, {&curves.scale, curves.support, structure.years()});
}

namespace detail::credit {

template <Number T>
BasicPortfolioEcl<T> portfolio_ecl(std::span<const Exposure> portfolio,
                                   std::span<const BasicWeightedScenario<T>> scenarios,
                                   const EclOptions& options) {
  constexpr Check check("ecl");
  const std::vector<double> weights = checked_weights(check, scenarios);
  const migration::Curves<T>& first = curves_of(scenarios[0].term_structure);
  std::vector<migration::Support> support = first.support;
  double years = scenarios[0].term_structure.years();
  Vector<T> pds = Vector<T>::Constant(std::ssize(support), T(0.0));
  std::vector<Outlook<T>> outlooks;
  std::vector<std::string> warnings;
  for (std::size_t s = 0; s < scenarios.size(); ++s) {
    const migration::Curves<T>& curves = curves_of(scenarios[s].term_structure);
    check.that(curves.scale == first.scale &&
                   migration::same_length(curves.period_years, first.period_years),
               "the scenarios' term structures must have the same grades and period");
    years = (std::min)(years, scenarios[s].term_structure.years());
    for (Index grade = 0; grade < pds.size(); ++grade) {
      support[grade] = (std::max)(support[grade], curves.support[grade]);
      pds(grade) += support[grade] == migration::Support::empty
                        ? T(missing<>)
                        : T(curves.at(1 / curves.period_years, grade) * weights[s]);
    }
    outlooks.push_back({&curves});
    add_warnings(warnings, curves.warnings);
  }
  const GradeLadder ladder(matrix_cast<double>(pds));
  check_options(check, options, std::ssize(scenarios), years);
  check_rows(check, portfolio, {&first.scale, support, years}, options, ladder.highest());

  Valuation<T> valuation(portfolio, weights, options);
  std::vector<Index> rows(portfolio.size());
  std::iota(rows.begin(), rows.end(), Index{0});
  valuation.add(rows, outlooks, ladder, pds);
  return std::move(valuation).result(std::move(warnings));
}

CREDITCYCLE_INSTANCE(PortfolioEcl portfolio_ecl<double>(std::span<const Exposure>,
                                                        std::span<const WeightedScenario>,
                                                        const EclOptions&));

}  // namespace detail::credit

/// ECL = the sum over steps k of EAD(t[k-1]) LGD(t[k-1]) (F(t[k]) - F(t[k-1])) (1 + rate)^-t[k],
/// where F is the grade's cumulative PD: equation 1 of Verspeek (2022). The last step ends at
/// maturity, or for the 12-month ECL at one year if that is sooner, and has a constant hazard. In
/// stage 3 both are EAD x LGD. An exposure with its own PD is the blend of two grades whose
/// weighted 12-month PD is that. Throws `InputError` as `check_exposure` does, or unless the
/// weights sum to 1.
template <Number T = double>
  requires(!std::same_as<T, float>)
BasicPortfolioEcl<T> ecl(std::span<const Exposure> portfolio,
                         const std::vector<BasicWeightedScenario<T>>& scenarios,
                         const EclOptions& options = {}) {
  return detail::credit::portfolio_ecl<T>(portfolio, scenarios, options);
}

/// The same under one term structure. `weighted` holds the result.
template <Number Scalar>
BasicPortfolioEcl<detail::Working<Scalar>> ecl(std::span<const Exposure> portfolio,
                                               const PdTermStructure<Scalar>& structure,
                                               const EclOptions& options = {}) {
  using T = detail::Working<Scalar>;
  const BasicWeightedScenario<T> only{.term_structure = structure.template cast<T>()};
  return detail::credit::portfolio_ecl<T>(portfolio, {&only, 1}, options);
}

}  // namespace creditcycle
