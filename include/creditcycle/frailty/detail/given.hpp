#pragma once

#include <creditcycle/frailty/detail/state.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

namespace creditcycle::detail::frailty {

/// The coefficients whose sums come nearest to `parameters`, over the cells that have obligors.
template <Real T>
Vector<T> coefficients_of(const Effects<T>& effects, const FrailtyParameters& parameters,
                          const Counts<T>& counts) {
  Vector<T> coefficients = Vector<T>::Constant(effects.size(), parameters.persistence);
  const auto solve = [&](Matrix<T> patterns, Vector<T> totals, Index first) {
    for (Index j = 0; j < totals.size(); ++j) {
      if (!counts.has_obligors(j)) {
        patterns.row(j).setZero();
        totals(j) = 0;
      }
    }
    Matrix<T> factor = cross_product(patterns, patterns);
    Vector<T> solution = cross_product(patterns, totals);
    cholesky_in_place(factor);
    cholesky_solve_in_place(factor, solution.data());
    std::copy_n(solution.data(), solution.size(), coefficients.data() + first);
  };
  solve(effects.intercepts, parameters.intercepts, 0);
  for (Index m = 0; m < effects.drivers; ++m) {
    solve(effects.sensitivities, parameters.sensitivities.col(m), effects.first_of_driver(m));
  }
  solve(effects.loadings, parameters.loadings, effects.first_loading());
  return coefficients;
}

/// The state at given parameters, which have no standard errors.
template <Real T>
State<T> given_state(const Density<T>& density, const Settings& settings, const Sample<T>& sample,
                     FrailtyParameters parameters) {
  constexpr Check check("Frailty::from_parameters");
  check_settings(check, settings, sample.size());
  const Counts<T> counts = evidence_of(check, parameters, sample).counts;
  check.that(counts.obligors.sum() > 0, "no cell with a finite intercept has obligors");
  Estimate<T> estimate{.density = density,
                       .settings = settings,
                       .observations = counts.observations(),
                       .given = true};
  estimate.effects = effects_of(check, settings, sample, counts, estimate.names, estimate.warnings);
  const Effects<T>& effects = estimate.effects;
  if (parameters.sensitivities.size() == 0) {
    parameters.sensitivities.setZero(counts.cells(), effects.drivers);
  }
  check.equal("the number of columns of sensitivities", parameters.sensitivities.cols(),
              effects.drivers);
  estimate.coefficients = coefficients_of(effects, parameters, counts);
  check.that(agree(parameters, effects.parameters(estimate.coefficients, parameters.intercepts)),
             "the parameters vary over the cells in a way that the model's intercepts, loadings "
             "and sensitivities do not allow; CellEffects::per_cell() allows any");
  estimate.covariance.setConstant(effects.size(), effects.size(), missing<T>);
  estimate.classical_covariance = estimate.covariance;
  estimate.smoothed =
      smooth(check, density, {effects.has_frailty() ? settings.draws : 0, settings.seed},
             parameters, sample);
  if (settings.likelihood == Likelihood::diffuse) {
    estimate.smoothed.likelihood = likelihood_at(density, settings, parameters, sample);
  }
  estimate.parameters = std::move(parameters);
  return state_of(std::move(estimate), sample);
}

CREDITCYCLE_INSTANCE(State<double> given_state(const Density<double>&, const Settings&,
                                               const Sample<double>&, FrailtyParameters));

}  // namespace creditcycle::detail::frailty
