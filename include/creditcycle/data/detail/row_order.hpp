#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/frame_data.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/time_axis.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

/// The file's row for each row of the frame; none for a period that the file skips.
using RowOrder = std::vector<std::optional<std::size_t>>;

/// Whether a row has no number but in the columns that date it.
inline bool is_blank_row(const Grid& grid, const TimeAxis& axis, std::size_t row) {
  for (std::size_t column = 0; column < grid.names.size(); ++column) {
    const std::string_view cell = without_flag(grid.cell(row, column));
    if (column != axis.column && column != axis.part && !is_missing(cell, grid.options) &&
        has_digit(cell)) {
      return false;
    }
  }
  return true;
}

/// How far each period lies after the first row's, in rising order.
inline std::vector<int> sorted_offsets(const std::vector<Period>& periods) {
  std::vector<int> offsets(periods.size());
  for (std::size_t row = 0; row < periods.size(); ++row) {
    offsets[row] = static_cast<int>(periods[row] - periods[0]);
  }
  put_in_order(offsets);
  return offsets;
}

/// Reads full dates as days where they follow no calendar, and would repeat or skip its periods.
inline void take_scattered_dates(Grid& grid, const TimeAxis& axis) {
  const CsvOptions& options = grid.options;
  const auto first = parse_date_text(grid.cell(0, axis.column), true);
  if (options.frequency || options.fill_gaps || options.duplicates != Duplicates::refuse ||
      axis.part || !first || first->label != Frequency::daily) {
    return;
  }
  const std::vector<Period> periods = axis_periods(grid, axis);
  if (periods[0].frequency() == Frequency::daily) {
    return;
  }
  const std::vector<int> offsets = sorted_offsets(periods);
  const auto uneven = [](int before, int after) { return after - before != 1; };
  if (std::ranges::adjacent_find(offsets, uneven) != offsets.end() &&
      spacing_of(date_readings(grid, axis.column, date_texts(grid, axis.column))[0]).scattered) {
    grid.options.frequency = Frequency::daily;
    grid.notes.push_back(grid.source + ": the dates are irregular, so each is read as a day");
  }
}

/// Of two rows of one period, the one that stays. Where the option `frequency` joins rows, blank
/// ones yield.
[[gnu::cold]] inline std::size_t surviving_row(const Grid& grid, const TimeAxis& axis,
                                               Period period, std::size_t earlier,
                                               std::size_t later) {
  if (grid.options.duplicates != Duplicates::refuse) {
    return grid.options.duplicates == Duplicates::keep_last ? later : earlier;
  }
  if (grid.options.frequency && is_blank_row(grid, axis, later)) {
    return earlier;
  }
  if (grid.options.frequency && is_blank_row(grid, axis, earlier)) {
    return later;
  }
  grid.refuse_cell(later, axis.column,
                   "repeats the " + std::string(to_string(period.frequency())) + " period " +
                       period.to_string() + " of " + grid.position(earlier, axis.column) +
                       "; give each period one row, or set the option duplicates or frequency");
}

/// One row for each different period, from the earliest on.
inline std::vector<std::size_t> rows_by_period(const Grid& grid, const TimeAxis& axis,
                                               const std::vector<Period>& periods) {
  std::vector<int> offsets = sorted_offsets(periods);
  offsets.erase(std::unique(offsets.begin(), offsets.end()), offsets.end());
  const std::size_t none = periods.size();
  std::vector<std::size_t> rows(offsets.size(), none);
  for (std::size_t row = 0; row < periods.size(); ++row) {
    const auto offset = static_cast<int>(periods[row] - periods[0]);
    std::size_t place = row;
    if (place >= offsets.size() || offsets[place] != offset) {
      place = static_cast<std::size_t>(std::lower_bound(offsets.begin(), offsets.end(), offset) -
                                       offsets.begin());
    }
    rows[place] =
        rows[place] == none ? row : surviving_row(grid, axis, periods[row], rows[place], row);
  }
  return rows;
}

/// Of a file that mixes years, quarters and months, keeps the rows of the option's frequency.
[[gnu::cold]] inline void keep_one_frequency(Grid& grid, const TimeAxis& axis) {
  if (!grid.options.frequency || axis.part) {
    return;
  }
  const std::vector<DateText> texts = date_texts(grid, axis.column);
  std::vector<std::uint32_t> kept;
  for (std::size_t row = 0; row < texts.size(); ++row) {
    if (texts[row].label == *grid.options.frequency) {
      kept.push_back(grid.rows[row]);
    }
  }
  if (!kept.empty() && kept.size() < grid.size()) {
    grid.notes.push_back(grid.source + ": periods left out as not " +
                         std::string(to_string(*grid.options.frequency)) + ": " +
                         std::to_string(grid.size() - kept.size()));
    grid.rows = std::move(kept);
  }
}

/// What a reader of the frame could not guess about its calendar.
[[gnu::cold]] inline void note_calendar(const Grid& grid, const TimeAxis& axis, FrameData& frame) {
  const std::vector<Period>& periods = frame.periods;
  const auto first = parse_date_text(grid.cell(0, axis.column)).value_or(DateText{});
  if (first.short_year && !grid.options.earliest_year) {
    frame.notes.push_back(grid.source + ": two-digit years were read as starting in " +
                          periods.front().to_string() + "; the option earliest_year changes that");
  }
  const auto midyear = [](int month) { return month > 1 && month < 12; };
  if (periods.front().frequency() == Frequency::annual &&
      (midyear(first.month) || (first.open_order && midyear(first.day)))) {
    frame.notes.push_back(grid.about_cell(0, axis.column, "was read as its calendar year"));
  }
  note_marked_periods(frame.notes, grid, axis.column);
  const auto far_apart = [](Period before, Period after) {
    return after - before > longest_closure;
  };
  const auto hole = std::ranges::adjacent_find(periods, far_apart);
  std::size_t holes = 0;
  for (std::size_t row = 1; row < periods.size(); ++row) {
    holes += far_apart(periods[row - 1], periods[row]) ? 1U : 0U;
  }
  // Among irregular dates a hole is no news.
  if (holes > 0 && 2 * holes < periods.size()) {
    frame.notes.push_back(grid.source + ": there is no row between " + hole->to_string() + " and " +
                          std::next(hole)->to_string());
  }
}

/// Puts the periods in order. Only days may be skipped, as markets close.
inline RowOrder order_by_period(const Grid& grid, const TimeAxis& axis, FrameData& frame) {
  const std::vector<Period> periods = axis_periods(grid, axis);
  const std::vector<std::size_t> rows = rows_by_period(grid, axis, periods);
  RowOrder order;
  order.reserve(rows.size());
  frame.periods.reserve(rows.size());
  for (const std::size_t row : rows) {
    const Period period = periods[row];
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
  note_calendar(grid, axis, frame);
  return order;
}

}  // namespace creditcycle::detail::csv
