#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/evaluate/berkowitz.hpp>
#include <creditcycle/evaluate/coverage.hpp>
#include <creditcycle/evaluate/origin_series.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

// An exception is an outcome beyond its quantile: below it for a level up to one half, else above.
namespace creditcycle {

/// The simulation behind `time_between_failures`.
struct TimeBetweenFailuresOptions {
  /// The simulated histories behind the p-value.
  Index draws = 1999;
  /// The same seed gives the same histories.
  std::uint64_t seed = 1;
};

/// The statistic is Haas's likelihood ratio, and the p-value is simulated.
struct TimeBetweenFailuresResult : TestResult {
  /// The outcomes beyond their quantile.
  Index exceptions = 0;
  /// From chi-squared, as other software gives it. It rejects a true model too often.
  double asymptotic_p_value = 1;
};

/// The statistic is the standardised mean depth in the tail.
struct ShortfallTestResult : TestResult {
  /// The transforms beyond the level.
  Index exceptions = 0;
  /// The mean depth over all forecasts, divided by its expectation: 1 for a true model.
  double severity = 0;
};

namespace detail {

/// Haas's statistic, gathered one exception at a time.
struct FailureTimes {
  double rate;
  double forecasts;
  double exceptions = 0;
  double last = 0;
  double waits = 0;

  /// `position` counts from 1.
  void add(double position) {
    waits += binomial_deviance(1, position - last, rate);
    last = position;
    exceptions += 1;
  }
  [[nodiscard]] double statistic() const {
    return waits + binomial_deviance(exceptions, forecasts, rate);
  }
  [[nodiscard]] double p_value() const { return chi_squared_survival(statistic(), exceptions + 1); }
};

/// P(S >= sum), where S adds a Binomial(count, rate) number of uniform draws and `sum` > 0.
inline double uniform_sum_survival(double sum, Index count, double rate) {
  const auto n = static_cast<double>(count);
  const double most = (std::min)(n, (n * rate) + (12 * std::sqrt(n * rate)) + sum + 30);
  // Entry j is the chance that k draws exceed sum - j. Each k mixes two entries of the one before.
  std::vector<double> exceeds(static_cast<std::size_t>(std::ceil(sum)), 0.0);
  exceeds.push_back(1);
  double total = 0;
  for (int k = 1; k <= most; ++k) {
    for (std::size_t j = 0; j + 1 < exceeds.size(); ++j) {
      exceeds[j] = std::lerp(exceeds[j + 1], exceeds[j],
                             (std::min)((sum - static_cast<double>(j)) / k, 1.0));
    }
    total += binomial_pmf(k, n, rate) * exceeds[0];
  }
  return total;
}

}  // namespace detail

/// Haas's (2001) mixed test that exceptions come at the right rate and without clusters: Kupiec's
/// statistic plus a likelihood ratio for each wait, counted in forecasts. The p-value is simulated,
/// so the test holds its size on few forecasts. Throws as `kupiec` does.
inline TimeBetweenFailuresResult time_between_failures(
    const OriginSeries& hits, double level, const TimeBetweenFailuresOptions& options = {}) {
  constexpr detail::Check check("time_between_failures");
  detail::count_hits(check, hits, level);
  check.between("draws", options.draws, 99, Limits::draws);
  const detail::FailureTimes none{.rate = (std::min)(level, 1 - level),
                                  .forecasts = static_cast<double>(hits.size())};
  const std::vector<Index> origins = hits.origins();
  const Vector<double> values = hits.values();
  detail::FailureTimes seen = none;
  for (Index i = 0; i < hits.size(); ++i) {
    if (level <= 0.5 ? values(i) == 1 : values(i) == 0 && hits.at({origins[i]}).ties() == 0) {
      seen.add(static_cast<double>(i + 1));
    }
  }
  const double asymptotic = seen.p_value();
  double as_extreme = 1;
  for (Index draw = 0; draw < options.draws; ++draw) {
    Random random(options.seed, draw);
    const auto wait = [&] {
      return std::ceil(std::log(random.uniform()) / std::log1p(-none.rate));
    };
    detail::FailureTimes drawn = none;
    double position = wait();
    while (position <= none.forecasts) {
      drawn.add(position);
      position += wait();
    }
    as_extreme += drawn.p_value() <= asymptotic * (1 + 1e-9) ? 1 : 0;
  }
  TimeBetweenFailuresResult test{
      detail::coverage_test("Time between failures", seen.statistic(), seen.exceptions + 1, hits),
      static_cast<Index>(seen.exceptions), asymptotic};
  test.p_value = as_extreme / static_cast<double>(options.draws + 1);
  return test;
}

/// Du and Escanciano's (2017) backtest of the expected shortfall beyond `level`, from probability
/// integral transforms. An exception's depth is the share of the tail that it passed, and the
/// statistic is the standardised mean depth. A small p-value says that the shortfall is
/// understated. It is exact, and normal once over 2,000 exceptions are expected or found. Throws
/// `InputError` on a bad level, no values, or one outside [0, 1].
inline ShortfallTestResult expected_shortfall_test(const OriginSeries& pit, double level) {
  constexpr detail::Check check("expected_shortfall_test");
  check.level("the level", level);
  const double rate = (std::min)(level, 1 - level);
  double depth = 0;
  Index exceptions = 0;
  for (const double value : detail::transforms_of(check, pit, 1)) {
    const double beyond = level <= 0.5 ? level - value : value - level;
    depth += (std::max)(beyond, 0.0) / rate;
    exceptions += beyond > 0 ? 1 : 0;
  }
  const double expected = static_cast<double>(pit.size()) * rate;
  const double z = (depth - (expected / 2)) / std::sqrt(expected * ((1.0 / 3) - (rate / 4)));
  ShortfallTestResult test{
      {.name = "Expected shortfall", .statistic = z}, exceptions, 2 * depth / expected};
  test.observations = pit.size();
  if (expected > 2000 || exceptions > 2000) {
    test.p_value = normal_cdf(-z);
  } else if (depth > 0) {
    test.p_value = detail::uniform_sum_survival(depth, pit.size(), rate);
  }
  detail::warn_of_overlap(test, pit);
  return test;
}

}  // namespace creditcycle
