#pragma once

#include <creditcycle/core/detail/laws.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/number_functions.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace creditcycle::detail::satellite {

/// The rate whose signal sqrt(rate + offset) this is, held between 0 and 1.
inline double rate_at(double offset, double signal) {
  return signal <= 0 ? 0 : std::clamp((signal * signal) - offset, 0.0, 1.0);
}

/// The mean of `rate_at` for a normal signal, in closed form.
template <Number T>
T mean_rate(double offset, const T& location, const T& variance) {
  using std::exp;
  using std::sqrt;
  // E max(z^2 - edge^2, 0), over positive z.
  const auto beyond = [&](double edge) -> T {
    const T excess = (location * location) + variance - (edge * edge);
    if (value_of(variance) <= 0) {
      return value_of(location) > edge ? excess : T(0 * excess);
    }
    const T deviation = sqrt(variance);
    const T score = (location - edge) / deviation;
    const T density = exp(-0.5 * score * score) / sqrt(2 * std::numbers::pi);
    return (excess * normal_cdf_of<T>(score)) + (deviation * (location + edge) * density);
  };
  return beyond(std::sqrt(offset)) - beyond(std::sqrt(1 + offset));
}

struct RateLaw {
  double offset;
  NormalLaw signal;

  [[nodiscard]] double mean() const {
    return std::clamp(mean_rate(offset, signal.location, signal.deviation * signal.deviation), 0.0,
                      1.0);
  }
  [[nodiscard]] double quantile(double p) const { return rate_at(offset, signal.quantile(p)); }
  [[nodiscard]] double cdf(double x) const {
    if (signal.deviation == 0) {
      return x >= rate_at(offset, signal.location) ? 1 : 0;
    }
    return x < 0 ? 0 : x >= 1 ? 1 : signal.cdf(std::sqrt(x + offset));
  }
  [[nodiscard]] double expectation(RealFunction function) const {
    return signal.expectation([&](double value) { return function(rate_at(offset, value)); });
  }
};

}  // namespace creditcycle::detail::satellite
