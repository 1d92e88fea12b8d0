#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/evaluate/backtest_result.hpp>
#include <creditcycle/evaluate/coverage.hpp>
#include <creditcycle/evaluate/every_nth.hpp>

#include <vector>

namespace creditcycle {

/// Which forecasts `pass_grid` tests, and how strictly.
struct PassGridOptions {
  /// A test is passed unless it rejects at this level.
  double significance = 0.05;
  /// Tests every forecast, as Zahl (2022) does, although overlapping ones fail by construction.
  bool overlapping = false;
};

/// Each matrix is targets x levels.
struct PassGrid {
  /// The backtest's quantile levels, one for each column.
  std::vector<double> levels{};
  /// The p-values of Kupiec's test.
  Matrix<double> kupiec{};
  /// Those of Christoffersen's test of conditional coverage.
  Matrix<double> christoffersen{};
  /// How many of the two do not reject.
  Eigen::MatrixXi passed{};
};

/// Both coverage tests for every target and level of a backtest at one step, on forecasts that do
/// not overlap. Throws `InputError` if the backtest kept no quantiles or has no forecast.
inline PassGrid pass_grid(const BacktestResult& result, Index step,
                          const PassGridOptions& options = {}) {
  constexpr detail::Check check("pass_grid");
  check.level("the significance", options.significance);
  PassGrid grid{.levels = result.levels()};
  check.that(!grid.levels.empty(), "the backtest kept no quantiles; give it some levels");
  grid.kupiec.resize(result.target_count(), std::ssize(grid.levels));
  grid.christoffersen.resizeLike(grid.kupiec);
  grid.passed.resizeLike(grid.kupiec);
  for (Index target = 0; target < result.target_count(); ++target) {
    for (Index k = 0; k < std::ssize(grid.levels); ++k) {
      const double level = grid.levels[k];
      OriginSeries hits = result.hits(step, level, target);
      if (!options.overlapping) {
        hits = every_nth(hits, (step + hits.stride() - 1) / hits.stride());
      }
      const TestResult rate = kupiec(hits, level);
      const TestResult both = christoffersen(hits, level).conditional;
      grid.kupiec(target, k) = rate.p_value;
      grid.christoffersen(target, k) = both.p_value;
      grid.passed(target, k) = (rate.rejects(options.significance) ? 0 : 1) +
                               (both.rejects(options.significance) ? 0 : 1);
    }
  }
  return grid;
}

}  // namespace creditcycle
