#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/laws.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/simpson.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <cmath>
#include <string>

namespace creditcycle {

/// How prudent the bounds on the PDs of grades with few defaults are.
struct LowDefaultOptions {
  /// The level of the one-sided upper bounds, between 0 and 1.
  double confidence = 0.9;
  /// The asset correlation. With 0, defaults are independent.
  double correlation = 0;
};

namespace detail::credit {

/// The PD at which `defaults` or fewer among `obligors` have a chance of 1 - confidence. Given the
/// factor, that chance is the upper tail of a beta law at the conditional PD.
inline double prudent_pd(double obligors, double defaults, const LowDefaultOptions& options) {
  if (defaults == obligors) {
    return 1;
  }
  const double a = defaults + 1;
  const double b = obligors - defaults;
  if (options.correlation == 0) {
    return beta_quantile(options.confidence, a, b);
  }
  const double loading = std::sqrt(options.correlation);
  const double spread = std::sqrt(1 - options.correlation);
  // Outside these probits the beta law is 0 or 1, so only the factors between them are summed.
  constexpr double far = 8.5;
  const double least = normal_quantile(beta_quantile(1e-12, a, b));
  const double most = -normal_quantile(beta_quantile(1e-12, b, a));
  const auto chance_of_more = [&](double pd) {
    const double threshold = normal_quantile(pd);
    const auto factor_at = [&](double probit) {
      return std::clamp(((spread * probit) - threshold) / loading, -far, far);
    };
    const auto density = [&](double z) {
      return normal_pdf(z) * beta_cdf(normal_cdf((threshold + (loading * z)) / spread), a, b);
    };
    return simpson(density, factor_at(least), factor_at(most), 400) + normal_cdf(-factor_at(most));
  };
  return invert_cdf(chance_of_more, options.confidence, 1e-300, 1 - 1e-15);
}

}  // namespace detail::credit

/// The most prudent PDs of Pluto and Tasche (2005), for grades from best to worst, over one period.
/// A grade's PD is the upper confidence bound of that grade pooled with all worse ones. Throws
/// `InputError` unless the counts are whole, with no more defaults than obligors.
template <NumberSeries Obligors, NumberSeries Defaults>
Vector<double> most_prudent_pds(const Obligors& obligors, const Defaults& defaults,
                                const LowDefaultOptions& options = {}) {
  constexpr detail::Check check("most_prudent_pds");
  const Vector<double> held = detail::to_vector(obligors);
  const Vector<double> failed = detail::to_vector(defaults);
  check.rows(held.size(), 1);
  check.equal("the number of counts of defaults", failed.size(), held.size());
  const auto is_count = [](double x) { return x >= 0 && x <= 1e8 && x == std::floor(x); };
  check.each("the obligors", held, is_count, "a whole number up to 1e8");
  check.each("the defaults", failed, is_count, "a whole number up to 1e8");
  check.level("the confidence", options.confidence);
  check.within("the correlation", options.correlation, 0, 0.99);
  Vector<double> pds(held.size());
  for (Index grade = 0; grade < held.size(); ++grade) {
    if (failed(grade) > held(grade)) {
      check.fail("row " + std::to_string(grade) + " of the defaults", failed(grade),
                 "at most the obligors");
    }
  }
  for (Index grade = 0; grade < held.size(); ++grade) {
    const Index pooled = held.size() - grade;
    pds(grade) =
        detail::credit::prudent_pd(held.tail(pooled).sum(), failed.tail(pooled).sum(), options);
  }
  return pds;
}

}  // namespace creditcycle
