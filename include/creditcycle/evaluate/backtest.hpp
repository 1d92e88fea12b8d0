#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/detail/abilities.hpp>
#include <creditcycle/core/executor.hpp>
#include <creditcycle/evaluate/backtest_options.hpp>
#include <creditcycle/evaluate/backtest_result.hpp>
#include <creditcycle/evaluate/detail/distribution_scores.hpp>

#include <algorithm>
#include <exception>
#include <mutex>
#include <new>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

namespace detail::backtesting {

inline constexpr Check check("backtest");

/// Sets the origins from `first` on, and makes room for their numbers.
inline void lay_out(BacktestRecord& record, Index first, Index rows) {
  const Index count = ((rows - first - 1) / record.stride) + 1;
  record.origins.resize(count);
  record.windows.resize(count);
  for (Index i = 0; i < count; ++i) {
    record.origins[i] = first + (i * record.stride);
    record.windows[i].steps = (std::min)(record.horizon, rows - record.origins[i]);
  }
  const Index cells = record.windows[0].steps * record.targets;
  record.actual.resize(cells, count);
  record.tables.resize(record.levels.size() + 2);
  for (Matrix<double>& table : record.tables) {
    table.resize(cells, count);
  }
  if (record.scores_distributions) {
    record.crps.resize(cells, count);
    record.pit.resize(cells, count);
  }
}

/// The origins, with no outcomes or forecasts yet.
template <Backtestable D>
BacktestRecord plan(const D& data, const BacktestOptions& options) {
  const Index rows = data.size();
  check.that(options.window.size != 0, "there is no window; give expanding(rows) or rolling(rows)");
  check.between("the window's size", options.window.size, 1, Limits::values);
  check.horizon(options.horizon);
  check.between("the stride", options.stride, 1, Limits::values);
  check.between("the block", options.block, 1, Limits::values);
  for (const double level : options.quantiles) {
    check.level("a quantile's level", level);
  }
  Index first = options.window.size;
  while (first < rows && data.known_rows(first) < options.window.size) {
    ++first;
  }
  check.rows(rows, first + 1);
  const Index targets = data.actual(first, 1).size();
  check.size("origins x horizon x targets x levels",
             {(rows - first) / options.stride, options.horizon, targets,
              static_cast<Index>(options.quantiles.size()) + 3});

  BacktestRecord record{.targets = targets,
                        .levels = options.quantiles,
                        .horizon = options.horizon,
                        .stride = options.stride,
                        .tie_tolerance = tie_tolerance<typename D::Scalar>,
                        .scores_distributions = options.score_distributions};
  if constexpr (std::same_as<D, Sample<typename D::Scalar>>) {
    record.target_names = data.target_names();
    record.periods = data.periods();
  }
  lay_out(record, first, rows);
  return record;
}

template <Backtestable D>
void note_outcomes(const D& data, BacktestRecord& record, Index i) {
  for (Index step = 1; step <= record.windows[i].steps; ++step) {
    const auto outcome = data.actual(record.origins[i], step);
    for (Index j = 0; j < record.targets; ++j) {
      record.actual(record.cell(step, j), i) = outcome(j);
      if (std::isinf(outcome(j))) {
        check.fail("row " + std::to_string(record.origins[i] + step - 1) + " of the targets",
                   outcome(j), "finite or missing");
      }
    }
  }
}

/// Adds the next table of window `i`, which has a row for each step and a column for each target.
inline void add_table(BacktestRecord& record, Index i, const Matrix<double>& table) {
  WindowRecord& window = record.windows[i];
  check.between("the forecast's number of steps", table.rows(), window.steps, Limits::horizon);
  check.equal("the forecast's number of targets", table.cols(), record.targets);
  check.finite("the forecast", table);
  Matrix<double>& kept = record.tables[window.tables++];
  for (Index step = 1; step <= window.steps; ++step) {
    for (Index j = 0; j < record.targets; ++j) {
      kept(record.cell(step, j), i) = table(step - 1, j);
    }
  }
}

template <HasPoint F>
void keep(const F& forecast, BacktestRecord& record, Index i) {
  const Matrix<double> point = to_matrix(forecast.point());
  add_table(record, i, point);
  if constexpr (HasQuantiles<F>) {
    if (has_quantiles(forecast)) {
      add_table(record, i, point_is_median(forecast) ? point : to_matrix(forecast.quantile(0.5)));
      for (const double level : record.levels) {
        add_table(record, i, to_matrix(forecast.quantile(level)));
      }
    }
  }
  if (record.scores_distributions) {
    score_distributions(forecast, record, i);
  }
}

template <Forecasts F, Backtestable D>
void forecast(const F& fit, const D& data, const BacktestOptions& options, BacktestRecord& record,
              Index i) {
  WindowRecord& window = record.windows[i];
  if (status_of(fit) == Status::unsound) {
    const std::vector<std::string> warnings = Summary(fit.summary()).warnings;
    window.failure = "no sound fit" + (warnings.empty() ? "" : ": " + warnings.front());
    return;
  }
  window.converged = status_of(fit) == Status::converged;
  if constexpr (AcceptsScenario<F, typename D::Scalar>) {
    if (accepts_scenario<typename D::Scalar>(fit)) {
      const Index origin = record.origins[i];
      Scenario<typename D::Scalar> future = data.known_future(origin, options.horizon);
      if constexpr (requires { data.realised_future(origin, origin); }) {
        if (options.realised_drivers) {
          future = data.realised_future(origin, window.steps);
          window.looked_ahead = true;
        }
      }
      keep(fit.forecast(future), record, i);
      return;
    }
  }
  keep(fit.forecast(options.horizon), record, i);
}

/// Turns what a window throws into its failure. Cancellation and lack of memory end the backtest.
inline void attempt(WindowRecord& window, FunctionRef<void> work) {
  try {
    work();
  } catch (const Cancelled&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    window.failure = error.what();
    window.tables = 0;
  }
}

/// Reports origins done, from one thread at a time.
class Counter {
 public:
  Counter(const Progress& progress, std::size_t total) : progress_(progress), total_(total) {}

