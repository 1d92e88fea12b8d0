#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <concepts>
#include <vector>

namespace creditcycle {

/// The two parts that sum to a series.
struct TrendCycle {
  /// The smooth part, in the series' units.
  Vector<double> trend{};
  /// The series less its trend.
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
  struct Row {
    T next = 0;
    T after_next = 0;
    T pivot = 0;
    T z = 0;
  };
  std::vector<Row> rows(n + 2);
  for (Index i = 2; i < n; ++i) {
    const Row& one = rows[i - 1];
    const Row& two = rows[i - 2];
    const T pivot =
        1 + (6 * lambda) - (one.next * one.next * one.pivot) - (two.after_next * lambda);
    const T curvature = (y(i) - y(i - 1)) - (y(i - 1) - y(i - 2));
    rows[i] = {.next = -lambda * (4 + one.next) / pivot,
               .after_next = lambda / pivot,
               .pivot = pivot,
               .z = (lambda * curvature) - (one.next * one.z) - (two.after_next * two.z)};
  }
  for (Index i = n - 1; i >= 2; --i) {
    Row& row = rows[i];
    row.z = (row.z / row.pivot) - (row.next * rows[i + 1].z) - (row.after_next * rows[i + 2].z);
  }
  TrendCycle parts{Vector<T>(n), Vector<T>(n)};
  for (Index t = 0; t < n; ++t) {
    parts.cycle(t) = rows[t].z - (2 * rows[t + 1].z) + rows[t + 2].z;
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
