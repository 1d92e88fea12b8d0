#pragma once

#include <creditcycle/core/period.hpp>

#include <charconv>
#include <chrono>
#include <cstddef>
#include <optional>
#include <string_view>

namespace creditcycle::detail {

/// The period that a `Record` writes as `text`, if there is one. No other spelling is taken.
inline std::optional<Period> recorded_period(std::string_view text) {
  constexpr std::string_view week = "week ending ";
  const bool weekly = text.starts_with(week);
  text.remove_prefix(weekly ? week.size() : 0);
  const auto digits = [text](std::size_t first, std::size_t count) {
    int value = 0;
    if (first + count <= text.size()) {
      std::from_chars(text.data() + first, text.data() + first + count, value);
    }
    return value;
  };
  const int year = digits(0, 4);
  const Period::Date date = std::chrono::year(year) / digits(5, 2) / digits(8, 2);
  try {
    const Period period = weekly             ? Period::week_ending(date)
                          : text.size() == 4 ? Period::year(year)
                          : text.size() == 6 ? Period::quarter(year, digits(5, 1))
                          : text.size() == 7 ? Period::month(year, digits(5, 2))
                                             : Period::day(date);
    return period.to_string() == text ? std::optional(period) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace creditcycle::detail
