#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/data/detail/column_finder.hpp>
#include <creditcycle/data/detail/reader.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// A portfolio's columns of numbers, each in the unit that is stated or that its values prove.
namespace creditcycle::detail::portfolio_files {

using csv::Found;
using Numbers = std::vector<double>;

/// A portfolio's file while it is read.
struct Reading {
  const csv::Grid& grid;
  csv::ColumnFinder finder;
  std::vector<std::string> notes{};

  void note(const std::string& text) { notes.push_back(grid.source + ": " + text); }
  void warn(const std::string& text) { notes.push_back("Warning: " + grid.source + ": " + text); }
  [[noreturn]] void refuse(const Found& found, std::size_t row, const std::string& cause) const {
    if (found.column) {
      grid.refuse_cell(row, *found.column, cause);
    }
    csv::refuse(grid.source,
                "the " + std::string(found.role) + ' ' + csv::quote(found.name) + ' ' + cause);
  }
  [[nodiscard]] std::string_view cell(const Found& found, std::size_t row) const {
    return found.column ? grid.cell(row, *found.column) : found.name;
  }
  [[nodiscard]] std::string unit_advice(const Found& found, std::string_view one,
                                        std::string_view other) const {
    return finder.advice(found.role, ':' + std::string(one)) + " or " + std::string(found.role) +
           "=:" + std::string(other);
  }
};

inline csv::NumberColumn written_numbers(Reading& reading, const Found& found) {
  if (!found.column) {
    const csv::BareNumber bare = csv::strip_number(found.name);
    const std::optional<double> value = csv::parse_number(bare, '.');
    if (!value) {
      reading.refuse(found, 0, "is not a number");
    }
    return {Numbers(reading.grid.size(), *value), bare.percent};
  }
  csv::NumberColumn numbers = csv::number_column(reading.grid, *found.column);
  // After an amount, a letter may be a unit.
  if (numbers.first_flag) {
    reading.refuse(found, *numbers.first_flag, "is not a plain number");
  }
  csv::add_number_notes(reading.notes, reading.grid, *found.column, numbers);
  return numbers;
}

inline Numbers in_unit(Reading& reading, const Found& found, Numbers values,
                       const csv::Unit& unit) {
  if (const csv::Unit own = unit; own.times != own.per) {
    for (double& value : values) {
      value = own.convert(value);
    }
  }
  reading.finder.read_in(found.role, unit.name);
  return values;
}

/// How many values lie in (low, high].
inline std::ptrdiff_t count_between(const Numbers& values, double low, double high = HUGE_VAL) {
  std::ptrdiff_t count = 0;
  for (const double value : values) {
    count += static_cast<std::ptrdiff_t>(value > low) & static_cast<std::ptrdiff_t>(value <= high);
  }
  return count;
}

inline Numbers amounts(Reading& reading, const Found& found) {
  csv::NumberColumn numbers = written_numbers(reading, found);
  if (numbers.percent) {
    reading.refuse(found, 0, "is in per cent, and no amount");
  }
  return found.unit ? in_unit(reading, found, std::move(numbers.values), *found.unit)
                    : std::move(numbers.values);
}

/// How a kind of share is told in per cent from one in fractions.
struct ShareRule {
  /// Fractions seldom pass this, and values in per cent seldom stay below it.
  double divide;
  /// Whether one value above that proves per cent, as PDs span many powers of ten.
  bool one_proves = false;
};

inline constexpr ShareRule loss_rule{1};
inline constexpr ShareRule rate_rule{0.3};
inline constexpr ShareRule pd_rule{1, true};

/// Checks that a column which is taken for per cent has no fractions: values below the divide must
/// not outnumber those up to five times it. A stated unit is believed, unless all values deny it.
inline void check_per_cent(Reading& reading, const Found& found, const Numbers& values,
                           ShareRule rule) {
  const std::string advice = reading.unit_advice(found, "percent", "fraction");
  const std::ptrdiff_t small = count_between(values, 0, rule.divide);
  if (small > 0 && count_between(values, rule.divide) == 0) {
    const std::string doubt = csv::quote(found.name) +
                              " is said to be in per cent, but no value is above " +
                              format_number(rule.divide) + "; " + advice;
    if (!rule.one_proves) {
      csv::refuse(reading.grid.source, doubt);
    }
    reading.warn(doubt);
  } else if (!rule.one_proves && small > count_between(values, rule.divide, 5 * rule.divide)) {
    const auto first = std::ranges::find_if(
        values, [&](double value) { return value > 0 && value <= rule.divide; });
    const auto row = static_cast<std::size_t>(first - values.begin());
    const std::string doubt =
        "looks like a fraction among values in per cent; write all in one unit, or " +
        reading.finder.advice(found.role, ":percent");
    if (!found.unit) {
      reading.refuse(found, row, doubt);
    }
    reading.notes.push_back("Warning: " + reading.grid.about_cell(row, *found.column, doubt));
  }
}

/// In fractions, at most 1.
inline Numbers shares(Reading& reading, const Found& found, ShareRule rule) {
  csv::NumberColumn numbers = written_numbers(reading, found);
  const Numbers& written = numbers.values;
  const std::ptrdiff_t large = count_between(written, (std::max)(rule.divide, 0.5));
  const bool look_large = rule.one_proves ? large > 0 : 2 * large > count_between(written, 0);
  const csv::Unit per_cent = *csv::unit_called("percent", csv::Quantity::share);
  const csv::Unit unit =
      numbers.percent
          ? per_cent
          : found.unit.value_or(look_large ? per_cent
                                           : *csv::unit_called("fraction", csv::Quantity::share));
  const bool certain = numbers.percent || found.unit_by_user || !found.column;
  if (!certain && unit.per == 100) {
    check_per_cent(reading, found, written, rule);
  }
  Numbers values = in_unit(reading, found, std::move(numbers.values), unit);
  const auto above = std::ranges::find_if(values, [](double value) { return value > 1; });
  if (above != values.end()) {
    reading.refuse(found, above - values.begin(),
                   "is above 100%; the column must be all fractions or all per cent");
  }
  constexpr double high = 0.3;
  const bool doubtful =
      rule.one_proves ? 2 * count_between(values, high, 0.999) > count_between(values, 0, 0.999)
                      : rule.divide < 1 && count_between(values, high) > 0;
  if (!certain && !found.unit && unit.per == 1 && doubtful) {
    reading.warn(csv::quote(found.name) + " is read as fractions, so that values are above 30%; " +
                 reading.unit_advice(found, "percent", "fraction"));
  }
  return values;
}

/// The day numbers of a column of dates, and NaN where one is missing. A month stands for its last
/// day.
inline Numbers day_numbers(const Reading& reading, const Found& found) {
  const csv::Grid& grid = reading.grid;
  std::vector<csv::DateText> texts(grid.size());
  std::vector<bool> absent(grid.size());
  for (std::size_t row = 0; row < grid.size(); ++row) {
    const std::string_view cell = reading.cell(found, row);
    absent[row] = csv::is_missing(cell, grid.options);
    const std::optional<csv::DateText> text =
        absent[row] ? std::nullopt : csv::parse_date_text(cell, true);
    if (!absent[row] && !text) {
      reading.refuse(found, row, "is not a date such as 2030-12-31");
    }
    texts[row] = text.value_or(csv::DateText{.year = 2000});
  }
  const std::size_t column = found.column.value_or(0);
  const csv::Dates dates = csv::agreed(grid, column, csv::date_readings(grid, column, texts));
  Numbers days(grid.size(), missing<>);
  for (std::size_t row = 0; row < days.size(); ++row) {
    const std::chrono::sys_days day = Period::containing(dates[row], texts[row].label).last_day();
    days[row] = absent[row] ? missing<> : static_cast<double>(day.time_since_epoch().count());
  }
  return days;
}

/// Whether a column of times holds dates. Digits alone do so only under a name that says date, or
/// as 20301231.
inline bool holds_dates(const Reading& reading, const Found& found) {
  const bool named = found.column && csv::has_word(csv::words_of(found.name), "date|dt");
  const auto is_date = [named](std::string_view cell) {
    return (named || cell.size() >= 8 || !csv::is_number(cell)) && !csv::parse_duration(cell) &&
           csv::parse_date_text(cell, named);
  };
  return found.column ? csv::mostly(reading.grid, *found.column, is_date) : is_date(found.name);
}

/// Numbers without a unit are years, unless they are too long for that.
inline void check_years(Reading& reading, const Found& found, const Numbers& values) {
  const std::string advice = reading.unit_advice(found, "months", "years");
  const std::ptrdiff_t given = count_between(values, 0);
  const auto multiples_of = [&](double step) {
    return std::ranges::none_of(values,
                                [step](double value) { return std::fmod(value, step) > 0; });
  };
  const bool many_long = 4 * count_between(values, 40) > given;
  if (given >= 3 && many_long && multiples_of(1)) {
    csv::refuse(reading.grid.source,
                "the values of " + csv::quote(found.name) + " are too long to be years; " + advice);
  }
  const std::ptrdiff_t above_eleven = count_between(values, 11);
  const bool like_months = (count_between(values, 35) > 0 && multiples_of(1)) ||
                           (2 * above_eleven > given && multiples_of(6)) ||
                           (given >= 4 && above_eleven > 0 && multiples_of(3));
  if (count_between(values, 50) > 0 || many_long || like_months) {
    reading.warn(csv::quote(found.name) + " is read as years, but its values look like months; " +
                 advice);
  }
}

/// In years, from numbers or from cells such as "36 months".
inline Numbers durations(Reading& reading, const Found& found) {
  const auto has_unit = [](std::string_view cell) { return csv::parse_duration(cell).has_value(); };
  if (found.column ? csv::mostly(reading.grid, *found.column, has_unit) : has_unit(found.name)) {
    Numbers years(reading.grid.size());
    for (std::size_t row = 0; row < years.size(); ++row) {
      const std::string_view cell = reading.cell(found, row);
      years[row] = csv::parse_duration(cell).value_or(missing<>);
      if (std::isnan(years[row]) && !csv::is_missing(cell, reading.grid.options)) {
        reading.refuse(found, row, "lacks a unit such as the other rows have");
      }
    }
    reading.finder.read_in(found.role, "each cell's unit");
    return years;
  }
  Numbers values = written_numbers(reading, found).values;
  if (!found.unit && found.column) {
    check_years(reading, found, values);
  }
  return in_unit(reading, found, std::move(values),
                 found.unit.value_or(*csv::unit_called("years", csv::Quantity::time)));
}

}  // namespace creditcycle::detail::portfolio_files
