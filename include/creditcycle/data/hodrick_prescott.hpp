#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <concepts>
#include <vector>

namespace creditcycle {

/// The two parts that sum to a series.
struct TrendCycle {
  Vector<double> trend{};
  Vector<double> cycle{};
};

namespace detail {

// With D the second difference, the cycle is D'z where (I + lambda DD') z = lambda Dy. Solving for
// it, and not for the trend, keeps the level and the slope of y out of the rounding error.
template <std::same_as<double> T>
TrendCycle split_trend(const Vector<T>& y, double lambda) {
  constexpr Check check("hodrick_prescott");
  check.within("lambda", lambda, 0, 1e12);
  check.rows(y.size(), 3);
  check.finite("the series", y);
  const Index n = y.size();

  // L D L' of the five bands, with row i centred on y(i - 1) and two rows of zeros at each end.
  std::vector<T> near(n + 2);
  std::vector<T> far(n + 2);
  std::vector<T> pivot(n + 2);
  std::vector<T> z(n + 2);
  for (Index i = 2; i < n; ++i) {
    pivot[i] =
        1 + (6 * lambda) - (near[i - 1] * near[i - 1] * pivot[i - 1]) - (far[i - 2] * lambda);
    near[i] = -lambda * (4 + near[i - 1]) / pivot[i];
    far[i] = lambda / pivot[i];
    z[i] = (lambda * ((y(i) - y(i - 1)) - (y(i - 1) - y(i - 2)))) - (near[i - 1] * z[i - 1]) -
           (far[i - 2] * z[i - 2]);
  }
  for (Index i = n - 1; i >= 2; --i) {
    z[i] = (z[i] / pivot[i]) - (near[i] * z[i + 1]) - (far[i] * z[i + 2]);
  }
  TrendCycle parts{Vector<T>(n), Vector<T>(n)};
  for (Index t = 0; t < n; ++t) {
    parts.cycle(t) = z[t] - (2 * z[t + 1]) + z[t + 2];
    parts.trend(t) = y(t) - parts.cycle(t);
  }
  check.finite("the trend", parts.trend);
  return parts;
}

}  // namespace detail

/// The trend that minimises sum (y - trend)^2 + lambda sum (second difference of trend)^2, in O(n).
/// 1600 suits quarters; Ravn and Uhlig (2002) give 6.25 for years and 129600 for months. Every
/// value depends on later rows, so a backtest must filter inside each window. Throws `InputError`
/// for a gap or fewer than three rows.
template <NumberSeries Values>
TrendCycle hodrick_prescott(const Values& series, double lambda = 1600) {
  return detail::split_trend(detail::to_vector(series), lambda);
}

}  // namespace creditcycle
