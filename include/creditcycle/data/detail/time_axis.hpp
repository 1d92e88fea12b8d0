#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/detail/date_column.hpp>
#include <creditcycle/data/detail/date_text.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/number_text.hpp>
#include <creditcycle/data/detail/period_codes.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

/// The column that dates the rows, and those that give the quarter or month of a year, and the day.
struct TimeAxis {
  std::size_t column = 0;
  std::optional<std::size_t> part{};
  std::optional<std::size_t> day{};
};

/// What the first cells of a column say of it as a column of dates.
struct DateCensus {
  bool dates = false;    ///< most are dates
  bool years = false;    ///< most are years
  bool numeric = false;  ///< most are numbers, as 2020 and 202012 are
  bool steady = false;   ///< most lie within a year of the one before
};

[[gnu::cold]] inline DateCensus date_census(const Grid& grid, std::size_t column) {
  const bool serials = is_time_name(grid.names[column]);
  if (hints_at_time(grid.names[column]) && !coded_periods(grid, column).empty()) {
    return {.dates = true, .numeric = true, .steady = true};
  }
  std::size_t rows = 0;
  std::size_t dates = 0;
  std::size_t years = 0;
  std::size_t numbers = 0;
  std::size_t steps = 0;
  int previous = 0;
  for (std::size_t row = 0; row < (std::min)(grid.size(), std::size_t{50}); ++row) {
    // A merged cell gives the year once for all its quarters.
    rows += serials && grid.cell(row, column).empty() ? 0U : 1U;
    numbers += is_number(grid.cell(row, column)) ? 1U : 0U;
    if (const auto text = parse_date_text(grid.cell(row, column), serials)) {
      ++dates;
      years += text->label == Frequency::annual ? 1U : 0U;
      steps += std::abs(text->year - std::exchange(previous, text->year)) <= 1 ? 1U : 0U;
    }
  }
  return {2 * dates > rows, 2 * years > rows, 2 * numbers > rows, steps > 0 && 2 * steps >= rows};
}

/// Prefers a column named like a date to one that only looks so, and dates to years; 0 for neither.
[[gnu::cold]] inline int rank_as_axis(const Grid& grid, std::size_t column) {
  const DateCensus census = date_census(grid, column);
  const std::string& name = grid.names[column];
  if (is_time_name(name) && census.dates) {
    return census.years ? 4 : 5;
  }
  if (is_time_name(name)) {
    // Unreadable dates are reported; "period" 1, 2, 3 is just a column.
    return !census.numeric && grid.size() > 0 ? 1 : 0;
  }
  if (census.dates &&
      (!census.numeric || (census.steady && (column == 0 || hints_at_time(name))))) {
    return census.years ? 2 : 3;
  }
  return 0;
}

/// Adds the columns that divide the years of `axis`.
[[gnu::cold]] inline void find_parts(const Grid& grid, TimeAxis& axis) {
  std::optional<std::size_t> month;
  for (std::size_t column = 0; column < grid.names.size(); ++column) {
    const std::string& name = grid.names[column];
    const bool labelled =
        is_one_of(name, {"period"}) && is_one_of(grid.cell(0, column).substr(0, 1), {"m", "q"});
    if (column == axis.column || date_census(grid, column).dates) {
      continue;
    }
    month = is_month_name(name) ? column : month;
    axis.part = is_quarter_name(name) || labelled ? column : axis.part;
    axis.day = is_one_of(name, {"day"}) ? column : axis.day;
  }
  axis.part = month ? month : axis.part;
  axis.day = month ? axis.day : std::nullopt;
}

template <Deferred = void>
std::optional<TimeAxis> find_time_axis(const Grid& grid) {
  std::optional<TimeAxis> axis;
  int best = 0;
  for (std::size_t column = 0; column < grid.names.size(); ++column) {
    if (const int rank = rank_as_axis(grid, column); rank > best) {
      best = rank;
      axis = TimeAxis{column};
    }
  }
  if (!grid.options.period_column.empty()) {
    axis = TimeAxis{grid.column(grid.options.period_column)};
  }
  if (axis && date_census(grid, axis->column).years) {
    find_parts(grid, *axis);
  }
  return axis;
}

/// The quarter or month of `year` that a cell such as 3, Q3, M03 or March names.
[[gnu::cold]] inline DateText part_of_year(const Grid& grid, std::size_t row, std::size_t column,
                                           int year) {
  const std::string_view cell = grid.cell(row, column);
  const std::string_view unit = is_month_name(grid.names[column]) ? "M" : "Q";
  const std::string_view mark = !cell.empty() && std::ranges::none_of(cell, is_letter) ? unit : "";
  const auto text =
      parse_date_text(std::to_string(year) + ' ' + std::string(mark) + std::string(cell));
  if (!text || (text->label != Frequency::monthly && text->label != Frequency::quarterly)) {
    grid.refuse_cell(row, column, "is not a quarter or a month");
  }
  return *text;
}

inline DateText day_of_month(const Grid& grid, std::size_t row, std::size_t column,
                             DateText month) {
  const std::string_view cell = grid.cell(row, column);
  if (cell.empty() || cell.size() > 2 || !std::ranges::all_of(cell, is_digit)) {
    grid.refuse_cell(row, column, "is not a day of the month");
  }
  return {
      .year = month.year, .month = month.month, .day = static_cast<int>(scaled_digits(cell, 0))};
}

template <Deferred = void>
std::vector<Period> axis_periods(const Grid& grid, const TimeAxis& axis) {
  if (!axis.part) {
    return period_column(grid, axis.column);
  }
  std::vector<DateText> texts;
  std::optional<DateText> year;
  for (std::size_t row = 0; row < grid.size(); ++row) {
    const std::string_view cell = grid.cell(row, axis.column);
    year = cell.empty() ? year : parse_date_text(cell);
    if (!year || year->label != Frequency::annual) {
      grid.refuse_cell(row, axis.column, "is not a year");
    }
    const DateText part = part_of_year(grid, row, *axis.part, year->year);
    texts.push_back(axis.day ? day_of_month(grid, row, *axis.day, part) : part);
  }
  return periods_of(grid, axis.column, texts);
}

}  // namespace creditcycle::detail::csv
