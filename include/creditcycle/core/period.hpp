#pragma once

#include <creditcycle/core/error.hpp>

#include <chrono>
#include <compare>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>

namespace creditcycle {

/// From the longest period to the shortest, so that `a < b` reads "a is coarser than b".
enum class Frequency {
  annual,     ///< Calendar years.
  quarterly,  ///< Calendar quarters.
  monthly,    ///< Calendar months.
  weekly,     ///< Seven days, known by the last.
  daily       ///< Calendar days.
};

/// The enumerator's name, such as "quarterly".
constexpr std::string_view to_string(Frequency frequency) {
  constexpr std::string_view names[] = {"annual", "quarterly", "monthly", "weekly", "daily"};
  return names[static_cast<std::size_t>(frequency)];
}

/// 1, 4, 12, 52 or 365.
constexpr int periods_per_year(Frequency frequency) {
  constexpr int counts[] = {1, 4, 12, 52, 365};
  return counts[static_cast<std::size_t>(frequency)];
}

/// A calendar year, quarter, month, week or day in the years 1 to 9999; anything else throws
/// `InputError`. A week is any seven days, and is known by its last. Periods of one frequency are
/// ordered in time.
class Period {
 public:
  /// A day of the Gregorian calendar.
  using Date = std::chrono::year_month_day;

  /// The year 1970.
  constexpr Period() = default;

  /// January to December of that year.
  static Period year(int year) { return of_year(Frequency::annual, year, 1); }
  /// `quarter` runs from 1 to 4.
  static Period quarter(int year, int quarter) {
    return of_year(Frequency::quarterly, year, quarter);
  }
  /// `month` runs from 1 to 12.
  static Period month(int year, int month) { return of_year(Frequency::monthly, year, month); }
  /// The seven days up to and including `last_day`.
  static Period week_ending(Date last_day) { return {Frequency::weekly, day_number(last_day)}; }
  /// That one day.
  static Period day(Date date) { return {Frequency::daily, day_number(date)}; }

  /// The period of the given frequency in which `date` lies.
  static Period containing(Date date, Frequency frequency,
                           std::chrono::weekday week_ends = std::chrono::Sunday) {
    const std::int64_t number = day_number(date);
    if (frequency == Frequency::daily) {
      return {frequency, number};
    }
    if (frequency == Frequency::weekly) {
      return {frequency, number + (week_ends - std::chrono::weekday(date)).count()};
    }
    const int months_before = static_cast<int>(static_cast<unsigned>(date.month())) - 1;
    return of_year(frequency, static_cast<int>(date.year()),
                   (months_before * periods_per_year(frequency) / 12) + 1);
  }

  /// How long a period it is.
  [[nodiscard]] constexpr Frequency frequency() const { return frequency_; }

  /// The day on which it begins.
  [[nodiscard]] Date first_day() const {
    return counts_days() ? date_of(number_ - step() + 1) : month_start(number_);
  }
  /// The day on which it ends, which is part of it.
  [[nodiscard]] Date last_day() const {
    return counts_days() ? date_of(number_) : date_of(days_to(month_start(number_ + 1)) - 1);
  }

  /// 2020, 2020Q1, 2020-03, or 2020-03-27 for a day and for the week that ends on it.
  [[nodiscard]] std::string to_string() const {
    const Date last = last_day();
    const auto month = static_cast<unsigned>(last.month());
    std::string text = padded(static_cast<unsigned>(static_cast<int>(last.year())), 4);
    if (frequency_ == Frequency::quarterly) {
      text += 'Q' + std::to_string(month / 3);
    } else if (frequency_ != Frequency::annual) {
      text += '-' + padded(month, 2);
    }
    return counts_days() ? text + '-' + padded(static_cast<unsigned>(last.day()), 2) : text;
  }

  /// The period `count` later. Days are calendar days.
  template <std::integral Count>
  friend Period operator+(Period period, Count count) {
    return {period.frequency_, period.number_ + (bounded(count) * period.step())};
  }
  template <std::integral Count>
  friend Period operator-(Period period, Count count) {
    return period + -bounded(count);
  }
  /// Moves on to the next period.
  Period& operator++() { return *this = *this + 1; }

