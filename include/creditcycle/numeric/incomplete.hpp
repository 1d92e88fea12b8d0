#pragma once

#include <unsupported/Eigen/SpecialFunctions>

#include <cmath>
#include <concepts>
#include <limits>
#include <numbers>
#include <utility>

// The incomplete beta and gamma functions, for parameters of any size. Eigen's own stop after a
// fixed number of terms, which is too few beyond about a million.
namespace creditcycle::detail {

/// log Gamma(x) for x > 0. Unlike `std::lgamma` it writes no global sign, so threads may share it.
inline double log_gamma(double x) { return Eigen::numext::lgamma(x); }

/// log(m^k exp(-m) / k!) for real k > 0 and m > 0. In Loader's (2000) saddle-point form no large
/// terms cancel.
inline double log_poisson(double k, double m) {
  if (k < 16) {
    return (k * std::log(m)) - m - log_gamma(k + 1);
  }
  const double r = 1 / (k * k);
  const double stirling =
      (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r / 1188)))) / k;
  const double excess = (m - k) / k;
  const double log_ratio = excess > -0.5 ? std::log1p(excess) : std::log(m / k);
  return (k * (log_ratio - excess)) - stirling - (0.5 * std::log(2 * std::numbers::pi * k));
}

/// (a + b)! / (a! b!) x^a y^b, for positive a, b and x + y = 1.
inline double binomial_term(double a, double b, double x, double y) {
  const double n = a + b;
  return std::exp(log_poisson(a, n * x) + log_poisson(b, n * y) - log_poisson(n, n));
}

/// first + a(1) / (b(1) + a(2) / (b(2) + ...)) by Lentz's method, where `term(m)` is {a(m), b(m)}.
template <std::invocable<double> Term>
double continued_fraction(double first, Term term) {
  constexpr double tiny = 1e-300;
  double value = first;
  double upper = first;
  double lower = 0;
  double change = 0;
  for (int m = 1; m < 10'000'000 && std::abs(change - 1) > 5e-16; ++m) {
    const auto [a, b] = term(m);
    lower = b + (a * lower);
    lower = 1 / (lower == 0 ? tiny : lower);
    upper = b + (a / upper);
    upper = upper == 0 ? tiny : upper;
    change = upper * lower;
    value *= change;
  }
  return value;
}

/// The regularised incomplete beta function at x, by the continued fraction of DiDonato and Morris
/// (1992). It takes y = 1 - x too, so that neither loses digits near 1.
inline double incomplete_beta(double a, double b, double x, double y) {
  if (x <= 0 || y <= 0) {
    return x <= 0 ? 0 : 1;
  }
  const bool mirrored = x * (b + 1) > y * (a + 1);
  if (mirrored) {
    std::swap(a, b);
    std::swap(x, y);
  }
  const double shift = (a * y) - (b * x) + 1;
  const double fraction = continued_fraction(a * shift / (a + 1), [=](double m) {
    const double span = a + (2 * m) - 1;
    const double share = m * (b - m) * x / span;
    return std::pair((a + m - 1) / span * (a + b + m - 1) * x * share,
                     m + share + ((a + m) / (span + 2) * (shift + (m * (1 + y)))));
  });
  const double tail = a / (a + b) * b * binomial_term(a, b, x, y) / fraction;
  return mirrored ? 1 - tail : tail;
}

/// The regularised upper incomplete gamma function, for finite x > 0.
inline double upper_incomplete_gamma(double a, double x) {
  if (a > 1e10) {
    // Wilson and Hilferty's cube root, whose error is of the order 1 / a.
    return 0.5 * std::erfc((std::cbrt(x / a) - 1 + (1 / (9 * a))) * std::sqrt(4.5 * a));
  }
  const double density = std::exp(log_poisson(a, x));
  if (x > a + 1) {
    const auto term = [=](double m) { return std::pair(m * (a - m), x - a + (2 * m) + 1); };
    return a * density / continued_fraction(x - a + 1, term);
  }
  double sum = 1;
  double term = 1;
  for (int m = 1; term > 1e-3 * std::numeric_limits<double>::epsilon() * sum; ++m) {
    term *= x / (a + m);
    sum += term;
  }
  return 1 - (density * sum);
}

}  // namespace creditcycle::detail
