#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/detail/date_column.hpp>
#include <creditcycle/data/detail/date_text.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/number_column.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

/// The column that dates the rows, and the one that numbers the quarter or month of a year.
struct TimeAxis {
  std::size_t column = 0;
  std::optional<std::size_t> part{};
};

/// What the first cells of a column say of it as a column of dates.
struct DateCensus {
  bool dates = false;    ///< most are dates
  bool years = false;    ///< most are years
  bool numeric = false;  ///< most are numbers, as 2020 and 202012 are
  bool steady = false;   ///< most lie within a year of the one before
};

inline DateCensus date_census(const Grid& grid, std::size_t column) {
  const std::size_t rows = (std::min)(grid.size(), std::size_t{50});
  const bool serials = is_time_name(grid.names[column]);
  std::size_t dates = 0;
  std::size_t years = 0;
  std::size_t numbers = 0;
  std::size_t steps = 0;
  int previous = 0;
  for (std::size_t row = 0; row < rows; ++row) {
    numbers += is_number(grid.cell(row, column)) ? 1U : 0U;
    if (const auto text = parse_date_text(grid.cell(row, column), serials)) {
      ++dates;
      years += text->label == Frequency::annual ? 1U : 0U;
      steps += std::abs(text->year - std::exchange(previous, text->year)) <= 1 ? 1U : 0U;
    }
  }
  return {2 * dates > rows, 2 * years > rows, 2 * numbers > rows, steps > 0 && 2 * steps >= rows};
}

/// Prefers a column named like a date to one that only looks so, and dates to years.
template <Deferred = void>
std::optional<TimeAxis> find_time_axis(const Grid& grid) {
  std::optional<TimeAxis> axis;
  std::optional<std::size_t> part;
  int best = 0;
  for (std::size_t column = 0; column < grid.names.size(); ++column) {
    const DateCensus census = date_census(grid, column);
    const std::string name = fold_name(grid.names[column]);
    int rank = 0;
    if (is_time_name(name)) {
      rank = census.dates ? (census.years ? 3 : 4) : 0;
    } else if (census.dates && (!census.numeric || (column == 0 && census.steady))) {
      rank = 2;
    }
    if (!census.dates && is_one_of(name, {"quarter", "qtr", "month"})) {
      part = column;
    }
    // Unreadable dates are reported; "period" 1, 2, 3 is just a column.
    rank = rank == 0 && !census.numeric && is_time_name(name) && grid.size() > 0 ? 1 : rank;
    if (rank > best) {
      best = rank;
      axis = TimeAxis{column};
    }
  }
  if (!grid.options.period_column.empty()) {
    axis = TimeAxis{grid.column(grid.options.period_column)};
  }
  if (axis && date_census(grid, axis->column).years) {
    axis->part = part;
  }
  return axis;
}

/// The quarter or month of `year` that a cell such as 3, Q3 or March names.
inline Period part_of_year(const Grid& grid, std::size_t row, std::size_t column, Period year) {
  const bool monthly = fold_name(grid.names[column]) == "month";
  const std::string_view cell = grid.cell(row, column);
  const std::string mark = cell.empty() || !is_digit(cell[0]) ? "" : (monthly ? "M" : "Q");
  const auto text = parse_date_text(year.to_string() + ' ' + mark + std::string(cell));
  if (!text || text->label != (monthly ? Frequency::monthly : Frequency::quarterly)) {
    grid.refuse_cell(row, column, monthly ? "is not a month" : "is not a quarter");
  }
  return Period::containing(civil_date(text->year, text->month, 1), text->label);
}

template <Deferred = void>
std::vector<Period> axis_periods(const Grid& grid, const TimeAxis& axis) {
  std::vector<Period> periods = period_column(grid, axis.column);
  for (std::size_t row = 0; axis.part && row < periods.size(); ++row) {
    periods[row] = part_of_year(grid, row, *axis.part, periods[row]);
  }
  return periods;
}

/// Whether most of the column names are periods.
inline bool periods_run_across(const Grid& grid) {
  const auto dated = static_cast<std::size_t>(std::ranges::count_if(
      grid.names, [](const std::string& name) { return parse_date_text(name).has_value(); }));
  return grid.header && dated > 1 && 2 * dated >= grid.names.size();
}

/// The first of the leading columns that tells all rows apart.
inline std::size_t series_name_column(const Grid& grid, std::size_t leading) {
  for (std::size_t column = 0; column < leading; ++column) {
    std::set<std::string_view> distinct{""};
    for (std::size_t row = 0; row < grid.size(); ++row) {
      distinct.insert(grid.cell(row, column));
    }
    if (distinct.size() > grid.size()) {
      return column;
    }
  }
  refuse(grid.source,
         "the periods run across the columns, but no column before them gives each row a name of "
         "its own; set the option dated to false to read the table as it stands");
}

/// Turns a table with a column per period into one with a row per period.
inline void transpose(Grid& grid) {
  std::vector<std::uint32_t> fields;
  std::size_t leading = 0;
  for (std::size_t column = 0; column < grid.names.size(); ++column) {
    const std::string& name = grid.names[column];
    // A mistyped period among the others must be reported, and not passed over.
    if (parse_date_text(name) || (column > 0 && is_digit(name.front()))) {
      fields.push_back(grid.columns[column]);
    } else if (fields.empty()) {
      ++leading;
    } else {
      grid.notes.push_back(grid.source + ": the column " + quote(name) + " is not a period");
    }
  }
  const std::size_t label = series_name_column(grid, leading);
  std::vector<std::string> names{"period"};
  for (std::size_t row = 0; row < grid.size(); ++row) {
    names.emplace_back(grid.cell(row, label));
  }
  grid.columns = std::exchange(grid.rows, std::move(fields));
  grid.columns.insert(grid.columns.begin(), static_cast<std::uint32_t>(grid.header.value_or(0)));
  grid.names = std::move(names);
  grid.transposed = true;
  grid.preamble = 0;
}

}  // namespace creditcycle::detail::csv
