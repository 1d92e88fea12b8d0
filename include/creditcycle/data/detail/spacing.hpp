#pragma once

#include <creditcycle/core/period.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <concepts>
#include <cstddef>
#include <vector>

namespace creditcycle::detail::csv {

using Dates = std::vector<std::chrono::year_month_day>;

/// The longest step in days that a holiday explains.
inline constexpr int longest_closure = 12;

/// The calendar that a set of dates follows.
struct Spacing {
  Frequency frequency = Frequency::daily;
  std::chrono::weekday week_ends = std::chrono::Sunday;  ///< the commonest weekday
  bool regular = false;  ///< whether nearly every step is one period, or a few days
  /// Whether the dates follow no calendar, as those of a central bank's decisions do.
  bool scattered = false;
};

/// Whether most dates keep to one day of the month, or to its first or last days.
inline bool keep_their_day(const Dates& dates) {
  std::array<std::size_t, 32> counts{};
  for (const std::chrono::year_month_day date : dates) {
    const auto day = static_cast<unsigned>(date.day());
    ++counts.at(day <= 4 || day >= 25 ? 0 : day);
  }
  return 4 * (std::ranges::max)(counts) >= 3 * dates.size();
}

/// Sorts, in linear time where a file runs forward or backward.
template <std::totally_ordered Value>
void put_in_order(std::vector<Value>& values) {
  if (!values.empty() && values.back() < values.front()) {
    std::reverse(values.begin(), values.end());
  }
  if (!std::is_sorted(values.begin(), values.end())) {
    std::sort(values.begin(), values.end());
  }
}

/// Judges by the median step between the distinct dates.
inline Spacing spacing_of(const Dates& dates) {
  std::vector<int> days;
  days.reserve(dates.size());
  std::array<std::size_t, 7> weekdays{};
  for (const std::chrono::sys_days day : dates) {
    days.push_back(static_cast<int>(day.time_since_epoch().count()));
    ++weekdays.at(std::chrono::weekday(day).c_encoding());
  }
  const auto commonest = std::ranges::max_element(weekdays) - weekdays.begin();
  Spacing spacing{.week_ends = std::chrono::weekday(static_cast<unsigned>(commonest))};

  put_in_order(days);
  std::vector<int> steps;
  for (std::size_t i = 1; i < days.size(); ++i) {
    if (days[i] != days[i - 1]) {
      steps.push_back(days[i] - days[i - 1]);
    }
  }
  if (steps.empty()) {
    return spacing;
  }
  put_in_order(steps);
  const int median = steps[(steps.size() - 1) / 2];

  struct Band {
    Frequency frequency;
    int shortest;
    int longest;
  };
  for (const Band band : {Band{Frequency::annual, 355, 375}, Band{Frequency::quarterly, 84, 98},
                          Band{Frequency::monthly, 25, 35}, Band{Frequency::weekly, 6, 8}}) {
    if (median >= band.shortest) {
      spacing.frequency = band.frequency;
      spacing.regular =
          steps.front() >= band.shortest - 3 && steps[(steps.size() - 1) * 3 / 4] <= band.longest;
      const auto in_band = std::ranges::count_if(
          steps, [&](int step) { return step >= band.shortest && step <= band.longest; });
      spacing.scattered =
          steps.size() >= 3 && 4 * in_band < 3 * std::ssize(steps) && !keep_their_day(dates);
      return spacing;
    }
  }
  spacing.regular = median == 1 && steps.back() <= longest_closure;
  return spacing;
}

}  // namespace creditcycle::detail::csv
