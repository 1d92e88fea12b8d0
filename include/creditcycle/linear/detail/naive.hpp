#pragma once

// The estimates of the naive benchmarks, and their summary.

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>
#include <creditcycle/linear/parameters.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

namespace creditcycle::detail::naive {

struct Rule {
  /// Whether shocks add up from the last value, or each step starts afresh.
  bool walks = false;
  /// Whether the shocks are the past's own, or normal with their covariance.
  bool empirical = false;
  bool parameter_uncertainty = false;
  OlsOptions options{};

  [[nodiscard]] Check check() const {
    if (empirical) {
      return Check("HistoricalSimulation");
    }
    return Check(walks ? "LastValue" : "LongRunMean");
  }
  [[nodiscard]] const char* title() const {
    if (empirical) {
      return "Historical simulation";
    }
    return walks ? "Last value" : "Long-run mean";
  }
};

/// What a loaded fit holds in place of its data.
struct Stored {
  Summary summary;
  Matrix<double> mean_covariance;
};

template <Real T>
struct State {
  Rule rule;
  /// No rows in a loaded fit.
  Sample<T> sample;
  /// What a historical simulation replays: the sample, unless another past was given.
  Sample<T> history;
  Layout layout;
  /// The means, or for a walk the last values.
  Vector<T> centre{};
  /// Its Gram matrix is the covariance of one step's shocks.
  Matrix<T> root{};
  bool given = false;
  std::optional<Stored> stored{};

