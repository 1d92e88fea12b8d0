#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/data/detail/frame_data.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail::calendar {

/// Whether both have one frequency and, if they are weeks, one last weekday.
inline bool same_calendar(Period a, Period b) {
  return a.frequency() == b.frequency() &&
         (a.frequency() != Frequency::weekly ||
          std::chrono::weekday(a.last_day()) == std::chrono::weekday(b.last_day()));
}

/// Requires periods of one calendar in rising order, with none skipped unless they are days.
inline void check_periods(std::string_view function, std::span<const Period> periods) {
  for (std::size_t row = 1; row < periods.size(); ++row) {
    const Period before = periods[row - 1];
    const Period period = periods[row];
    if (!same_calendar(before, period) || period <= before ||
        (period.frequency() != Frequency::daily && period - before != 1)) {
      csv::refuse(function, "row " + std::to_string(row) + " is " + period.to_string() + " after " +
                                before.to_string() +
                                ", but the periods must be of one frequency and consecutive");
    }
  }
}

inline void check_dated(std::string_view function, const FrameData& frame) {
  if (frame.periods.empty()) {
    csv::refuse(function, frame.source + " has no periods, but must be dated");
  }
}

/// Every period from `first` to `last`.
inline std::vector<Period> span_of(Period first, Period last) {
  std::vector<Period> periods;
  for (std::ptrdiff_t step = 0; step <= last - first; ++step) {
    periods.push_back(first + step);
  }
  return periods;
}

/// The source's row for each row of a result; none where the result is missing.
using RowMap = std::vector<std::optional<std::size_t>>;

/// Where each of `wanted` is among the ordered `periods`.
inline RowMap locate(std::span<const Period> periods, std::span<const Period> wanted) {
  RowMap rows(wanted.size());
  for (std::size_t row = 0; row < wanted.size(); ++row) {
    const auto found = std::lower_bound(periods.begin(), periods.end(), wanted[row]);
    if (found != periods.end() && *found == wanted[row]) {
      rows[row] = static_cast<std::size_t>(found - periods.begin());
    }
  }
  return rows;
}

/// The given rows of `frame`, dated by `periods`.
inline FrameData gather(FrameData frame, const RowMap& rows, std::span<const Period> periods) {
  for (FrameColumn& column : frame.columns) {
    std::vector<double> values(rows.size());
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const std::optional<std::size_t>& from = rows[row];
      values[row] = from ? column.values[*from] : missing<>;
    }
    column.values = std::move(values);
  }
  frame.rows = rows.size();
  frame.periods.assign(periods.begin(), periods.end());
  return frame;
}

}  // namespace creditcycle::detail::calendar
