#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/frame_data.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/number_column.hpp>
#include <creditcycle/data/detail/time_axis.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

/// The file's row for each row of the frame; none for a period that the file skips.
using RowOrder = std::vector<std::optional<std::size_t>>;

/// The row of each period, with the options' rule for duplicates.
inline std::map<Period, std::size_t> rows_by_period(const Grid& grid, const TimeAxis& axis) {
  const std::vector<Period> periods = axis_periods(grid, axis);
  std::map<Period, std::size_t> rows;
  for (std::size_t row = 0; row < periods.size(); ++row) {
    const auto [entry, is_new] = rows.try_emplace(periods[row], row);
    if (!is_new && grid.options.duplicates == Duplicates::refuse) {
      grid.refuse_cell(row, axis.column,
                       "repeats the " + std::string(to_string(periods[row].frequency())) +
                           " period " + periods[row].to_string() + " of " +
                           grid.position(entry->second, axis.column) +
                           "; give each period one row, or set the option duplicates or frequency");
    }
    entry->second = grid.options.duplicates == Duplicates::keep_last ? row : entry->second;
  }
  return rows;
}

/// Puts the periods in order. Only days may be skipped, as markets close.
inline RowOrder order_by_period(const Grid& grid, const TimeAxis& axis, FrameData& frame) {
  const std::map<Period, std::size_t> rows = rows_by_period(grid, axis);
  RowOrder order;
  for (const auto& [period, row] : rows) {
    while (!order.empty() && period.frequency() != Frequency::daily &&
           frame.periods.back() + 1 < period) {
      const Period skipped = frame.periods.back() + 1;
      if (!grid.options.fill_gaps) {
        grid.refuse_cell(row, axis.column,
                         "follows " + frame.periods.back().to_string() + ", so that " +
                             skipped.to_string() +
                             " is skipped; set the option fill_gaps or frequency");
      }
      frame.periods.push_back(skipped);
      order.emplace_back();
    }
    frame.periods.push_back(period);
    order.emplace_back(row);
  }
  if (order.size() * grid.names.size() > CsvLimits::cells) {
    refuse(grid.source, "with its gaps filled the table passes the limit of 200 million cells");
  }
  const auto note = [&](bool applies, const std::string& text) {
    if (applies) {
      frame.notes.push_back(grid.source + ": " + text);
    }
  };
  note(rows.size() < grid.size(),
       "rows left out as duplicates: " + std::to_string(grid.size() - rows.size()));
  note(rows.size() < order.size(),
       "periods filled with missing values: " + std::to_string(order.size() - rows.size()));
  const auto first = parse_date_text(grid.cell(0, axis.column));
  note(first && first->short_year && !grid.options.earliest_year,
       "two-digit years were read as starting in " + frame.periods.front().to_string() +
           "; the option earliest_year changes that");
  return order;
}

inline FrameColumn read_column(const Grid& grid, std::size_t column, const RowOrder& order,
                               std::size_t label_column) {
  const NumberColumn numbers = number_column(grid, column);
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
inline std::vector<std::size_t> wanted_columns(const Grid& grid,
                                               const std::optional<TimeAxis>& axis) {
  std::vector<std::size_t> wanted;
  for (const std::string& name : grid.options.columns) {
    wanted.push_back(grid.column(name));
  }
  for (std::size_t column = 0; grid.options.columns.empty() && column < grid.names.size();
       ++column) {
    if (!axis || (column != axis->column && column != axis->part)) {
      wanted.push_back(column);
    }
  }
  return wanted;
}

inline std::optional<TimeAxis> orient(Grid& grid) {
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

/// The numeric columns of a table, in the order of its periods.
template <Deferred = void>
FrameData read_frame(Grid grid) {
  if (grid.size() == 0) {
    refuse(grid.source, "the file has no rows of data");
  }
  const std::optional<TimeAxis> axis = orient(grid);
  FrameData frame{.source = grid.source, .notes = grid.notes};
  RowOrder order = axis ? order_by_period(grid, *axis, frame) : RowOrder();
  for (std::size_t row = 0; !axis && row < grid.size(); ++row) {
    order.emplace_back(row);
  }
  frame.rows = order.size();

  std::set<std::string_view> taken;
  for (const std::size_t column : wanted_columns(grid, axis)) {
    const std::string& name = grid.names[column];
    if (grid.options.columns.empty() && !is_number_column(grid, column)) {
      frame.text_names.push_back(name);
      frame.notes.push_back(grid.source + ": the column " + quote(name) + " holds text");
    } else if (taken.insert(name).second) {
      frame.names.push_back(name);
      frame.columns.push_back(read_column(grid, column, order, axis ? axis->column : 0));
    } else {
      refuse(place(grid.source, grid.records.lines[grid.header.value_or(0)]),
             "two columns are called " + quote(name) +
                 "; rename one, or name the others in the option columns");
    }
  }
  if (frame.columns.empty()) {
    refuse(grid.source, "the file has no column of numbers; check the option separator");
  }
  return frame;
}

}  // namespace creditcycle::detail::csv