  [[nodiscard]] T deviation(Index target) const {
    return length(root.data() + (target * root.rows()), root.rows());
  }
  [[nodiscard]] bool widens() const {
    return rule.parameter_uncertainty && (!given || rule.empirical);
  }
};

template <Real T>
State<T> at_last_values(const Sample<T>& sample, const Rule& rule, Index least_rows) {
  const Check check = rule.check();
  check.that(sample.target_count() > 0, "there are no targets; at least one is needed");
  check.rows(sample.size(), least_rows);
  check_errors(check, rule.options, sample.size());
  check.finite("the targets", sample.targets(), sample.target_names());
  return {rule, sample, sample, Layout(sample),
          sample.targets().row(sample.size() - 1).transpose()};
}

/// The changes of a walk, or the deviations from the means.
template <Real T>
Matrix<T> shocks_of(const State<T>& state) {
  const auto y = state.sample.targets();
  if (state.rule.walks) {
    return y.bottomRows(y.rows() - 1) - y.topRows(y.rows() - 1);
  }
  return y.rowwise() - state.centre.transpose();
}

template <Real T>
State<T> estimate(const Sample<T>& sample, const Rule& rule) {
  State<T> state = at_last_values(sample, rule, 2);
  for (Index j = 0; j < sample.target_count() && !rule.walks; ++j) {
    // Taken about the last value, the mean of a constant is exact.
    const Vector<T> y = sample.targets().col(j);
    state.centre(j) += (y.array() - state.centre(j)).mean();
  }
  Matrix<T> shocks = shocks_of(state);
  rule.check().that(shocks.allFinite(), "the targets overflow; rescale them");
  const Qr<T> qr = decompose_qr(shocks);
  state.root = apply_qt(qr, std::move(shocks)).topRows(qr.rank()) /
               std::sqrt(static_cast<T>(sample.size() - 1));
  return state;
}

/// Whether two covariances agree to six digits of the products of the first one's deviations.
template <Real T>
bool same_covariance(const Matrix<T>& a, const Matrix<T>& b) {
  constexpr T tolerance = 1e-6;
  bool same = a.rows() == b.rows() && a.cols() == b.cols();
  for (Index j = 0; same && j < a.cols(); ++j) {
    for (Index i = 0; same && i < a.rows(); ++i) {
      same = std::abs(a(i, j) - b(i, j)) <= tolerance * std::sqrt(a(i, i)) * std::sqrt(a(j, j));
    }
  }
  return same;
}

template <Real T>
Matrix<T> shock_covariance(const State<T>& state) {
  return gram_of(state.root);
}

template <Real T>
void adopt_moments(const NaiveParameters& given, State<T>& state) {
  const Check check = state.rule.check();
  const Index targets = state.centre.size();
  check.equal("the number of means", given.mean.size(), state.rule.walks ? 0 : targets);
  check.equal("the number of rows of the covariance", given.covariance.rows(), targets);
  check.equal("the number of columns of the covariance", given.covariance.cols(), targets);
  check.finite("the means", given.mean);
  check.finite("the covariance", given.covariance);
  if (!state.rule.walks) {
    state.centre = given.mean;
  }
  state.root = transpose_of(semidefinite_cholesky<T>(given.covariance));
  check.that(same_covariance<T>(given.covariance, shock_covariance(state)),
             "the covariance must be symmetric and positive semidefinite");
}

/// The moments follow from the history. Others would have no effect, so they are refused.
template <Real T>
void adopt_history(const NaiveParameters& given, State<T>& state) {
  const Check check = state.rule.check();
  check.that(given.history.size() > 0, "the parameters have no history to replay");
  check.equal("the number of columns of the history", given.history.cols(), state.centre.size());
  check.finite("the history", given.history);
  const State<T> past =
      estimate(Sample<T>(given.history), {.walks = state.rule.walks, .empirical = true});
  state.history = past.history;
  state.root = past.root;
  if (!state.rule.walks) {
    state.centre = past.centre;
  }
  constexpr T tolerance = 1e-9;
  bool same =
      given.mean.size() == 0 || (!state.rule.walks && given.mean.size() == state.centre.size());
  for (Index j = 0; same && j < given.mean.size(); ++j) {
    same = std::abs(given.mean(j) - state.centre(j)) <=
           tolerance * (std::abs(state.centre(j)) + state.deviation(j));
  }
  check.that(same && (given.covariance.size() == 0 ||
                      same_covariance<T>(shock_covariance(state), given.covariance)),
             "the mean and the covariance must be empty, or those of the history");
}

template <Real T>
State<T> from_given(const Sample<T>& sample, const Rule& rule, const NaiveParameters& given) {
  State<T> state = at_last_values(sample, rule, 1);
  check_same_names(rule.check(), "targets", given.target_names,
                   given_names(sample.target_names(), sample.has_target_names()));
  if (rule.empirical) {
    adopt_history(given, state);
  } else {
    adopt_moments(given, state);
  }
  state.given = true;
  return state;
}

template <Real T>
State<T> updated(State<T> state, const Sample<T>& new_rows) {
  const Check check = state.rule.check();
  const Sample<T> columns = state.layout.columns();
  // The drivers are not used, so the rows need not bring them.
  const Sample<T> rows = state.layout.match(
      check, new_rows.driver_count() == columns.driver_count()
                 ? new_rows
                 : new_rows.with_drivers(Matrix<T>::Zero(new_rows.size(), columns.driver_count()),
                                         columns.driver_names()));
  check.finite("the targets", rows.targets(), rows.target_names());
  if (state.rule.walks && rows.size() > 0) {
    state.centre = rows.targets().row(rows.size() - 1).transpose();
  }
  state.layout = state.layout.after(rows);
  return state;
}

/// Of the means; a walk has none.
template <Real T>
Matrix<T> mean_covariance(const State<T>& state) {
  const Index count = state.rule.walks ? 0 : state.centre.size();
  if (state.stored || state.given || count == 0) {
    return state.stored ? state.stored->mean_covariance
                        : Matrix<T>(Matrix<T>::Constant(count, count, missing<T>));
  }
  const Index n = state.sample.size();
  const Matrix<T> root =
      sandwich_root<T>(shocks_of(state) / static_cast<T>(n), state.rule.options, n, n - 1);
  return gram_of(root);
}

template <Real T>
Summary summarize(const State<T>& state) {
  if (state.stored) {
    return state.stored->summary;
  }
  const Sample<T>& sample = state.sample;
  Summary summary{.title = state.rule.title(), .observations = sample.size()};
  for (Index j = 0; j < state.centre.size(); ++j) {
    const std::string& name = sample.target_names()[j];
    summary.statistics.push_back(
        state.rule.walks
            ? Statistic{"last value of " + name, sample.targets()(sample.size() - 1, j)}
            : Statistic{"mean of " + name, state.centre(j)});
    summary.statistics.push_back({"deviation of a step in " + name, state.deviation(j)});
  }
  if (sample.driver_count() > 0) {
    summary.notes.emplace_back("the drivers are not used");
  }
  if (state.given) {
    note_given_parameters(summary, state.rule.parameter_uncertainty && !state.widens());
  }
  if (state.widens()) {
    summary.notes.emplace_back(state.rule.empirical
                                   ? "The i-th of n past values is the quantile at i / (n + 1)."
                                   : uncertainty_note);
  }
  return summary;
}

CREDITCYCLE_INSTANCE(State<double> estimate(const Sample<double>&, const Rule&));
CREDITCYCLE_INSTANCE(State<double> from_given(const Sample<double>&, const Rule&,
                                              const NaiveParameters&));
CREDITCYCLE_INSTANCE(State<double> updated(State<double>, const Sample<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> shocks_of(const State<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> mean_covariance(const State<double>&));
CREDITCYCLE_INSTANCE(Summary summarize(const State<double>&));

}  // namespace creditcycle::detail::naive
