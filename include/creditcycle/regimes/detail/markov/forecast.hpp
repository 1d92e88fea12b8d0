// The forecast distribution of the target.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/regimes/detail/deferred.hpp>
#include <creditcycle/regimes/detail/markov/density_forecast.hpp>
#include <creditcycle/regimes/detail/markov/mixture.hpp>
#include <creditcycle/regimes/detail/markov/normal_mixture.hpp>
#include <creditcycle/regimes/detail/markov/outlook.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>

#include <algorithm>
#include <cmath>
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

/// Adds up to `most` components to each step, of total weight 1, and their exact means to `sums`.
template <Real T>
void add_components(const Check& check, const Process& process, const State& state,
                    const Scenario<T>& scenario, Index most, Random& random,
                    std::vector<Components>& steps, T* sums) {
  const Outlook outlook = outlook_of(check, process, state, scenario);
  const Matrix<T> exact = exact_means<T>(process, state, outlook).target;
  PathMixture<T> mixture(process, state, outlook.first);
  for (Index h = 0; h < std::ssize(steps); ++h) {
    if (h > 0) {
      mixture.branch(outlook.steps[h], most, random);
    }
    const std::vector<double>& weights = mixture.weights();
    Components& step = steps[h];
    const std::size_t first = step.weights.size();
    step.weights.insert(step.weights.end(), weights.begin(), weights.end());
    step.means.resize(step.weights.size());
    step.deviations.resize(step.weights.size());
    double* const means = step.means.data() + first;
    double* const deviations = step.deviations.data() + first;
    mixture.step(outlook.steps[h], means, deviations);
    const double mean = std::inner_product(weights.begin(), weights.end(), means, 0.0);
    const double widest = *std::max_element(deviations, deviations + weights.size());
    check_bounded(check, mean + exact(h, 0) + widest, h + 1);
    // The exact mean is a free control variate.
    for (std::size_t c = 0; c < weights.size() && mixture.sampled(); ++c) {
      means[c] += exact(h, 0) - mean;
    }
    sums[h] += exact(h, 0);
  }
}

/// The distribution at each step, with up to `most` paths for each process. Adds to `sums` each
/// process's exact means.
template <Real T>
std::vector<Distribution> normal_marginals(std::span<const Process> processes,
                                           std::span<const State> states,
                                           const Scenario<T>& scenario, Index most,
                                           std::uint64_t seed, T* sums) {
  Random random(seed);
  std::vector<Components> steps(scenario.steps());
  for (std::size_t i = 0; i < processes.size(); ++i) {
    add_components(Check("forecast"), processes[i], states[i], scenario, most, random, steps, sums);
  }
  std::vector<Distribution> marginals;
  marginals.reserve(steps.size());
  for (Components& step : steps) {
    marginals.emplace_back(NormalMixture<T>(std::move(step)));
  }
  return marginals;
}

/// Whether no path of the regimes can take a mean or a variance anywhere near overflow.
inline bool stays_finite(const Process& process, const State& state, const Outlook& outlook) {
  constexpr double far_from_overflow = 1e100;
  double growth = 1;
  double size = 1;
  for (Index j = 0; j < process.form.regimes; ++j) {
    double sum = 1;
    for (Index k = 0; k < process.form.lags; ++k) {
      sum += std::abs(lag_coefficients(process, j)[k]);
    }
    growth = (std::max)(growth, sum);
    size += std::sqrt(process.parameters.variances(j));
    for (const Conditions& conditions : outlook.steps) {
      size += std::abs(conditions.levels[j]);
    }
  }
  for (const double value : state.recent) {
    size += std::abs(value);
  }
  return size * std::pow(growth, double(outlook.steps.size())) < far_from_overflow;
}

/// The equal mixture of the forecasts of the `processes`, each from its own state.
template <Real T>
DistributionForecast<T> forecast_target(std::span<const Process> processes,
                                        std::span<const State> states, const Scenario<T>& scenario,
                                        Sampling sampling, std::vector<std::string> warnings) {
  constexpr Check check("forecast");
  constexpr double few_paths = 64;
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

  // Many paths are followed only on demand, unless that might be too late to report an overflow.
  bool later = form.lags > 0 && std::pow(double(form.regimes), double(horizon)) > few_paths;
  Matrix<T> mean = Matrix<T>::Zero(horizon, 1);
  for (Index i = 0; i < count && later; ++i) {
    const Outlook outlook = outlook_of(check, processes[i], states[i], scenario);
    later = stays_finite(processes[i], states[i], outlook);
    subtract_multiple(T{-1}, exact_means<T>(processes[i], states[i], outlook).target.data(),
                      mean.data(), horizon);
  }
  std::vector<Distribution> marginals;
  if (!later) {
    mean.setZero();
    marginals = normal_marginals(processes, states, scenario, most, sampling.seed, mean.data());
  }
  multiply_by(1 / T(count), mean.data(), horizon);
  if (later) {
    marginals = deferred_marginals<T>(
        {mean.data(), std::size_t(horizon)},
        [own_processes = std::vector<Process>(processes.begin(), processes.end()),
         own_states = std::vector<State>(states.begin(), states.end()), scenario, most, sampling] {
          std::vector<T> sums(scenario.steps());
          return normal_marginals<T>(own_processes, own_states, scenario, most, sampling.seed,
                                     sums.data());
        });
  }
  return DistributionForecast<T>(horizon, std::move(marginals), std::move(warnings))
      .with_mean(std::move(mean));
}

CREDITCYCLE_INSTANCE(DistributionForecast<double> forecast_target(std::span<const Process>,
                                                                  std::span<const State>,
                                                                  const Scenario<double>&, Sampling,
                                                                  std::vector<std::string>));

}  // namespace creditcycle::detail::markov
