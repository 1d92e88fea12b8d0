// Simulated paths of the target.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/outlook.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>

#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// One of the outcomes, with the given probabilities.
inline Index draw_outcome(std::span<const double> probabilities, Random& random) {
  double left = random.uniform();
  Index drawn = 0;
  for (Index k = 0; k < std::ssize(probabilities) && left > 0; ++k) {
    drawn = probabilities[k] > 0 ? k : drawn;
    left -= probabilities[k];
  }
  return drawn;
}

/// Fills every `stride`th row of `values` from row `first` on.
template <Real T>
void simulate_rows(const Check& check, const Process& process, const State& state,
                   const Scenario<T>& scenario, const SimulationOptions& options, Index first,
                   Index stride, Matrix<T>& values) {
  const Form& form = process.form;
  const Index horizon = values.cols();
  const Outlook outlook = outlook_of(check, process, state, scenario);
  Vector<T> deviations = process.parameters.variances;
  for (T& deviation : deviations) {
    deviation = std::sqrt(deviation);
  }
  // One path's w, newest first, so that each step finds its lags just behind it.
  std::vector<double> history(horizon + form.lags);
  for (Index path = first; path < options.paths; path += stride) {
    Random random(options.seed, options.first + path);
    const Index start = draw_outcome(outlook.first, random);
    double* lags = history.data() + horizon;
    recent_values(form, state, start, lags);
    Index regime = start % form.regimes;
    for (Index h = 0; h < horizon; ++h) {
      const Conditions& conditions = outlook.steps[h];
      if (h > 0) {
        const std::span row(&conditions.transition[regime * form.regimes], form.regimes);
        regime = draw_outcome(row, random);
      }
      const double noise = form.density ? 0 : deviations(regime) * random.normal();
      double w = std::inner_product(lags, lags + form.lags, lag_coefficients(process, regime),
                                    inner_level(form, conditions, regime) + noise);
      if (form.density) {
        check_bounded(check, w, h + 1);
        w = form.density->draw(setting_of(process, regime, w, outlook.exposure[h]), random);
      }
      *--lags = w;
      values(path, h) = w + outer_level(form, conditions, regime);
      check_bounded(check, values(path, h), h + 1);
    }
  }
}

/// The paths take the `processes` in turn, each from its own state.
template <Real T>
Paths<T> simulate_target(std::span<const Process> processes, std::span<const State> states,
                         const Scenario<T>& scenario, const SimulationOptions& options,
                         std::vector<std::string> warnings) {
  constexpr Check check("simulate");
  const Index horizon = scenario.steps();
  check_simulation(check, options, horizon, 1);
  Matrix<T> values(options.paths, horizon);
  const Index count = std::ssize(processes);
  for (Index path = 0; path < count && path < options.paths; ++path) {
    const Index turn = (options.first + path) % count;
    simulate_rows(check, processes[turn], states[turn], scenario, options, path, count, values);
  }
  return {horizon, std::move(values), std::move(warnings)};
}

CREDITCYCLE_INSTANCE(Paths<double> simulate_target(std::span<const Process>, std::span<const State>,
                                                   const Scenario<double>&,
                                                   const SimulationOptions&,
                                                   std::vector<std::string>));

}  // namespace creditcycle::detail::markov
