#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail {

/// The largest count for which binomial probabilities are computed.
inline constexpr double most_obligors = 1e10;

/// Calls `visit(count, probability)` for the counts of Binomial(trials, p), from the mode outwards,
/// until it returns false or what is left is below `negligible`.
template <std::predicate<double, double> Visit>
void visit_binomial(double trials, double p, double negligible, Visit visit) {
  if (p <= 0 || p >= 1) {
    visit(p <= 0 ? 0 : trials, 1.0);
    return;
  }
  const double odds = p / (1 - p);
  double low = (std::min)(std::floor((trials + 1) * p), trials);
  double high = low;
  double at_low = low == 0 ? std::exp(trials * std::log1p(-p)) : binomial_pmf(low, trials, p);
  double at_high = at_low;
  bool more = visit(low, at_low);
  while (more && at_low + at_high > negligible) {
    at_high *= odds * (trials - high) / (high + 1);
    at_low *= low / (trials - low + 1) / odds;
    more = (high == trials || visit(++high, at_high)) && (low == 0 || visit(--low, at_low));
  }
}

/// A draw from Binomial(trials, p), by inversion. Where the variance exceeds a million, and the
/// skewness is so below 0.001, it is a rounded normal.
inline double draw_binomial(Random& random, double trials, double p) {
  if (const double variance = trials * p * (1 - p); variance > 1e6) {
    return std::round((trials * p) + (std::sqrt(variance) * random.normal()));
  }
  double left = random.uniform();
  double drawn = std::round(trials * p);  // Stands if rounding leaves the total short of 1.
  visit_binomial(trials, p, 1e-18, [&](double count, double probability) {
    left -= probability;
    drawn = left <= 0 ? count : drawn;
    return left > 0;
  });
  return drawn;
}

}  // namespace creditcycle::detail
