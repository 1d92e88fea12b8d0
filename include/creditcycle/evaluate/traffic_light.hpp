#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/evaluate/coverage.hpp>
#include <creditcycle/evaluate/origin_series.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle {

/// A supervisor's verdict on a number of exceptions, by its cumulative binomial probability.
enum class BaselZone {
  green,   ///< Below 95%, or no more exceptions than expected.
  yellow,  ///< From 95% on.
  red      ///< From 99.99% on.
};

/// "green", "yellow" or "red".
inline std::string_view to_string(BaselZone zone) {
  constexpr std::array<std::string_view, 3> names{"green", "yellow", "red"};
  return names.at(static_cast<std::size_t>(zone));
}

/// What `traffic_light` makes of a series of hits.
struct TrafficLight {
  /// The verdict.
  BaselZone zone = BaselZone::green;
  /// Outcomes beyond the quantile: below it for a level up to one half, else above. A tie is none.
  Index exceptions = 0;
  /// The forecasts that have an outcome.
  Index observations = 0;
  /// The exceptions that a true model has on average.
  double expected = 0;
  /// The binomial probability of this many exceptions or fewer.
  double cumulative_probability = 0;
  /// The addition to the capital multiplier of 3, which is laid down only for 250 forecasts at 99%.
  std::optional<double> plus_factor{};
  /// Says so if the forecasts overlap.
  std::vector<std::string> warnings{};
};

/// The zone, the count and the warnings, on one line.
inline std::ostream& operator<<(std::ostream& out, const TrafficLight& light) {
  out << "Basel traffic light: " << to_string(light.zone) << ", " << light.exceptions
      << " exceptions in " << light.observations;
  for (const std::string& warning : light.warnings) {
    out << " (" << warning << ')';
  }
  return out;
}

/// The zones of the Basel Committee (1996): yellow from a cumulative probability of 95%, red from
/// 99.99%. No more exceptions than expected are green, however few the forecasts. Throws as
/// `kupiec` does.
inline TrafficLight traffic_light(const OriginSeries& hits, double level) {
  const Index below = detail::count_hits(detail::Check("traffic_light"), hits, level);
  const double rate = (std::min)(level, 1 - level);
  const auto count = static_cast<double>(hits.size());
  TrafficLight light{.exceptions = level <= 0.5 ? below : hits.size() - below - hits.ties(),
                     .observations = hits.size(),
                     .expected = count * rate};
  const auto exceptions = static_cast<double>(light.exceptions);
  light.cumulative_probability = detail::binomial_cdf(exceptions, count, rate);
  if (exceptions > light.expected && light.cumulative_probability >= 0.95) {
    light.zone = light.cumulative_probability >= 0.9999 ? BaselZone::red : BaselZone::yellow;
  }
  if (hits.size() == 250 && std::abs(rate - 0.01) < 1e-12) {
    constexpr std::array from_four{0.0, 0.4, 0.5, 0.65, 0.75, 0.85, 1.0};
    light.plus_factor = from_four.at(std::clamp<Index>(light.exceptions - 4, 0, 6));
  }
  if (hits.horizon() > hits.stride()) {
    light.warnings.emplace_back("the forecasts overlap, so it leaves green too often");
  }
  return light;
}

}  // namespace creditcycle
