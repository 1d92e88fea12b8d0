#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <cmath>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::naive {

struct Rule {
  Check check;
  const char* title;
  /// Whether shocks add up from the last value, or each step starts afresh.
  bool walks;
  /// Whether the shocks are the past's own, or normal with their covariance.
  bool empirical;
};

template <Real T>
struct State {
  Rule rule;
  Sample<T> sample;
  /// The means, or for a walk the last values.
  Vector<T> centre;
  /// Its Gram matrix is the covariance of one step's shocks.
  Matrix<T> root;

  [[nodiscard]] T deviation(Index target) const {
    return length(root.data() + (target * root.rows()), root.rows());
  }
  /// How many stretches of the past can stand for `step` steps.
  [[nodiscard]] Index cases(Index step) const { return sample.size() - (rule.walks ? step : 0); }
  [[nodiscard]] T outcome(Index start, Index step, Index target) const {
    const auto y = sample.targets();
    return rule.walks ? centre(target) + (y(start + step, target) - y(start, target))
                      : y(start, target);
  }
};

template <Real T>
State<T> estimate(const Sample<T>& sample, const Rule& rule) {
  rule.check.that(sample.target_count() > 0, "there are no targets; at least one is needed");
  rule.check.rows(sample.size(), 2);
  rule.check.finite("the targets", sample.targets(), sample.target_names());
  const Matrix<T> y = sample.targets();
  const Index n = y.rows();
  State<T> state{rule, sample, y.row(n - 1).transpose(), {}};
  Matrix<T> shocks = rule.walks ? Matrix<T>(y.bottomRows(n - 1) - y.topRows(n - 1)) : y;
  for (Index j = 0; j < y.cols() && !rule.walks; ++j) {
    // Taken about the last value, the mean of a constant is exact.
    state.centre(j) += (y.col(j).array() - state.centre(j)).mean();
    shocks.col(j).array() -= state.centre(j);
  }
  rule.check.that(shocks.allFinite(), "the targets overflow; rescale them");
  const Qr<T> qr = decompose_qr(shocks);
  state.root =
      apply_qt(qr, std::move(shocks)).topRows(qr.rank()) / std::sqrt(static_cast<T>(n - 1));
  return state;
}

template <Real T>
State<T> updated(State<T> state, const Sample<T>& rows) {
  state.rule.check.equal("the number of new targets", rows.target_count(), state.centre.size());
  state.rule.check.finite("the targets", rows.targets(), rows.target_names());
  if (state.rule.walks && rows.size() > 0) {
    state.centre = rows.targets().row(rows.size() - 1).transpose();
  }
  return state;
}

template <Real T>
Index steps_of(const State<T>& state, const Scenario<T>& scenario) {
  const Index steps = scenario.steps();
  refuse_imposed_targets(state.rule.check, scenario);
  if (state.rule.empirical) {
    state.rule.check.rows(state.sample.size(), state.rule.walks ? steps + 1 : 1);
    state.rule.check.size("rows x horizon x targets",
                          {state.sample.size(), steps, state.centre.size()});
  }
  return steps;
}

template <Real T>
DistributionForecast<T> predict(const State<T>& state, const Scenario<T>& scenario) {
  const Index steps = steps_of(state, scenario);
  std::vector<Distribution> marginals;
  for (Index target = 0; target < state.centre.size(); ++target) {
    for (Index step = 1; step <= steps; ++step) {
      if (step > 1 && !state.rule.walks) {
        marginals.push_back(marginals.back());
      } else if (state.rule.empirical) {
        std::vector<double> outcomes(state.cases(step));
        for (Index start = 0; start < std::ssize(outcomes); ++start) {
          outcomes[start] = state.outcome(start, step, target);
        }
        marginals.push_back(Distribution::empirical(std::move(outcomes)));
      } else {
        marginals.push_back(Distribution::normal(
            state.centre(target), state.deviation(target) * std::sqrt(static_cast<T>(step))));
      }
    }
  }
  return {steps, std::move(marginals)};
}

template <Real T>
Paths<T> simulate(const State<T>& state, const Scenario<T>& scenario,
                  const SimulationOptions& options) {
  const Index steps = steps_of(state, scenario);
  const Index targets = state.centre.size();
  check_simulation(state.rule.check, options, steps, targets);
  Matrix<T> values(options.paths, steps * targets);
  Vector<T> level(targets);
  for (Index i = 0; i < options.paths; ++i) {
    Random random(options.seed, options.first + i);
    Index start = 0;
    for (Index step = 1; step <= steps; ++step) {
      if (step == 1 || !state.rule.walks) {
        level = state.centre;
        start = state.rule.empirical ? random.below(state.cases(steps)) : 0;
      }
      for (Index k = 0; k < state.root.rows() && !state.rule.empirical; ++k) {
        level += random.normal() * state.root.row(k).transpose();
      }
      for (Index j = 0; j < targets; ++j) {
        values(i, (j * steps) + step - 1) =
            state.rule.empirical ? state.outcome(start, step, j) : level(j);
      }
    }
  }
  return {steps, std::move(values)};
}

template <Real T>
Summary summarize(const State<T>& state) {
  Summary summary{.title = state.rule.title, .observations = state.sample.size()};
  for (Index j = 0; j < state.centre.size(); ++j) {
    const std::string& name = state.sample.target_names()[j];
    summary.statistics.push_back(
        {(state.rule.walks ? "last value of " : "mean of ") + name, state.centre(j)});
    summary.statistics.push_back({"deviation of a step in " + name, state.deviation(j)});
  }
  if (state.sample.driver_count() > 0) {
    summary.notes.emplace_back("the drivers are not used");
  }
  return summary;
}

CREDITCYCLE_INSTANCE(State<double> estimate(const Sample<double>&, const Rule&));
CREDITCYCLE_INSTANCE(State<double> updated(State<double>, const Sample<double>&));
CREDITCYCLE_INSTANCE(DistributionForecast<double> predict(const State<double>&,
                                                          const Scenario<double>&));
CREDITCYCLE_INSTANCE(Paths<double> simulate(const State<double>&, const Scenario<double>&,
                                            const SimulationOptions&));
CREDITCYCLE_INSTANCE(Summary summarize(const State<double>&));

}  // namespace creditcycle::detail::naive
