#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/evaluate/backtest_result.hpp>
#include <creditcycle/evaluate/scores.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace creditcycle {

/// The mean of |hit rate - level| over the levels (Zahl, 2022, eq. 6.1), as a fraction.
struct CoverageDeviation {
  /// Over every level.
  double all = 0;
  /// Over the levels between the tails; empty if there is none.
  std::optional<double> centre{};
  /// Over the levels in both tails; empty if there is none.
  std::optional<double> tails{};
  /// One for each level.
  std::vector<double> hit_rates{};
};

/// The tails are the levels up to `tail` and from 1 - `tail` on. Throws `InputError` unless there
/// is a rate in [0, 1] for each of one or more levels.
inline CoverageDeviation coverage_deviation(const std::vector<double>& hit_rates,
                                            const std::vector<double>& levels, double tail = 0.1) {
  constexpr detail::Check check("coverage_deviation");
  check.that(!levels.empty(), "there are no quantile levels; at least one is needed");
  check.equal("the number of hit rates", std::ssize(hit_rates), std::ssize(levels));
  check.within("the tail", tail, 0, 0.5);
  struct Mean {
    double sum = 0;
    double count = 0;
    [[nodiscard]] std::optional<double> value() const {
      return count > 0 ? std::optional(sum / count) : std::nullopt;
    }
  };
  Mean centre;
  Mean tails;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    check.level("a level", levels[k]);
    check.within("a hit rate", hit_rates[k], 0, 1);
    // The margin is for the rounding of 1 - level.
    Mean& part = (std::min)(levels[k], 1 - levels[k]) <= tail * (1 + 1e-9) ? tails : centre;
    part.sum += std::abs(hit_rates[k] - levels[k]);
    part.count += 1;
  }
  return {.all = (centre.sum + tails.sum) / (centre.count + tails.count),
          .centre = centre.value(),
          .tails = tails.value(),
          .hit_rates = hit_rates};
}

/// The same over all the levels and forecasts of a backtest, at one step.
inline CoverageDeviation coverage_deviation(const BacktestResult& result, Index step,
                                            Index target = 0, double tail = 0.1) {
  std::vector<double> rates;
  for (const double level : result.levels()) {
    const OriginSeries hits = result.hits(step, level, target);
    detail::check_scored(detail::Check("coverage_deviation"), hits);
    const Vector<double> values = hits.values();
    const auto count = std::count(values.data(), values.data() + values.size(), 1.0);
    rates.push_back(static_cast<double>(count) / static_cast<double>(values.size()));
  }
  return coverage_deviation(rates, result.levels(), tail);
}

}  // namespace creditcycle
