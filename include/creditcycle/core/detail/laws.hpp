#pragma once

#include <creditcycle/core/detail/function_ref.hpp>
#include <creditcycle/core/normal.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace creditcycle::detail {

/// Hyndman and Fan's type 7 quantile of values in increasing order.
inline double sorted_quantile(std::span<const double> sorted, double p) {
  const double position = p * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  const std::size_t above = (std::min)(below + 1, sorted.size() - 1);
  return std::lerp(sorted[below], sorted[above], position - static_cast<double>(below));
}

/// The least x in [low, high] with cdf(x) >= p, to rounding. The function may jump. It takes
/// Illinois steps, and bisects whenever a round of them has not halved the bracket.
inline double invert_cdf(RealFunction cdf, double p, double low, double high) {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  constexpr double rounding = 4 * epsilon;
  constexpr int most_steps = 400;
  constexpr int steps_in_round = 3;
  enum class End : std::uint8_t { neither, lower, upper };

  double short_by = cdf(low) - p;
  if (short_by >= 0) {
    return low;
  }
  double over_by = (std::max)(cdf(high) - p, 0.0);
  double width_before_round = 2 * (high - low);
  End last_moved = End::neither;
  for (int step = 1; step <= most_steps; ++step) {
    const double width = high - low;
    const double least_step = rounding * (std::max)(std::abs(low), std::abs(high));
    if (width <= 4 * least_step) {
      break;
    }
    bool bisects = false;
    if (step % steps_in_round == 0) {
      bisects = width > 0.5 * width_before_round;
      width_before_round = width;
    }
    const double share = bisects ? 0.5 : short_by / (short_by - over_by);
    const double x = std::clamp(low + (share * width), low + least_step, high - least_step);
    // An end that stays twice in a row counts half, which draws the next step towards it.
    if (const double excess = cdf(x) - p; excess >= 0) {
      high = x;
      over_by = excess;
      if (last_moved == End::upper && short_by < -epsilon) {
        short_by *= 0.5;
      }
      last_moved = End::upper;
    } else {
      low = x;
      short_by = excess;
      if (last_moved == End::lower && short_by < -epsilon) {
        over_by *= 0.5;
      }
      last_moved = End::lower;
    }
  }
  return high;
}

struct NormalLaw {
  double location;
  double deviation;

  [[nodiscard]] double mean() const { return location; }
  [[nodiscard]] double quantile(double p) const {
    return location + (deviation * normal_quantile(p));
  }
  [[nodiscard]] double cdf(double x) const {
    return deviation > 0 ? normal_cdf((x - location) / deviation) : double(x >= location);
  }
  /// The trapezoid rule, whose error against a normal density falls exponentially with the step.
  [[nodiscard]] double expectation(RealFunction function) const {
    constexpr double step = 0.25;
    constexpr std::size_t steps_to_ten_deviations = 40;
    static const auto weights = [] {
      std::array<double, steps_to_ten_deviations + 1> half{};
      for (std::size_t i = 0; i < half.size(); ++i) {
        half[i] = step * normal_pdf(step * static_cast<double>(i));
      }
      return half;
    }();
    double sum = weights[0] * function(location);
    for (std::size_t i = 1; i < weights.size(); ++i) {
      const double distance = deviation * step * static_cast<double>(i);
      sum += weights[i] * (function(location - distance) + function(location + distance));
    }
    return sum;
  }
};

struct EmpiricalLaw {
  std::vector<double> sorted;

  [[nodiscard]] double mean() const {
    return expectation([](double x) { return x; });
  }
  [[nodiscard]] double quantile(double p) const { return sorted_quantile(sorted, p); }
  [[nodiscard]] double cdf(double x) const {
    const auto count = std::ranges::upper_bound(sorted, x) - sorted.begin();
    return static_cast<double>(count) / static_cast<double>(sorted.size());
  }
  [[nodiscard]] double expectation(RealFunction function) const {
    double sum = 0;
    for (const double x : sorted) {
      sum += function(x);
    }
    return sum / static_cast<double>(sorted.size());
  }
};

struct DiscreteLaw {
  std::vector<double> values;      ///< increasing
  std::vector<double> cumulative;  ///< ends in 1

  [[nodiscard]] double mean() const {
    return expectation([](double x) { return x; });
  }
  [[nodiscard]] double quantile(double p) const {
    return values[std::ranges::lower_bound(cumulative, p) - cumulative.begin()];
  }
  [[nodiscard]] double cdf(double x) const {
    const auto count = std::ranges::upper_bound(values, x) - values.begin();
    return count == 0 ? 0 : cumulative[count - 1];
  }
  [[nodiscard]] double expectation(RealFunction function) const {
    double sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      sum += (cumulative[i] - (i == 0 ? 0 : cumulative[i - 1])) * function(values[i]);
    }
    return sum;
  }
};

}  // namespace creditcycle::detail
