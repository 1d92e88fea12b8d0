#pragma once

#include <creditcycle/core/detail/laws.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <cmath>

// Confidence bounds that leave probability `tail` outside. Beyond `many` events the incomplete beta
// and gamma functions converge slowly, and closed forms agree with the exact bounds to five digits.
namespace creditcycle::detail::migration {

inline constexpr double many = 20'000;

/// The lower bound of Clopper and Pearson (1934); for many events, Wilson's with its correction
/// for continuity.
inline double binomial_lower(double events, double trials, double tail) {
  if (events <= 0) {
    return 0;
  }
  if ((std::min)(events, trials - events) < many) {
    return beta_quantile(tail, events, trials - events + 1);
  }
  const double z = -normal_quantile(tail);
  const double x = events - 0.5;
  return (x + (z * z / 2) - (z * std::sqrt((x * (trials - x) / trials) + (z * z / 4)))) /
         (trials + (z * z));
}

inline double binomial_upper(double events, double trials, double tail) {
  return 1 - binomial_lower(trials - events, trials, tail);
}

/// The quantile of a gamma law, from which Garwood's (1936) bounds for a Poisson mean follow; for
/// a large shape, by Wilson and Hilferty's cube.
inline double gamma_quantile(double p, double shape) {
  if (shape <= 0) {
    return 0;
  }
  if (shape < many) {
    const auto cdf = [shape](double x) { return 1 - chi_squared_survival(2 * x, 2 * shape); };
    return invert_cdf(cdf, p, 0, shape + (10 * std::sqrt(shape)) + 50);
  }
  const double variance = 1 / (9 * shape);
  return shape * std::pow(1 - variance + (normal_quantile(p) * std::sqrt(variance)), 3);
}

}  // namespace creditcycle::detail::migration
