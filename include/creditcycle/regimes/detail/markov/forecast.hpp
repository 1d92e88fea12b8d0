// The forecast distribution of the target.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/density_forecast.hpp>
#include <creditcycle/regimes/detail/markov/mixture.hpp>
#include <creditcycle/regimes/detail/markov/outlook.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// How a forecast treats more paths of the regimes than it can enumerate.
struct Sampling {
  Index draws = 0;
  std::uint64_t seed = 0;
};

/// The normal components of one step's distribution.
struct Components {
  std::vector<double> weights;
  std::vector<double> means;
  std::vector<double> deviations;
};

/// Adds up to `most` components to each step, of total weight 1, and returns their exact means.
template <Real T>
Matrix<T> add_components(const Check& check, const Process& process, const State& state,
                         const Scenario<T>& scenario, Index most, Random& random,
                         std::vector<Components>& steps) {
  const Outlook outlook = outlook_of(check, process, state, scenario);
  Matrix<T> exact = exact_means<T>(process, state, outlook).target;
  PathMixture<T> mixture(process, state, outlook.first);
  std::vector<double> means;
  std::vector<double> deviations;
  const auto append = [](std::vector<double>& all, const std::vector<double>& more) {
    all.insert(all.end(), more.begin(), more.end());
  };
  for (Index h = 0; h < std::ssize(steps); ++h) {
    if (h > 0) {
      mixture.branch(outlook.steps[h], most, random);
    }
    mixture.step(outlook.steps[h], means, deviations);
    const std::vector<double>& weights = mixture.weights();
    const double mean = std::inner_product(weights.begin(), weights.end(), means.begin(), 0.0);
    check_bounded(check, mean + exact(h, 0) + *std::ranges::max_element(deviations), h + 1);
    if (mixture.sampled()) {
      // The exact mean is a free control variate.
      std::ranges::for_each(means, [&](double& value) { value += exact(h, 0) - mean; });
    }
    append(steps[h].weights, weights);
    append(steps[h].means, means);
    append(steps[h].deviations, deviations);
  }
  return exact;
}

/// The equal mixture of the forecasts of the `processes`, each from its own state.
template <Real T>
DistributionForecast<T> forecast_target(std::span<const Process> processes,
                                        std::span<const State> states, const Scenario<T>& scenario,
                                        Sampling sampling, std::vector<std::string> warnings) {
  constexpr Check check("forecast");
  const Index horizon = scenario.steps();
  const Index count = std::ssize(processes);
  const Form& form = processes[0].form;
  if (form.density) {
    return forecast_density(processes, states, scenario, {sampling.draws, sampling.seed},
                            std::move(warnings));
  }
  const Index most = (std::max)(sampling.draws / count, max_regimes);
  check.size("three numbers x draws x horizon",
             {3, count, form.lags > 0 ? most : form.regimes, horizon});
  check.size("draws x lags x lags", {most + form.chain().states(), form.lags, form.lags});
  Random random(sampling.seed);
  std::vector<Components> steps(horizon);
  Matrix<T> mean = Matrix<T>::Zero(horizon, 1);
  for (Index i = 0; i < count; ++i) {
    mean +=
        add_components(check, processes[i], states[i], scenario, most, random, steps) / T(count);
  }
  std::vector<Distribution> marginals;
  marginals.reserve(horizon);
  for (Components& step : steps) {
    marginals.push_back(
        Distribution::normal_mixture(std::move(step.weights), step.means, step.deviations));
    step = {};
  }
  return DistributionForecast<T>(horizon, std::move(marginals), std::move(warnings))
      .with_mean(std::move(mean));
}

CREDITCYCLE_INSTANCE(DistributionForecast<double> forecast_target(std::span<const Process>,
                                                                  std::span<const State>,
                                                                  const Scenario<double>&, Sampling,
                                                                  std::vector<std::string>));

}  // namespace creditcycle::detail::markov
