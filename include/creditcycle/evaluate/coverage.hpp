#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/evaluate/origin_series.hpp>
#include <creditcycle/evaluate/scores.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// The statistic is the likelihood ratio, which is chi-squared with one degree of freedom.
struct KupiecResult : TestResult {
  /// The outcomes that lay below their quantile.
  Index hits = 0;
  /// The level times the number of forecasts.
  double expected = 0;
  /// The binomial probability of all counts that are no likelier than this one.
  double exact_p_value = 1;
};

/// The two likelihood-ratio tests of `christoffersen`.
struct ChristoffersenResult {
  /// Against a first-order Markov chain of hits.
  TestResult independence{};
  /// Kupiec's statistic on all the hits plus that of independence.
  TestResult conditional{};
};

/// Each test on a line of its own.
inline std::ostream& operator<<(std::ostream& out, const ChristoffersenResult& result) {
  return out << result.independence << '\n' << result.conditional;
}

namespace detail {

/// The number of hits. Throws `InputError` on a bad level, no values, or one that is not 0 or 1.
inline Index count_hits(const Check& check, const OriginSeries& hits, double level) {
  check.level("the level", level);
  check_scored(check, hits);
  const Vector<double> values = hits.values();
  check.each("the hits", values, [](double hit) { return hit == 0 || hit == 1; }, "0 or 1");
  return std::count(values.data(), values.data() + values.size(), 1.0);
}

/// Twice the log-likelihood ratio of the observed share of hits against the probability `p`.
inline double binomial_deviance(double hits, double count, double p) {
  const auto part = [](double found, double expected) {
    return found > 0 ? found * std::log(found / expected) : 0;
  };
  return (std::max)(2 * (part(hits, count * p) + part(count - hits, count * (1 - p))), 0.0);
}

inline TestResult coverage_test(std::string name, double statistic, double degrees,
                                const OriginSeries& hits) {
  TestResult test{.name = std::move(name),
                  .statistic = statistic,
                  .p_value = chi_squared_survival(statistic, degrees),
                  .degrees_of_freedom = degrees,
                  .observations = hits.size()};
  warn_of_overlap(test, hits);
  if (hits.ties() > 0) {
    test.warnings.push_back("ties, which are not hits: " + std::to_string(hits.ties()));
  }
  return test;
}

}  // namespace detail

/// Kupiec's (1995) likelihood-ratio test that hits occur at the rate `level`.
inline KupiecResult kupiec(const OriginSeries& hits, double level) {
  const Index count = detail::count_hits(detail::Check("kupiec"), hits, level);
  const auto n = static_cast<double>(hits.size());
  const auto k = static_cast<double>(count);
  // The margin keeps rounding from splitting counts that are equally likely.
  const double observed = detail::binomial_pmf(k, n, level) * (1 + 1e-7);
  double exact = 0;
  for (Index other = 0; other <= hits.size(); ++other) {
    const double chance = detail::binomial_pmf(static_cast<double>(other), n, level);
    exact += chance <= observed ? chance : 0;
  }
  return {detail::coverage_test("Kupiec", detail::binomial_deviance(k, n, level), 1, hits), count,
          n * level, (std::min)(exact, 1.0)};
}

/// Christoffersen's (1998) tests that hits are independent, and also occur at the rate `level`.
/// Only neighbouring origins form a pair, so none spans a gap.
inline ChristoffersenResult christoffersen(const OriginSeries& hits, double level) {
  const Index count = detail::count_hits(detail::Check("christoffersen"), hits, level);
  const std::vector<Index> origins = hits.origins();
  const Vector<double> values = hits.values();
  std::array<double, 2> pairs{};  // by the earlier outcome
  std::array<double, 2> later_hits{};
  for (Index i = 1; i < hits.size(); ++i) {
    if (origins[i] - origins[i - 1] == hits.stride()) {
      const std::size_t earlier = values(i - 1) == 1 ? 1 : 0;
      pairs[earlier] += 1;
      later_hits[earlier] += values(i);
    }
  }
  const double rate = (later_hits[0] + later_hits[1]) / (std::max)(pairs[0] + pairs[1], 1.0);
  const double dependence = detail::binomial_deviance(later_hits[0], pairs[0], rate) +
                            detail::binomial_deviance(later_hits[1], pairs[1], rate);
  const double coverage = detail::binomial_deviance(static_cast<double>(count),
                                                    static_cast<double>(hits.size()), level);
  ChristoffersenResult result{
      detail::coverage_test("Christoffersen's independence", dependence, 1, hits),
      detail::coverage_test("Christoffersen's conditional coverage", coverage + dependence, 2,
                            hits)};
  if (pairs[0] == 0 || pairs[1] == 0) {
    result.independence.warnings.emplace_back(
        "nothing follows a hit, or nothing a miss, so dependence cannot be seen");
  }
  return result;
}

}  // namespace creditcycle
