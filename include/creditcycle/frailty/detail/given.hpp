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
                          const Matrix<T>& obligors) {
  Vector<T> coefficients = Vector<T>::Constant(effects.size(), parameters.persistence);
  const auto solve = [&](Matrix<T> patterns, Vector<T> totals, Index first) {
    for (Index j = 0; j < totals.size(); ++j) {
      if (largest_magnitude(column(obligors, j)) == 0) {
        patterns.row(j).setZero();
        totals(j) = 0;
      }
    }
    Matrix<T> factor = cross_product(patterns, patterns);
    Vector<T> solution = cross_product(patterns, totals);
    cholesky_in_place(factor);
    cholesky_solve_in_place(factor, solution.data());
    std::ranges::copy(column(solution), coefficients.data() + first);
  };
  solve(effects.intercepts, parameters.intercepts, 0);
  for (Index m = 0; m < effects.drivers; ++m) {
    solve(effects.sensitivities, copy_of(column(parameters.sensitivities, m)),
          effects.first_of_driver(m));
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
  const Matrix<T> obligors = evidence_of(check, parameters, sample).counts.obligors;
  check.that(obligors.sum() > 0, "no cell with a finite intercept has obligors");
  Estimate<T> estimate{.density = density,
                       .settings = settings,
                       .observations = static_cast<Index>(binomial::observed(obligors).sum()),
                       .given = true};
  estimate.effects =
      effects_of(check, settings, sample, obligors, estimate.names, estimate.warnings);
  const Effects<T>& effects = estimate.effects;
  if (parameters.sensitivities.size() == 0) {
    parameters.sensitivities.setZero(obligors.cols(), effects.drivers);
  }
  check.equal("the number of columns of sensitivities", parameters.sensitivities.cols(),
              effects.drivers);
  estimate.coefficients = coefficients_of(effects, parameters, obligors);
  check.that(agree(parameters, effects.parameters(estimate.coefficients, parameters.intercepts)),
             "the parameters vary over the cells in a way that the model's intercepts, loadings "
             "and sensitivities do not allow; CellEffects::per_cell() allows any");
  estimate.covariance.setConstant(effects.size(), effects.size(), missing<T>);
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
