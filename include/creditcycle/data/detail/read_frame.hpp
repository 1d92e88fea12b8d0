#pragma once

#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/frame_data.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/long_table.hpp>
#include <creditcycle/data/detail/number_column.hpp>
#include <creditcycle/data/detail/row_order.hpp>
#include <creditcycle/data/detail/time_axis.hpp>
#include <creditcycle/data/detail/transpose.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

inline FrameColumn read_column(const Grid& grid, std::size_t column, const NumberColumn& numbers,
                               const RowOrder& order, std::size_t label_column) {
  FrameColumn result{.percent = numbers.percent};
  result.values.reserve(order.size());
  for (const std::optional<std::size_t>& row : order) {
    result.values.push_back(row ? numbers.values[*row] : std::numeric_limits<double>::quiet_NaN());
  }
  constexpr std::size_t most_rows = 250;
  for (std::size_t record = 0; record < (std::min)(grid.preamble, most_rows); ++record) {
    const std::string_view cell = grid.records.cell(record, grid.columns[column]);
    if (record != grid.header && !cell.empty()) {
      constexpr std::size_t longest_label = 100;
      const std::string_view label = grid.records.cell(record, grid.columns[label_column]);
      result.metadata.emplace_back(fold_name(label.substr(0, longest_label)), cell);
    }
  }
  return result;
}

/// The columns that the options ask for; by default all but those that date the rows.
[[gnu::cold]] inline std::vector<std::size_t> wanted_columns(const Grid& grid,
                                                             const std::optional<TimeAxis>& axis) {
  std::vector<std::size_t> wanted;
  wanted.reserve(grid.names.size());
  for (const std::string& name : grid.options.columns) {
    wanted.push_back(grid.column(name));
  }
  for (std::size_t column = 0; grid.options.columns.empty() && column < grid.names.size();
       ++column) {
    if (!axis || (column != axis->column && column != axis->part && column != axis->day)) {
      wanted.push_back(column);
    }
  }
  return wanted;
}

[[gnu::cold]] inline std::optional<TimeAxis> orient(Grid& grid) {
  if (!grid.options.dated) {
    return std::nullopt;
  }
  const std::optional<TimeAxis> axis = find_time_axis(grid);
  if ((axis && date_census(grid, axis->column).dates) || !periods_run_across(grid)) {
    return axis;
  }
  transpose(grid);
  return TimeAxis{};
}

/// Refuses series that stand side by side, each behind dates of its own, unless those agree.
[[gnu::cold]] inline void refuse_second_calendar(const Grid& grid, std::size_t axis) {
  if (!grid.options.period_column.empty() || grid.transposed) {
    return;
  }
  TextIndex dates;
  bool after_series = false;
  for (std::size_t column = axis + 1; column + 1 < grid.names.size(); ++column) {
    const DateCensus census = date_census(grid, column);
    const std::string& name = grid.names[column];
    if (!census.dates ||
        !(hints_at_time(name) || (!census.numeric && name.starts_with("column ")))) {
      after_series = after_series || census.numeric;
      continue;
    }
    for (std::size_t row = dates.size() == 0 ? 0 : grid.size(); row < grid.size(); ++row) {
      dates.insert(grid.cell(row, axis));
    }
    for (std::size_t row = 0; after_series && row < grid.size(); ++row) {
      const std::string_view cell = grid.cell(row, column);
      const bool shifted = name == grid.names[axis] || dates.find(cell) != TextIndex::absent;
      if (shifted && !cell.empty() && cell != grid.cell(row, axis)) {
        grid.refuse_cell(row, column,
                         "dates the series after it otherwise than " + quote(grid.cell(row, axis)) +
                             "; give each calendar a file, or set the option period_column");
      }
    }
  }
}

/// Leaves the grid with a row for each period, and returns the columns that date them.
[[gnu::cold]] inline std::optional<TimeAxis> settle_calendar(Grid& grid) {
  std::optional<TimeAxis> axis = orient(grid);
  if (axis) {
    keep_one_frequency(grid, *axis);
    take_scattered_dates(grid, *axis);
    axis = grid.transposed ? *axis : widen(grid, *axis);
    refuse_second_calendar(grid, axis->column);
  } else if (grid.options.dated) {
    grid.notes.push_back(grid.source +
                         ": no column holds periods, so the rows keep their order; the option "
                         "period_column names one");
  }
  return axis;
}

/// "the column 'spread' holds text, such as '120bp' on line 2".
[[gnu::cold]] inline std::string why_text(const Grid& grid, std::size_t column) {
  std::size_t row = 0;
  while (row + 1 < grid.size() &&
         (is_missing(grid.cell(row, column), grid.options) || is_number(grid.cell(row, column)))) {
    ++row;
  }
  return "the column " + quote(grid.names[column]) + " holds text, such as " +
         quote(grid.cell(row, column)) + " on " + grid.position(row, column);
}

/// The numeric columns of a table, in the order of its periods.
template <Deferred = void>
FrameData read_frame(Grid grid) {
  if (grid.size() == 0) {
    refuse(grid.source, "the file has no rows of data");
  }
  const std::optional<TimeAxis> axis = settle_calendar(grid);
  FrameData frame{.source = grid.source, .notes = grid.notes};
  RowOrder order = axis ? order_by_period(grid, *axis, frame) : RowOrder();
  for (std::size_t row = 0; !axis && row < grid.size(); ++row) {
    order.emplace_back(row);
  }
  frame.rows = order.size();

  TextIndex taken;
  std::vector<std::pair<std::size_t, std::size_t>> flagged;  // row, column
  for (const std::size_t column : wanted_columns(grid, axis)) {
    const std::string& name = grid.names[column];
    if (grid.options.columns.empty() && !is_number_column(grid, column)) {
      frame.text_names.push_back(name);
      frame.text_causes.push_back(why_text(grid, column));
      frame.notes.push_back(grid.source + ": " + frame.text_causes.back());
    } else if (grid.options.columns.empty() && grid.options.dated && is_row_index(grid, column)) {
      frame.notes.push_back(grid.source + ": the first column was left out as row numbers");
    } else if (taken.insert(name)) {
      frame.names.push_back(name);
      const NumberColumn numbers = number_column(grid, column);
      for (const std::string& note : numbers.notes) {
        frame.notes.push_back(note);
      }
      frame.columns.push_back(read_column(grid, column, numbers, order, axis ? axis->column : 0));
      if (numbers.first_flag) {
        flagged.emplace_back(*numbers.first_flag, column);
      }
    } else {
      refuse(place(grid.source, grid.records.lines[grid.header.value_or(0)]),
             "two columns are called " + quote(name) +
                 "; rename one, or name the others in the option columns");
    }
  }
  if (!flagged.empty()) {
    frame.notes.push_back(flag_note(grid, flagged[0].first, flagged[0].second, flagged.size()));
  }
  if (frame.columns.empty()) {
    refuse(grid.source, "the file has no column of numbers; " +
                            (grid.names.size() > 1 && !frame.text_causes.empty()
                                 ? frame.text_causes.back()
                                 : "check the option separator"));
  }
  return frame;
}

}  // namespace creditcycle::detail::csv
