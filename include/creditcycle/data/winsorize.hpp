#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>

namespace creditcycle {

namespace detail {

struct WinsorBounds {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();

  /// NaN passes.
  [[nodiscard]] double clip(double value) const { return std::clamp(value, low, high); }
};

/// The mean of the values that are not missing, less and plus `limit` standard deviations. There
/// are no bounds for fewer than two values.
inline WinsorBounds winsor_bounds(const Vector<double>& series, double limit) {
  const std::span values(series.data(), static_cast<std::size_t>(series.size()));
  double scale = std::numeric_limits<double>::denorm_min();  // so that no square overflows
  for (const double value : values) {
    scale = std::fmax(scale, std::abs(value));
  }
  double count = 0;
  double mean = 0;
  double squares = 0;
  for (const double value : values) {
    if (!std::isnan(value)) {
      const double deviation = (value / scale) - mean;
      count += 1;
      mean += deviation / count;
      squares += deviation * ((value / scale) - mean);
    }
  }
  if (count < 2) {
    return {};
  }
  const double reach = limit * std::sqrt(squares / (count - 1));
  return {(mean - reach) * scale, (mean + reach) * scale};
}

}  // namespace detail

/// Moves each value that lies more than `limit` standard deviations from the mean to that distance,
/// and keeps the units and the gaps. The mean and the deviation are those of the whole series: in a
/// backtest use the transformer `Winsorize`.
template <NumberSeries Values>
Vector<double> winsorize(const Values& series, double limit = 3.5) {
  constexpr detail::Check check("winsorize");
  Vector<double> values = detail::to_vector(series);
  check.positive("the limit", limit);
  check.finite_or_missing("the series", values);
  const detail::WinsorBounds bounds = detail::winsor_bounds(values, limit);
  for (Index t = 0; t < values.size(); ++t) {
    values(t) = bounds.clip(values(t));
  }
  return values;
}

}  // namespace creditcycle
