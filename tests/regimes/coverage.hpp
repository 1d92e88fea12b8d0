#pragma once

#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/random.hpp>

#include "support/test.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace regime_test {

/// Simulated: y(t) = level(s) + persistence y(t-1) + noise(s) e(t), where s stays with chance 0.85.
inline Eigen::VectorXd switching_series(cc::Index rows, cc::Random& random, double gap,
                                        double persistence, double high_noise) {
  Eigen::VectorXd y(rows);
  bool high = false;
  double last = 0;
  for (cc::Index t = -50; t < rows; ++t) {
    high = high != (random.uniform() > 0.85);
    last = (persistence * last) + (high ? gap + (high_noise * random.normal()) : random.normal());
    y(std::max<cc::Index>(t, 0)) = last;
  }
  return y;
}

/// Simulated: y(t) = (1 - G)(strength + 0.6 y(t-1)) + G (-strength + 0.2 y(t-1)) + e(t), where G is
/// logistic in 4 y(t-1).
inline Eigen::VectorXd smooth_series(cc::Index rows, cc::Random& random, double strength) {
  Eigen::VectorXd y(rows);
  double last = 0;
  for (cc::Index t = -50; t < rows; ++t) {
    const double g = 1 / (1 + std::exp(-4 * last));
    last = std::lerp(strength + (0.6 * last), -strength + (0.2 * last), g) + random.normal();
    y(std::max<cc::Index>(t, 0)) = last;
  }
  return y;
}

/// The share of outcomes `step` ahead within the 90% band of a fit to 30 rows, over the sound fits.
template <cc::Model M, std::invocable<cc::Index, cc::Random&> Series>
double coverage(const M& model, const Series& series, int samples, cc::Index step = 1) {
  double sound = 0;
  double inside = 0;
  for (int i = 0; i < samples; ++i) {
    cc::Random random(7, static_cast<std::uint64_t>(i));
    const Eigen::VectorXd y = series(30 + step, random);
    if (const auto fit = model.fit(cc::Sample(y.head(30))); fit.status() != cc::Status::unsound) {
      const double level = fit.forecast(step).distribution(step).cdf(y(29 + step));
      sound += 1;
      inside += level > 0.05 && level < 0.95 ? 1 : 0;
    }
  }
  return inside / sound;
}

}  // namespace regime_test
