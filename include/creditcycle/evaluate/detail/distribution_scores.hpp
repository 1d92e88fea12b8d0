#pragma once

#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/detail/abilities.hpp>
#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/evaluate/backtest_result.hpp>
#include <creditcycle/evaluate/crps.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

namespace creditcycle::detail::backtesting {

/// A forecast that has only quantiles is read at 65 of them.
template <HasQuantiles F>
Distribution marginal_of(const F& forecast, Index row, Index target) {
  if constexpr (HasDistribution<F>) {
    return forecast.distribution(row + 1, target);
  } else {
    std::vector<double> levels;
    std::vector<double> values;
    for (int eighths = -32; eighths <= 32; ++eighths) {
      levels.push_back(normal_cdf(eighths / 8.0));
      values.push_back(to_matrix(forecast.quantile(levels.back()))(row, target));
    }
    std::sort(values.begin(), values.end());
    return Distribution::quantile_grid(std::move(levels), std::move(values));
  }
}

/// Scores a window whose tables are kept. Where the outcome itself has a probability, as a count
/// has, the transform is drawn evenly across that step, so that it is uniform under a true model.
template <HasPoint F>
void score_distributions(const F& forecast, BacktestRecord& record, Index i) {
  for (Index target = 0; target < record.targets; ++target) {
    [[maybe_unused]] Random random(record.origins[i], target);
    for (Index step = 1; step <= record.windows[i].steps; ++step) {
      const Index cell = record.cell(step, target);
      const double y = record.actual(cell, i);
      record.crps(cell, i) = std::abs(y - record.tables[0](cell, i));
      record.pit(cell, i) = missing<double>;
      if constexpr (HasQuantiles<F>) {
        const double share = random.uniform();
        if (has_quantiles(forecast) && !std::isnan(y)) {
          const Distribution marginal = marginal_of(forecast, step - 1, target);
          const double rounding =
              (record.tie_tolerance * std::abs(y)) + (std::numeric_limits<double>::min)();
          record.crps(cell, i) = crps(marginal, y);
          record.pit(cell, i) = std::clamp(
              std::lerp(marginal.cdf(y - rounding), marginal.cdf(y + rounding), share), 0.0, 1.0);
        }
      }
    }
  }
}

}  // namespace creditcycle::detail::backtesting
