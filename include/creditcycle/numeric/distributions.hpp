#pragma once

#include <creditcycle/core/detail/laws.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/incomplete.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

// A "survival" function is the upper tail, P(X > x). A NaN argument gives NaN.
namespace creditcycle::detail {

inline double log_choose(double n, double k) {
  return log_gamma(n + 1) - log_gamma(k + 1) - log_gamma(n - k + 1);
}

/// The regularised incomplete beta function.
inline double beta_cdf(double x, double a, double b) { return incomplete_beta(a, b, x, 1 - x); }

inline double beta_quantile(double p, double a, double b) {
  return invert_cdf([=](double x) { return beta_cdf(x, a, b); }, p, 0, 1);
}

inline double chi_squared_survival(double x, double degrees) {
  if (x <= 0 || std::isinf(x)) {
    return x <= 0 ? 1 : 0;
  }
  return std::isnan(x) ? x : upper_incomplete_gamma(degrees / 2, x / 2);
}

inline double f_survival(double x, double numerator_degrees, double denominator_degrees) {
  const double odds = numerator_degrees * x / denominator_degrees;
  return x <= 0 ? 1
                : incomplete_beta(denominator_degrees / 2, numerator_degrees / 2, 1 / (1 + odds),
                                  odds / (1 + odds));
}

/// P(|T| > |t|).
inline double student_two_sided(double t, double degrees) { return f_survival(t * t, 1, degrees); }

inline double student_survival(double t, double degrees) {
  const double tail = student_two_sided(t, degrees) / 2;
  return t > 0 ? tail : 1 - tail;
}

inline double student_quantile(double p, double degrees) {
  const double tails = 2 * (std::min)(p, 1 - p);
  if (degrees > 1000) {
    // The share below would lie so near 1 that its complement had few digits.
    const auto rising = [degrees](double t) { return -student_two_sided(t, degrees); };
    return std::copysign(invert_cdf(rising, -tails, 0, 60), p - 0.5);
  }
  const double share = beta_quantile(tails, degrees / 2, 0.5);
  return std::copysign(std::sqrt(degrees * (1 - share) / share), p - 0.5);
}

/// For 0 < p < 1.
inline double binomial_pmf(double k, double n, double p) {
  if (n > 1e4 && k > 0 && k < n) {
    return binomial_term(k, n - k, p, 1 - p);
  }
  const double ways = k == 0 || k == n ? 0 : log_choose(n, k);
  return std::exp(ways + (k * std::log(p)) + ((n - k) * std::log1p(-p)));
}

/// P(X <= k), for a whole number k.
inline double binomial_cdf(double k, double n, double p) {
  if (k < 0 || k >= n) {
    return k < 0 ? 0 : 1;
  }
  return incomplete_beta(n - k, k + 1, 1 - p, p);
}

/// The type 7 quantile of one or more finite values.
inline double sample_quantile(std::vector<double> values, double p) {
  std::sort(values.begin(), values.end());
  return sorted_quantile(values, p);
}

}  // namespace creditcycle::detail
