#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/detail/calendar.hpp>
#include <creditcycle/data/detail/frame_data.hpp>
#include <creditcycle/data/frame.hpp>
#include <creditcycle/data/resample.hpp>

#include <chrono>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// How `align` brings a series to other periods, and when its values become known.
struct AlignOptions {
  /// How a frame of a higher frequency is aggregated.
  Aggregation aggregation = Aggregation::last;
  /// How many of the frame's own periods pass between the end of one and its publication. For a
  /// daily frame these are calendar days.
  int publication_lag = 0;
};

namespace detail::calendar {

/// The last period of the calendar of `model` that is over when `period` ends.
inline Period last_completed(Period model, Period period) {
  const Period current = Period::containing(period.last_day(), model.frequency(),
                                            std::chrono::weekday(model.last_day()));
  return current.last_day() == period.last_day() ? current : current - 1;
}

/// The latest value of each daily series on each of `days`, if it is less than a week old. Markets
/// close on different days, and what Friday shows may be published on Saturday.
inline FrameData latest_by_day(FrameData frame, std::span<const Period> days) {
  for (FrameColumn& column : frame.columns) {
    std::vector<double> values;
    values.reserve(days.size());
    std::size_t next = 0;
    std::size_t latest = frame.rows;
    for (const Period day : days) {
      for (; next < frame.rows && frame.periods[next] <= day; ++next) {
        latest = std::isnan(column.values[next]) ? latest : next;
      }
      const bool fresh = latest < frame.rows && day - frame.periods[latest] < 7;
      values.push_back(fresh ? column.values[latest] : missing<>);
    }
    column.values = std::move(values);
  }
  frame.rows = days.size();
  frame.periods.assign(days.begin(), days.end());
  return frame;
}

inline FrameData align_frame(FrameData frame, std::span<const Period> periods,
                             const AlignOptions& options) {
  check_dated("align", frame);
  check_periods("align", periods);
  if (periods.empty()) {
    csv::refuse("align", "there are no periods to align to");
  }
  if (options.publication_lag < 0) {
    csv::refuse("align", "publication_lag is " + std::to_string(options.publication_lag) +
                             ", but must be at least 0");
  }
  for (Period& period : frame.periods) {
    period = period + options.publication_lag;
  }
  const Period target = periods.front();
  if (target.frequency() == Frequency::daily && same_calendar(frame.periods.front(), target)) {
    if (options.aggregation == Aggregation::sum) {
      csv::refuse("align", "days aligned to days take their latest value, and cannot be summed");
    }
    return latest_by_day(std::move(frame), periods);
  }
  if (frame.periods.front().frequency() >= target.frequency()) {
    frame = resample_frame(std::move(frame), target.frequency(),
                           {options.aggregation, std::chrono::weekday(target.last_day())});
  }
  std::vector<Period> known;
  known.reserve(periods.size());
  for (const Period period : periods) {
    known.push_back(last_completed(frame.periods.front(), period));
  }
  const RowMap rows = locate(frame.periods, known);
  return gather(std::move(frame), rows, periods);
}

}  // namespace detail::calendar

/// What was known of `frame` at the end of each of `periods`. A higher frequency aggregates the
/// values published within the period; a lower one gives its latest published value, until the next
/// is due; days give their latest within a week. Nothing is interpolated, so no row depends on a
/// later one.
inline Frame align(const Frame& frame, std::span<const Period> periods,
                   const AlignOptions& options = {}) {
  return Frame(detail::calendar::align_frame(data_of(frame), periods, options));
}

}  // namespace creditcycle
