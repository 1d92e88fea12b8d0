// A Markov-switching model at fixed parameters, in the units of the data.
//
// Both forms are y(t) = outer(t, s) + w(t), with w(t) = inner(t, s) + lags of w + noise. The level
// x(t)' b(s) is `inner` where the intercept switches, and `outer` where the mean does.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/chain.hpp>
#include <creditcycle/regimes/detail/markov/density.hpp>
#include <creditcycle/regimes/markov_parameters.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

namespace creditcycle::detail::markov {

inline constexpr double max_states = 4096;

/// The structure of a model, without its parameters.
struct Form {
  bool switching_mean = false;
  Index regimes = 0;
  Index lags = 0;
  Switching switching{};
  std::vector<Index> regression_drivers{};
  std::vector<Index> transition_drivers{};
  /// Without one, row 0 of the coefficients holds zeros, and the public interface leaves it out.
  bool intercept = true;
  /// Null for the normal density. Any other has the level and the lags as its signal.
  std::shared_ptr<const Density> density{};

  std::string_view name() const {
    if (density) {
      return "RegimeSwitching";
    }
    return switching_mean ? "SwitchingMean" : "MarkovSwitching";
  }
  /// The parameters of a regime beyond its coefficients: the variance, or the density's shape.
  Index shapes() const { return density ? density->shapes() : 1; }
  bool varying() const { return !transition_drivers.empty(); }
  Index coefficient_rows() const { return 1 + lags + std::ssize(regression_drivers); }
  Index first_row() const { return intercept ? 0 : 1; }
  bool is_lag(Index row) const { return row >= 1 && row <= lags; }
  bool switches(Index row) const {
    if (row == 0) {
      return intercept && switching.intercept;
    }
    return is_lag(row) ? switching.lags : switching.drivers;
  }
  /// How many earlier regimes the density of an observation depends on.
  Index memory() const { return switching_mean ? lags : 0; }
  /// As a real number, which cannot overflow before it is checked against `max_states`.
  double state_count() const { return std::pow(double(regimes), double(memory() + 1)); }
  Chain<> chain() const { return chain_of(regimes, memory()); }
};

struct Process {
  Form form{};
  MarkovParameters parameters{};
};

/// What one row of drivers decides.
struct Conditions {
  std::array<double, max_regimes> levels;
  std::array<double, max_regimes * max_regimes> transition;  ///< Into this period, by rows.
};

/// What the past says of the future.
struct State {
  std::vector<double> probabilities{};  ///< Of each state of the chain, filtered.
  std::vector<double> recent{};         ///< Entry k N + j is w(t - k) if its regime was j.
  std::vector<double> drivers{};        ///< The last row.
};

/// Copies row `t` of a matrix.
template <Dense Values>
void read_row(const Values& values, Index t, std::vector<double>& row) {
  row.resize(values.cols());
  for (Index k = 0; k < values.cols(); ++k) {
    row[k] = values(t, k);
  }
}

inline void set_transition_row(const Process& process, std::span<const double> drivers, Index from,
                               double* row) {
  const Form& form = process.form;
  if (!form.varying()) {
    for (Index to = 0; to < form.regimes; ++to) {
      row[to] = process.parameters.transition(from, to);
    }
    return;
  }
  const Matrix<double>& logits = process.parameters.transition_logits;
  for (Index to = 0; to < form.regimes; ++to) {
    row[to] = logits((from * form.regimes) + to, 0);
    for (Index k = 1; k < logits.cols(); ++k) {
      row[to] += logits((from * form.regimes) + to, k) * drivers[form.transition_drivers[k - 1]];
    }
    // An absurd driver must saturate the probabilities, not turn them into NaN.
    row[to] = std::fmax(std::fmin(row[to], 1e300), -1e300);
  }
  const double largest = *std::max_element(row, row + form.regimes);
  double total = 0;
  for (Index to = 0; to < form.regimes; ++to) {
    row[to] = std::exp(row[to] - largest);
    total += row[to];
  }
  for (Index to = 0; to < form.regimes; ++to) {
    row[to] /= total;
  }
}

inline void set_conditions(const Process& process, std::span<const double> drivers,
                           Conditions& conditions) {
  const Form& form = process.form;
  for (Index j = 0; j < form.regimes; ++j) {
    const double* const column = &process.parameters.coefficients(0, j);
    double level = column[0];
    for (Index k = 0; k < std::ssize(form.regression_drivers); ++k) {
      level += column[1 + form.lags + k] * drivers[form.regression_drivers[k]];
    }
    conditions.levels[j] = level;
    set_transition_row(process, drivers, j, &conditions.transition[j * form.regimes]);
  }
}

inline double outer_level(const Form& form, const Conditions& conditions, Index regime) {
  return form.switching_mean ? conditions.levels[regime] : 0;
}

inline double inner_level(const Form& form, const Conditions& conditions, Index regime) {
  return form.switching_mean ? 0 : conditions.levels[regime];
}

/// The lag coefficients of one regime.
inline const double* lag_coefficients(const Process& process, Index regime) {
  return &process.parameters.coefficients(0, regime) + 1;
}

/// For a form with a density.
inline RegimeSetting setting_of(const Process& process, Index regime, double signal,
                                double exposure) {
  const Matrix<double>& shapes = process.parameters.shapes;
  return {signal, std::span(shapes.data() + (regime * shapes.rows()), shapes.rows()), exposure};
}

/// Writes w(t), w(t - 1), ... as they are if the chain is in state `next` at t + 1.
inline void recent_values(const Form& form, const State& state, Index next, double* values) {
  for (Index k = 0; k < form.lags; ++k) {
    next /= form.regimes;
    values[k] = state.recent[(k * form.regimes) + (next % form.regimes)];
  }
}

/// Adds the probabilities of the states up by their current regime.
inline void sum_by_regime(Index regimes, std::span<const double> states, double* sums) {
  std::fill_n(sums, regimes, 0.0);
  for (Index first = 0; first < std::ssize(states); first += regimes) {
    for (Index j = 0; j < regimes; ++j) {
      sums[j] += states[first + j];
    }
  }
}

}  // namespace creditcycle::detail::markov
