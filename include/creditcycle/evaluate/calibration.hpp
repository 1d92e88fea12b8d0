#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/binomial.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/numeric/integrate.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>
#include <vector>

// Tests of a PD against the defaults that followed. All are one-sided: a small p-value says that
// the PD is too low.
namespace creditcycle {

/// How dependent `binomial_test` takes the defaults to be, and how strict it is.
struct BinomialTestOptions {
  /// The asset correlation of a one-factor model. At 0 the defaults are independent.
  double correlation = 0;
  /// Of the critical count.
  double confidence = 0.99;
};

/// The statistic is the number of defaults.
struct BinomialTestResult : TestResult {
  /// The obligors times the PD.
  double expected = 0;
  /// The fewest defaults that reject the PD; one more than the obligors if no number does.
  double critical_count = 0;
};

namespace detail {

inline void check_grade(const Check& check, double defaults, double obligors, double pd) {
  check.within("the number of obligors", obligors, 1, most_obligors);
  check.within("the number of defaults", defaults, 0, obligors);
  for (const double count : {defaults, obligors}) {
    if (count != std::floor(count)) {
      check.fail("a count", count, "a whole number");
    }
  }
  check.level("the PD", pd);
}

/// A count as `TestResult` holds it.
inline std::ptrdiff_t observed(double count) {
  constexpr std::ptrdiff_t most = (std::numeric_limits<std::ptrdiff_t>::max)();
  return count < static_cast<double>(most) ? static_cast<std::ptrdiff_t>(count) : most;
}

/// P(X >= defaults), where the obligors default independently given a normal factor.
inline double default_count_survival(double defaults, double obligors, double pd,
                                     double correlation) {
  const double others = obligors - defaults + 1;
  if (defaults <= 0 || correlation == 0) {
    return defaults <= 0 ? 1 : beta_cdf(pd, defaults, others);
  }
  const double threshold = normal_quantile(pd);
  const double loading = std::sqrt(correlation);
  const double own = std::sqrt(1 - correlation);
  const auto given_factor = [&](double z) {
    const double score = (threshold + (loading * z)) / own;
    return normal_pdf(z) * incomplete_beta(defaults, others, normal_cdf(score), normal_cdf(-score));
  };
  // In a large grade the integrand leaps where the conditional PD passes the default rate.
  const double leap = ((own * normal_quantile(defaults / (obligors + 1))) - threshold) / loading;
  return (std::min)(integrate(given_factor, {-9, -3, 0, 3, 9, 38, std::clamp(leap, -9.0, 38.0)}),
                    1.0);
}

}  // namespace detail

/// The Jeffreys test: the p-value is the Beta(defaults + 1/2, obligors - defaults + 1/2)
/// distribution function at the PD, and the statistic is the default rate. It takes defaults as
/// independent, so in a bad year it rejects a sound PD too. Throws `InputError` unless the counts
/// are whole, there is an obligor, and the PD is above 0 and below 1.
inline TestResult jeffreys_test(double defaults, double obligors, double pd) {
  detail::check_grade(detail::Check("jeffreys_test"), defaults, obligors, pd);
  return {.name = "Jeffreys",
          .statistic = defaults / obligors,
          .p_value = detail::beta_cdf(pd, defaults + 0.5, obligors - defaults + 0.5),
          .observations = detail::observed(obligors)};
}

/// The exact binomial test: the p-value is the chance of this many defaults or more. With a
/// correlation, it is averaged over the factor of a one-factor model (Basel Committee, 2005).
/// Throws as `jeffreys_test` does, and unless the correlation is in [0, 1).
inline BinomialTestResult binomial_test(double defaults, double obligors, double pd,
                                        const BinomialTestOptions& options = {}) {
  constexpr detail::Check check("binomial_test");
  detail::check_grade(check, defaults, obligors, pd);
  check.level("the confidence", options.confidence);
  if (std::isnan(options.correlation) || options.correlation < 0 || options.correlation >= 1) {
    check.fail("the correlation", options.correlation, "at least 0 and below 1");
  }
  const auto survival = [&](double count) {
    return detail::default_count_survival(count, obligors, pd, options.correlation);
  };
  double passes = 0;
  double rejects = obligors + 1;
  while (rejects - passes > 1) {
    const double count = std::floor((passes + rejects) / 2);
    if (survival(count) <= 1 - options.confidence) {
      rejects = count;
    } else {
      passes = count;
    }
  }
  return {{.name = options.correlation > 0 ? "Binomial with correlation" : "Binomial",
           .statistic = defaults,
           .p_value = survival(defaults),
           .observations = detail::observed(obligors)},
          obligors * pd,
          rejects};
}

namespace detail {

inline TestResult test_mean_excess(Vector<double> excess, const Vector<double>& pds) {
  constexpr Check check("normal_test");
  check.equal("the number of PDs", pds.size(), excess.size());
  check.between("the number of periods", excess.size(), 2, Limits::values);
  const auto is_rate = [](double rate) { return rate >= 0 && rate <= 1; };
  check.each("the default rates", excess, is_rate, "a fraction between 0 and 1");
  check.each("the PDs", pds, is_rate, "a fraction between 0 and 1");
  const auto n = static_cast<double>(excess.size());
  double mean = 0;
  double size = 0;
  for (Index t = 0; t < excess.size(); ++t) {
    size = (std::max)({size, excess(t), pds(t)});
    excess(t) -= pds(t);
    mean += excess(t) / n;
  }
  double variance = 0;
  for (const double value : excess) {
    variance += (value - mean) * (value - mean) / (n - 1);
  }
  TestResult test{.name = "Normal test", .observations = excess.size()};
  const double rounding = 1e-12 * size;
  if (std::sqrt(variance) > rounding) {
    test.statistic = mean / std::sqrt(variance / n);
  } else {
    test.warnings.emplace_back("the rate differs from the PD by the same amount in every period");
    test.statistic = std::abs(mean) > rounding ? mean * std::numeric_limits<double>::infinity() : 0;
  }
  test.p_value = normal_cdf(-test.statistic);
  if (excess.size() < 5) {
    test.warnings.emplace_back("on fewer than 5 periods the p-value is rough");
  }
  return test;
}

}  // namespace detail

/// The normal test of one grade over several periods (Basel Committee, 2005): the mean of rate less
/// PD over its standard error. Defaults may be dependent within a period, but not between periods.
/// Throws `InputError` unless there are two periods or more, each with a rate and a PD in [0, 1].
template <NumberSeries Rates, NumberSeries Pds>
TestResult normal_test(const Rates& default_rates, const Pds& pds) {
  return detail::test_mean_excess(detail::to_vector(default_rates), detail::to_vector(pds));
}

}  // namespace creditcycle
