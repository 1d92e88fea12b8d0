#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/linear/detail/naive.hpp>
#include <creditcycle/numeric/student.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace creditcycle::detail::naive {

template <Real T>
Index steps_of(const State<T>& state, const Scenario<T>& given) {
  const Check check = state.rule.check();
  const Scenario<T> scenario = state.layout.match(check, given, true);
  const Index steps = scenario.steps();
  refuse_imposed_targets(check, scenario);
  if (state.rule.empirical) {
    check.rows(state.history.size(), state.rule.walks ? steps + 1 : 1);
    check.size("rows x horizon x targets", {state.history.size(), steps, state.centre.size()});
  }
  return steps;
}

/// How many stretches of the past can stand for `step` steps.
template <Real T>
Index cases(const State<T>& state, Index step) {
  return state.history.size() - (state.rule.walks ? step : 0);
}

template <Real T>
T outcome(const State<T>& state, Index start, Index step, Index target) {
  const auto y = state.history.targets();
  return state.rule.walks ? state.centre(target) + (y(start + step, target) - y(start, target))
                          : y(start, target);
}

/// Those of the first `count` stretches.
template <Real T>
std::vector<double> sorted_outcomes(const State<T>& state, Index count, Index step, Index target) {
  std::vector<double> outcomes(count);
  for (Index start = 0; start < count; ++start) {
    outcomes[start] = outcome(state, start, step, target);
  }
  std::sort(outcomes.begin(), outcomes.end());
  return outcomes;
}

/// A new value falls below the i-th of n others with probability i / (n + 1), whatever their law.
template <Real T>
Distribution replayed(const State<T>& state, Index step, Index target) {
  std::vector<double> outcomes = sorted_outcomes(state, cases(state, step), step, target);
  if (!state.widens()) {
    return Distribution::empirical(std::move(outcomes));
  }
  std::vector<double> levels(outcomes.size());
  for (std::size_t i = 0; i < levels.size(); ++i) {
    levels[i] = static_cast<double>(i + 1) / static_cast<double>(levels.size() + 1);
  }
  return Distribution::quantile_grid(std::move(levels), std::move(outcomes));
}

template <Real T>
Distribution marginal(const State<T>& state, Index step, Index target) {
  if (state.rule.empirical) {
    return replayed(state, step, target);
  }
  const auto n = static_cast<double>(state.layout.rows());
  const double of_mean = state.widens() && !state.rule.walks ? 1 / n : 0;
  const NormalLaw law = normal_law(
      state.centre(target), state.deviation(target) * std::sqrt(static_cast<T>(step) + of_mean));
  return state.widens() ? Distribution(ScaledStudentLaw{law.location, law.deviation, n - 1})
                        : Distribution(law);
}

template <Real T>
DistributionForecast<T> predict(const State<T>& state, const Scenario<T>& scenario) {
  const Index steps = steps_of(state, scenario);
  std::vector<Distribution> marginals;
  for (Index target = 0; target < state.centre.size(); ++target) {
    for (Index step = 1; step <= steps; ++step) {
      marginals.push_back(step > 1 && !state.rule.walks ? marginals.back()
                                                        : marginal(state, step, target));
    }
  }
  return DistributionForecast<T>(steps, std::move(marginals)).with_labels(state.layout.labels());
}

/// A row for each path, as `Paths` takes them.
template <Real T>
Matrix<T> normal_paths(const State<T>& state, Index steps, const SimulationOptions& options) {
  const Index targets = state.centre.size();
  const Index n = state.layout.rows();
  Matrix<T> values(options.paths, steps * targets);
  Vector<T> centre(targets);
  Vector<T> level(targets);
  for (Index i = 0; i < options.paths; ++i) {
    Random random(options.seed, options.first + i);
    const auto shock = [&](Vector<T>& moved, T size) {
      for (Index k = 0; k < state.root.rows(); ++k) {
        moved += (size * random.normal()) * state.root.row(k).transpose();
      }
    };
    const T factor = state.widens() ? draw_student_factor(random, n - 1) : 1;
    centre = state.centre;
    if (state.widens() && !state.rule.walks) {
      shock(centre, factor / std::sqrt(static_cast<T>(n)));
    }
    for (Index step = 0; step < steps; ++step) {
      if (step == 0 || !state.rule.walks) {
        level = centre;
      }
      shock(level, factor);
      for (Index j = 0; j < targets; ++j) {
        values(i, (j * steps) + step) = level(j);
      }
    }
  }
  return values;
}

/// Where the bands are widened, an outcome keeps its rank and is drawn from that slice of them.
template <Real T>
Matrix<T> replayed_paths(const State<T>& state, Index steps, const SimulationOptions& options) {
  const Index targets = state.centre.size();
  const Index count = cases(state, steps);
  Matrix<T> values(options.paths, steps * targets);
  Matrix<T> within(state.widens() ? options.paths : 0, steps);
  for (Index i = 0; i < options.paths; ++i) {
    Random random(options.seed, options.first + i);
    Index start = 0;
    for (Index step = 0; step < steps; ++step) {
      start = step == 0 || !state.rule.walks ? static_cast<Index>(random.below(count)) : start;
      for (Index j = 0; j < targets; ++j) {
        values(i, (j * steps) + step) = outcome(state, start, step + 1, j);
      }
      if (state.widens()) {
        within(i, step) = random.uniform();
      }
    }
  }
  for (Index at = 0; at < values.cols() && state.widens(); ++at) {
    const Index step = at % steps;
    const std::vector<double> sorted = sorted_outcomes(state, count, step + 1, at / steps);
    const Distribution widened = replayed(state, step + 1, at / steps);
    for (Index i = 0; i < options.paths; ++i) {
      const auto [low, high] = std::equal_range(sorted.begin(), sorted.end(), values(i, at));
      const T rank =
          static_cast<T>(low - sorted.begin()) + (within(i, step) * static_cast<T>(high - low));
      values(i, at) = widened.quantile((std::min)(rank / static_cast<T>(count), 1 - 1e-15));
    }
  }
  return values;
}

template <Real T>
Paths<T> simulate(const State<T>& state, const Scenario<T>& scenario,
                  const SimulationOptions& options) {
  const Index steps = steps_of(state, scenario);
  check_simulation(state.rule.check(), options, steps, state.centre.size());
  Matrix<T> values = state.rule.empirical ? replayed_paths(state, steps, options)
                                          : normal_paths(state, steps, options);
  state.rule.check().that(values.allFinite(), "the paths overflow; rescale the targets");
  return Paths<T>(steps, std::move(values)).with_labels(state.layout.labels());
}

CREDITCYCLE_INSTANCE(DistributionForecast<double> predict(const State<double>&,
                                                          const Scenario<double>&));
CREDITCYCLE_INSTANCE(Paths<double> simulate(const State<double>&, const Scenario<double>&,
                                            const SimulationOptions&));

}  // namespace creditcycle::detail::naive
