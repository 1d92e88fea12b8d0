#pragma once

#include <creditcycle/core/error.hpp>

#include <cmath>
#include <limits>
#include <numbers>

namespace creditcycle {

/// The standard normal density, exp(-z^2 / 2) / sqrt(2 pi).
inline double normal_pdf(double z) {
  return std::exp(-0.5 * z * z) * (std::numbers::inv_sqrtpi / std::numbers::sqrt2);
}

/// P(Z <= z) for a standard normal Z, with full relative accuracy in the lower tail.
inline double normal_cdf(double z) { return 0.5 * std::erfc(-z / std::numbers::sqrt2); }

/// The inverse of `normal_cdf`, to rounding: infinite at 0 and 1. Throws `InputError` outside them.
inline double normal_quantile(double p) {
  if (std::isnan(p) || p < 0 || p > 1) {
    throw InputError("normal_quantile: the probability must be between 0 and 1");
  }
  const double tail = p < 0.5 ? p : 1 - p;
  if (tail == 0 || tail == 0.5) {
    return tail == 0 ? std::copysign(std::numeric_limits<double>::infinity(), p - 0.5) : 0;
  }
  // Abramowitz and Stegun's 26.2.23 is within 5e-4, and each Halley step cubes that.
  const double t = std::sqrt(-2 * std::log(tail));
  double z = ((2.515517 + (t * (0.802853 + (t * 0.010328)))) /
              (1 + (t * (1.432788 + (t * (0.189269 + (t * 0.001308))))))) -
             t;
  for (int i = 0; i < 2; ++i) {
    const double newton = (normal_cdf(z) - tail) / normal_pdf(z);
    z -= newton / (1 + (0.5 * z * newton));
  }
  return p < 0.5 ? z : -z;
}

}  // namespace creditcycle
