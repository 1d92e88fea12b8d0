#pragma once

#include <creditcycle/core/error.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/migration/detail/actions.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <string>
#include <string_view>

namespace creditcycle::detail::migration {

using Date = std::chrono::year_month_day;

inline constexpr double days_per_year = 365.25;
/// The longest span, in months, of a cohort or a simulated history.
inline constexpr int max_months = 12'000;

[[noreturn]] [[gnu::cold]] inline void refuse_day(std::string_view what, Date date) {
  throw InputError(std::string(what) + " is " + std::to_string(static_cast<int>(date.year())) +
                   '-' + std::to_string(static_cast<unsigned>(date.month())) + '-' +
                   std::to_string(static_cast<unsigned>(date.day())) +
                   ", but must be a day of the calendar in the years 1 to 9999");
}

/// Throws `InputError` unless the date exists and lies in the years 1 to 9999.
inline Day checked_day(std::string_view what, Date date) {
  const int year = static_cast<int>(date.year());
  // Most days are in every month, and so need no branch on its length.
  const bool in_every_month = date.month().ok() && static_cast<unsigned>(date.day()) - 1 < 28;
  if (!(in_every_month || date.ok()) || year < 1 || year > 9999) {
    refuse_day(what, date);
  }
  return day_of(date);
}

/// The same day of a later month, or that month's last. The end of a month stays the end.
inline Date months_after(Date date, int months) {
  using std::chrono::last;
  const auto month = date.year() / date.month() + std::chrono::months{months};
  const Date month_end{month / last};
  const bool at_end = date == Date{date.year() / date.month() / last};
  return at_end ? month_end : month / (std::min)(date.day(), month_end.day());
}

/// The days after `from`, up to and including `to`.
struct DateRange {
  Day from;
  Day to;

  /// Where whole periods that start on `from` may end. From the first day of a month to the last
  /// day of one is whole months, so that is the day after `to`.
  [[nodiscard]] Day close() const {
    constexpr std::chrono::day first{1};
    return date_of(from).day() == first && date_of(to + 1).day() == first ? to + 1 : to;
  }

  /// Whole months count as twelfths, whatever their days.
  [[nodiscard]] double years() const {
    const auto months = static_cast<int>(std::lround((to - from) * 12 / days_per_year));
    const bool whole = months_after(date_of(from), months) == date_of(close());
    return whole ? months / 12.0 : (to - from) / days_per_year;
  }
};

inline DateRange checked_window(const std::string& function, Date from, Date to) {
  const DateRange window{checked_day(function + ": from", from),
                         checked_day(function + ": to", to)};
  if (window.to <= window.from) {
    throw InputError(function + ": to is " + Period::day(to).to_string() +
                     ", but must be later than from, " + Period::day(from).to_string());
  }
  return window;
}

}  // namespace creditcycle::detail::migration
