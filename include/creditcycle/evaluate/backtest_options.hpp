#pragma once

#include <creditcycle/core/executor.hpp>
#include <creditcycle/core/types.hpp>

#include <vector>

namespace creditcycle {

/// The rows that each fit of a backtest gets. They count raw rows, before any lag.
struct Window {
  /// The rows of the first fit.
  Index size = 0;
  /// Whether every later fit gets as many, and not all the rows known by then.
  bool rolls = false;
};

/// All the rows known at each origin, starting with `rows` of them.
inline Window expanding(Index rows) { return {.size = rows, .rolls = false}; }

/// The last `rows` rows known at each origin.
inline Window rolling(Index rows) { return {.size = rows, .rolls = true}; }

/// Where `backtest` fits its model, and what it keeps of each forecast.
struct BacktestOptions {
  /// It has no default: give `expanding(rows)` or `rolling(rows)`.
  Window window{};
  /// Steps 1 to `horizon` are forecast from each origin.
  Index horizon = 1;
  /// The levels to keep, beside the median. A model of points alone has none.
  std::vector<double> quantiles{};
  /// The rows from one origin to the next.
  Index stride = 1;
  /// Look-ahead: models that take a scenario get the drivers as they turned out.
  bool realised_drivers = false;
  /// Warm starts run through this many origins, from a cold one. A block is one task.
  Index block = 32;
  /// Runs the origins side by side. It changes no result.
  Executor executor{};
  /// Counts origins.
  Progress progress{};
  /// Also scores each whole distribution, for `crps` and `pit`. That takes some hundred evaluations
  /// of its distribution function.
  bool score_distributions = false;
};

}  // namespace creditcycle
