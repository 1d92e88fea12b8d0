// Filtering and smoothing a sample at fixed parameters.
#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/regimes/detail/markov/chain.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>
#include <creditcycle/regimes/detail/markov/scalar_filter.hpp>
#include <creditcycle/regimes/detail/markov/stepper.hpp>

#include <algorithm>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// What a sample says at fixed parameters. Matrices have a column for each row after the lags.
struct Inference {
  Matrix<double> predicted{};
  Matrix<double> filtered{};
  Matrix<double> smoothed{};
  Vector<double> fitted{};
  Vector<double> residuals{};
  double log_likelihood = 0;
  State last{};

  /// The observations that each regime expects.
  std::vector<double> counts() const {
    std::vector<double> sums(smoothed.rows());
    for (Index i = 0; i < smoothed.size(); ++i) {
      sums[i % smoothed.rows()] += smoothed(i);
    }
    return sums;
  }
};

template <Real T>
Inference infer(const Process& process, const Sample<T>& sample) {
  const Form& form = process.form;
  const Chain<> chain = form.chain();
  const Index regimes = form.regimes;
  const Index rows = sample.size() - form.lags;
  Inference result{Matrix<T>(regimes, rows), Matrix<T>(regimes, rows), Matrix<T>(regimes, rows),
                   Vector<T>(rows), Vector<T>(rows)};
  Work<Matrix<T>> states(chain.states(), rows);
  Work<Matrix<T>> transitions(regimes * regimes, rows);
  Stepper<T> stepper(process, {});
  stepper.begin(sample);
  for (Index t = 0; t < rows; ++t) {
    result.log_likelihood += stepper.step(sample, form.lags + t);
    result.fitted(t) = stepper.expected();
    result.residuals(t) = sample.targets()(form.lags + t, 0) - stepper.expected();
    sum_by_regime(regimes, stepper.predicted(), &result.predicted(0, t));
    sum_by_regime(regimes, stepper.state().probabilities, &result.filtered(0, t));
    std::ranges::copy(stepper.state().probabilities, &states(0, t));
    std::copy_n(stepper.conditions().transition.begin(), transitions.rows(), &transitions(0, t));
  }
  result.last = std::move(stepper).state();

  std::vector<double> ratio(chain.states());
  std::vector<double> moves(regimes * regimes);
  for (Index t = rows - 1; t >= 0; --t) {
    if (t + 1 < rows) {
      smooth_period(chain, &states(0, t + 1), &transitions(0, t + 1), &states(0, t), moves.data(),
                    ratio.data());
    }
    sum_by_regime(regimes, std::span(&states(0, t), chain.states()), &result.smoothed(0, t));
  }
  return result;
}

/// The state at the end of the sample, and the log density of each row after the lags.
template <Real T>
std::pair<State, Vector<T>> filter_only(const Process& process, const Sample<T>& sample) {
  Vector<T> log_densities(sample.size() - process.form.lags);
  Stepper<T> stepper(process, {});
  stepper.begin(sample);
  for (Index t = 0; t < log_densities.size(); ++t) {
    log_densities(t) = stepper.step(sample, process.form.lags + t);
  }
  return {std::move(stepper).state(), std::move(log_densities)};
}

/// The state after further rows, which are complete and have the columns of the first.
template <Real T>
State advance(const Process& process, const State& state, const Sample<T>& rows) {
  Stepper<T> stepper(process, state);
  for (Index t = 0; t < rows.size(); ++t) {
    stepper.step(rows, t);
  }
  return std::move(stepper).state();
}

CREDITCYCLE_INSTANCE(Inference infer(const Process&, const Sample<double>&));

}  // namespace creditcycle::detail::markov
