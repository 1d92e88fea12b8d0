#pragma once

#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>
#include <creditcycle/numeric/eigenvalues.hpp>

#include <cmath>
#include <complex>
#include <string>
#include <vector>

namespace creditcycle::detail::cointegration {

/// The eigenvalues of the companion matrix, largest modulus first.
template <Real T>
std::vector<std::complex<T>> companion_roots(const System<T>& system) {
  return system.design.order > 0 ? eigenvalues(companion_matrix(system))
                                 : std::vector<std::complex<T>>{};
}

/// The names of the rows of the coefficients.
template <Real T>
std::vector<std::string> regressor_names(const System<T>& system) {
  std::vector<std::string> names;
  for (Index j = 0; j < system.design.short_run; ++j) {
    names.push_back(term_name(system.design.terms[j], system.sample));
  }
  for (Index k = 0; k < system.rank; ++k) {
    names.push_back("relation " + std::to_string(k + 1));
  }
  return names;
}

template <Real T>
std::vector<Coefficient> coefficient_table(const System<T>& system) {
  const Design& design = system.design;
  const std::vector<std::string> names = regressor_names(system);
  std::vector<Coefficient> table;
  for (Index k = 0; k < design.targets; ++k) {
    const std::string equation = term_name(design.terms[design.regressors() + k], system.sample);
    for (Index i = 0; i < std::ssize(names); ++i) {
      table.push_back(z_coefficient(equation + ": " + names[i], system.coefficients(i, k),
                                    system.standard_errors(i, k)));
    }
  }
  for (Index k = 0; k < system.rank; ++k) {
    for (Index i = 0; i < design.long_run; ++i) {
      Term term = design.terms[design.short_run + i];
      term.lag = 0;
      table.push_back(
          z_coefficient(names[design.short_run + k] + ": " + term_name(term, system.sample),
                        system.beta(i, k), system.beta_errors(i, k)));
    }
  }
  return table;
}

template <Real T>
Summary summarize(const System<T>& system) {
  if (system.stored) {
    return system.stored->summary;
  }
  const Design& design = system.design;
  const bool vecm = design.corrects_errors();
  Summary summary{
      .title = (vecm ? "VECM(" : "VAR(") + std::to_string(design.order) + ")" +
               (vecm ? " of rank " + std::to_string(system.rank) : "") + ", " +
               std::string(to_string(design.deterministic)),
      .coefficients = coefficient_table(system),
      .observations = system.rows(),
      .parameters = system.free_coefficients() + (design.targets * (design.targets + 1) / 2)};
  if (system.rows() > 0) {
    summary.log_likelihood = system.log_likelihood;
  }
  if (!system.estimated()) {
    note_given_parameters(summary, system.inference.parameter_uncertainty);
  } else if (2 * system.degrees_of_freedom() < system.rows()) {
    summary.warnings.emplace_back(
        "There are fewer than two rows for each coefficient of an equation, so tests reject too "
        "often and intervals are too narrow.");
  }
  if (system.robust_covariance.size() > 0) {
    const auto errors = static_cast<std::size_t>(system.inference.options.errors);
    summary.notes.push_back("The equations have " + std::string(standard_error_names.at(errors)) +
                            " standard errors" +
                            (system.rank > 0 ? ", and the relations classical ones." : "."));
  }
  if (system.widens()) {
    summary.notes.emplace_back(uncertainty_note);
  }
  if (const auto roots = companion_roots(system); !roots.empty()) {
    const double largest = std::abs(roots.front());
    summary.statistics.push_back({.name = "largest root", .value = largest});
    // A repeated unit root may be computed to only half the digits.
    if (largest > 1 + 1e-6) {
      summary.warnings.push_back("A root has modulus " + format_number(largest) +
                                 ", above 1, so the forecasts explode.");
    }
  }
  return summary;
}

CREDITCYCLE_INSTANCE(std::vector<std::complex<double>> companion_roots(const System<double>&));
CREDITCYCLE_INSTANCE(Summary summarize(const System<double>&));

}  // namespace creditcycle::detail::cointegration
