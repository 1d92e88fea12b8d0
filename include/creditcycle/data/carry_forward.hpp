#pragma once

#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/data/detail/calendar.hpp>
#include <creditcycle/data/detail/frame_data.hpp>
#include <creditcycle/data/frame.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace creditcycle {

/// Whether the rows are days of which most lie more than a week apart, as the dates do on which a
/// policy rate changed.
template <detail::Deferred = void>
bool has_irregular_dates(const Frame& frame) {
  if (!frame.dated() || frame.frequency() != Frequency::daily) {
    return false;
  }
  const std::vector<Period>& days = frame.periods();
  std::size_t long_steps = 0;
  for (std::size_t row = 1; row < days.size(); ++row) {
    long_steps += days[row] - days[row - 1] > 7 ? 1U : 0U;
  }
  return 2 * long_steps >= days.size();
}

/// A row for every period from the first to the last, or to the end of `until` if that is later, in
/// which each series keeps its latest value. Throws `InputError` unless the frame is dated.
template <detail::Deferred = void>
Frame carry_forward(const Frame& frame, std::optional<Period> until = std::nullopt) {
  detail::FrameData data = data_of(frame);
  detail::calendar::check_dated("carry_forward", data);
  const Period last = data.periods.back();
  const Period end = until ? Period::containing(until->last_day(), last.frequency(),
                                                std::chrono::weekday(last.last_day()))
                           : last;
  std::vector<Period> all = detail::calendar::span_of(data.periods.front(), (std::max)(last, end));
  for (detail::FrameColumn& column : data.columns) {
    std::vector<double> values(all.size(), missing<>);
    for (std::size_t row = 0; row < data.rows; ++row) {
      values[static_cast<std::size_t>(data.periods[row] - all.front())] = column.values[row];
    }
    for (std::size_t row = 1; row < values.size(); ++row) {
      values[row] = std::isnan(values[row]) ? values[row - 1] : values[row];
    }
    column.values = std::move(values);
  }
  data.rows = all.size();
  data.periods = std::move(all);
  return Frame(std::move(data));
}

}  // namespace creditcycle