  void advance() {
    if (progress_) {
      const std::scoped_lock lock(mutex_);
      cancelled_ = cancelled_ || !progress_(++done_, total_);
      if (cancelled_) {
        throw Cancelled();
      }
    }
  }

 private:
  const Progress& progress_;
  std::size_t total_;
  std::size_t done_ = 0;
  bool cancelled_ = false;
  std::mutex mutex_;
};

}  // namespace detail::backtesting

/// Fits `model` afresh at each origin, on just the rows known there, and keeps its forecasts. A
/// window that throws or has no sound fit is a gap, and is listed in `failures()`. The result does
/// not depend on the executor. Throws `InputError` on bad options, an infinite outcome or too few
/// rows for one origin, and `Cancelled` if the progress callback says so.
template <Backtestable D, Forecaster<D> M>
BacktestResult backtest(const M& model, const D& data, const BacktestOptions& options) {
  namespace steps = detail::backtesting;
  steps::check.that(
      !options.realised_drivers || requires { data.realised_future(0, 1); },
      "this kind of data has no realised drivers");
  detail::BacktestRecord record = steps::plan(data, options);
  const Index count = std::ssize(record.origins);
  const Index block = WarmStarts<M, D> ? options.block : 1;
  steps::Counter counter(options.progress, record.origins.size());
  detail::parallel_for(options.executor, (count + block - 1) / block, [&](Index task) {
    std::optional<FitOf<M, D>> previous;
    for (Index i = task * block; i < (std::min)((task + 1) * block, count); ++i) {
      steps::note_outcomes(data, record, i);
      detail::WindowRecord& window = record.windows[i];
      steps::attempt(window, [&] {
        const Index known = data.known_rows(record.origins[i]);
        const Index rows = options.window.rolls ? options.window.size : known;
        previous.emplace(detail::fit_from(model, data.rows(known - rows, rows),
                                          previous ? &*previous : nullptr));
        steps::forecast(*previous, data, options, record, i);
      });
      if (window.tables == 0) {
        previous.reset();
      }
      counter.advance();
    }
  });
  return BacktestResult(std::move(record));
}

}  // namespace creditcycle
