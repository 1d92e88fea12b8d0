#pragma once

#include <creditcycle/frailty/detail/estimate.hpp>

namespace creditcycle::detail::frailty {

/// The ordinary likelihood and the smoothed frailty at given parameters, and the `draws` if wanted.
template <Real T>
Smoothed<T> smooth(const Check& check, const Density<T>& density, const ImportanceOptions& options,
                   const FrailtyParameters& parameters, const Sample<T>& sample,
                   FrailtyDraws* draws = nullptr) {
  check_draws(check, options.draws, sample.size());
  const Evidence<T> evidence = evidence_of(check, parameters, sample);
  OrdinaryLikelihood<T> likelihood(evidence.counts, options);
  const PanelDesign<T> none;
  const StateSpace<T> model{density, evidence.counts,     evidence.offset,
                            none,    parameters.loadings, parameters.persistence};
  check.that(likelihood.evaluate(model).has_value(), no_mode);
  Smoothed<T> smoothed = likelihood.smoothed();
  smoothed.likelihood.value += evidence.counts.log_coefficients();
  if (draws != nullptr) {
    *draws = likelihood.draws();
    draws->likelihood = smoothed.likelihood;
  }
  return smoothed;
}

template <Real T>
SimulatedLikelihood likelihood_at(const Density<T>& density, const Settings& settings,
                                  const FrailtyParameters& parameters, const Sample<T>& sample) {
  constexpr Check check("Frailty::log_likelihood");
  if (settings.likelihood == Likelihood::ordinary) {
    return smooth(check, density, {settings.draws, settings.seed}, parameters, sample).likelihood;
  }
  Panel<T> panel = panel_of(check, settings, sample);
  check_cycle(check, parameters.loadings, parameters.persistence, sample.target_count());
  constexpr double rough = 0.05;  // in the signal; the search for the mode goes on from there
  const Vector<T> start =
      regress_and_rescale(density, sample, start_iterations, panel, rough).coefficients;
  const auto smoothed = DiffuseLikelihood<T>(density, panel, start, settings.draws, settings.seed)
                            .evaluate(parameters.loadings, parameters.persistence);
  if (!smoothed) {
    check.fail(no_mode);
  }
  return smoothed->likelihood;
}

CREDITCYCLE_INSTANCE(Smoothed<double> smooth(const Check&, const Density<double>&,
                                             const ImportanceOptions&, const FrailtyParameters&,
                                             const Sample<double>&, FrailtyDraws*));
CREDITCYCLE_INSTANCE(SimulatedLikelihood likelihood_at(const Density<double>&, const Settings&,
                                                       const FrailtyParameters&,
                                                       const Sample<double>&));

}  // namespace creditcycle::detail::frailty
