// The forecast distribution under any regime density.
#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/regimes/detail/markov/outlook.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>
#include <creditcycle/regimes/detail/markov/simulate.hpp>

#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

inline Distribution mix(const Density& density, std::vector<double> weights,
                        std::span<const RegimeSetting> settings) {
  if (density.mixture != nullptr) {
    return density.mixture(weights, settings);
  }
  std::vector<Distribution> components;
  components.reserve(settings.size());
  for (const RegimeSetting& setting : settings) {
    components.push_back(density.distribution(setting));
  }
  return Distribution::mixture(std::move(weights), std::move(components));
}

/// The exact mixture over the regimes and the `processes`, at every step without lags and at the
/// first with them. Later steps then come from `paths`.
template <Real T>
DistributionForecast<T> forecast_density(std::span<const Process> processes,
                                         std::span<const State> states, const Scenario<T>& scenario,
                                         const SimulationOptions& paths,
                                         std::vector<std::string> warnings) {
  constexpr Check check("forecast");
  const Form& form = processes[0].form;
  const Index horizon = scenario.steps();
  const Index exact = form.lags > 0 ? 1 : horizon;
  std::vector<std::vector<double>> weights(exact);
  std::vector<std::vector<RegimeSetting>> settings(exact);
  std::vector<double> lags(form.lags);
  for (std::size_t i = 0; i < processes.size(); ++i) {
    const Outlook outlook = outlook_of(check, processes[i], states[i], scenario);
    const Matrix<T> chances = exact_means<T>(processes[i], states[i], outlook).regimes;
    recent_values(form, states[i], 0, lags.data());
    for (Index h = 0; h < exact; ++h) {
      for (Index j = 0; j < form.regimes; ++j) {
        const double signal =
            std::inner_product(lags.begin(), lags.end(), lag_coefficients(processes[i], j),
                               outlook.steps[h].levels[j]);
        check_bounded(check, signal, h + 1);
        weights[h].push_back(chances(h, j));
        settings[h].push_back(setting_of(processes[i], j, signal, outlook.exposure[h]));
      }
    }
  }
  std::vector<Distribution> marginals;
  marginals.reserve(horizon);
  for (Index h = 0; h < exact; ++h) {
    marginals.push_back(mix(*form.density, std::move(weights[h]), settings[h]));
  }
  if (exact < horizon) {
    const DistributionForecast<T> simulated =
        simulate_target(processes, states, scenario, paths, {}).forecast();
    for (Index step = exact + 1; step <= horizon; ++step) {
      marginals.push_back(simulated.distribution(step));
    }
  }
  return {horizon, std::move(marginals), std::move(warnings)};
}

}  // namespace creditcycle::detail::markov