  /// How many periods `later` lies after `earlier`. Throws unless they are of one calendar.
  friend std::ptrdiff_t operator-(Period later, Period earlier) {
    const std::int64_t distance = std::int64_t{later.number_} - earlier.number_;
    if (later.frequency_ != earlier.frequency_ || distance % later.step() != 0) {
      throw InputError("Period: " + later.to_string() + " and " + earlier.to_string() +
                       " must have the same frequency, and weeks the same last weekday");
    }
    return distance / later.step();
  }

  friend constexpr auto operator<=>(Period, Period) = default;
  /// Writes `to_string()`.
  friend std::ostream& operator<<(std::ostream& out, Period period) {
    return out << period.to_string();
  }

 private:
  Period(Frequency frequency, std::int64_t number)
      : frequency_(frequency), number_(static_cast<std::int32_t>(number)) {
    constexpr std::int64_t first_day_number = -719'162;
    constexpr std::int64_t last_day_number = 2'932'896;
    const std::int64_t per_year = periods_per_year(frequency);
    if (counts_days() ? number < first_day_number || number > last_day_number
                      : number < per_year || number >= 10'000 * per_year) {
      throw InputError("Period: the year must lie between 1 and 9999");
    }
  }

  static Period of_year(Frequency frequency, int year, int part) {
    const int parts = periods_per_year(frequency);
    if (part < 1 || part > parts) {
      throw InputError("Period: the quarter or month is " + std::to_string(part) +
                       ", but must lie between 1 and " + std::to_string(parts));
    }
    return {frequency, (std::int64_t{year} * parts) + part - 1};
  }

  static std::int64_t days_to(Date date) {
    return std::chrono::sys_days(date).time_since_epoch().count();
  }
  static std::int64_t day_number(Date date) {
    if (!date.ok()) {
      throw InputError("Period: the date is not in the calendar");
    }
    return days_to(date);
  }
  static Date date_of(std::int64_t number) {
    return std::chrono::sys_days(std::chrono::days(number));
  }
  [[nodiscard]] Date month_start(int number) const {
    const int months = number * (12 / periods_per_year(frequency_));
    return std::chrono::year(months / 12) / ((months % 12) + 1) / 1;
  }

  // A count beyond the calendar's span stays beyond it, without overflow.
  template <std::integral Count>
  static std::int64_t bounded(Count count) {
    constexpr std::int64_t span = 10'000'000;
    const bool fits = std::cmp_less(count, span) && std::cmp_greater(count, -span);
    return fits ? static_cast<std::int64_t>(count) : span;
  }

  static std::string padded(unsigned number, std::size_t digits) {
    const std::string text = std::to_string(number);
    return std::string(digits - text.size(), '0') + text;
  }

  [[nodiscard]] constexpr bool counts_days() const { return frequency_ >= Frequency::weekly; }
  [[nodiscard]] constexpr int step() const { return frequency_ == Frequency::weekly ? 7 : 1; }

  Frequency frequency_ = Frequency::annual;
  std::int32_t number_ = 1970;  // periods since the year 0, or the last day's since 1970
};

/// The periods from `first` to `last`, both included.
struct PeriodSpan {
  Period first{};  ///< The earliest period inside.
  Period last{};   ///< The latest period inside.

  /// Whether `period`, which may be of another frequency, shares a day with the span.
  [[nodiscard]] bool overlaps(Period period) const {
    return period.last_day() >= first.first_day() && period.first_day() <= last.last_day();
  }
  /// Such as "2020Q1 to 2021Q2", or just the period if there is one.
  [[nodiscard]] std::string to_string() const {
    return first == last ? first.to_string() : first.to_string() + " to " + last.to_string();
  }
  friend bool operator==(const PeriodSpan&, const PeriodSpan&) = default;
};

}  // namespace creditcycle
