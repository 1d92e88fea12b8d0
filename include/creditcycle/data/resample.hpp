#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/detail/calendar.hpp>
#include <creditcycle/data/detail/frame_data.hpp>
#include <creditcycle/data/frame.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace creditcycle {

/// How the values within a period become one.
enum class Aggregation {
  /// Their average, as for a rate.
  mean,
  /// The latest, as for a stock.
  last,
  /// Their total, as for a flow.
  sum
};

/// How `resample` gathers short periods into longer ones.
struct ResampleOptions {
  /// The rule for every column.
  Aggregation aggregation = Aggregation::mean;
  /// The last day of each week, for a weekly result.
  std::chrono::weekday week_ends = std::chrono::Friday;
  /// Uses whatever values a period has, even if the series covers only part of it.
  bool keep_partial = false;
};

namespace detail::calendar {

/// Whether a daily or weekly series that stops at `edge` reaches `bound`, the first or last day of
/// a longer period. Weekends are not missed, nor is one holiday outside weekly results.
inline bool reaches(Period edge, std::chrono::sys_days bound, Frequency target) {
  const std::chrono::sys_days day = edge.last_day();
  const std::chrono::days step(bound < day ? -1 : 1);
  if (edge.frequency() == Frequency::weekly) {
    return std::chrono::abs(bound - day) < std::chrono::weeks(1);
  }
  int missed = 0;
  for (std::chrono::sys_days other = day; other != bound;) {
    other += step;
    missed += std::chrono::weekday(other).iso_encoding() <= 5 ? 1 : 0;
  }
  return missed <= (target == Frequency::weekly ? 0 : 1);
}

/// One column, and the first and last of its rows that hold a value.
struct Observed {
  std::span<const double> values;
  std::span<const Period> periods;
  std::size_t first = 0;
  std::size_t last = 0;
};

inline Observed observed(std::span<const double> values, std::span<const Period> periods) {
  Observed series{values, periods, values.size(), 0};
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (!std::isnan(values[row])) {
      series.first = (std::min)(series.first, row);
      series.last = row;
    }
  }
  return series;
}

/// The aggregate of the rows [begin, end), which lie in `target`.
inline double aggregate(const Observed& series, std::size_t begin, std::size_t end, Period target,
                        const ResampleOptions& options) {
  double sum = 0.0;
  int count = 0;
  std::size_t last = begin;
  for (std::size_t row = begin; row < end; ++row) {
    if (!std::isnan(series.values[row])) {
      sum += series.values[row];
      ++count;
      last = row;
    }
  }
  if (count == 0) {
    return missing<>;
  }
  const Frequency from = series.periods[last].frequency();
  const Frequency to = target.frequency();
  bool ends = series.periods[last].last_day() == target.last_day();
  bool whole = count * periods_per_year(to) == periods_per_year(from);
  if (from >= Frequency::weekly) {
    ends = series.last >= end || reaches(series.periods[last], target.last_day(), to);
    whole = ends &&
            (series.first < begin || reaches(series.periods[series.first], target.first_day(), to));
  }
  if (options.aggregation == Aggregation::last) {
    return ends || options.keep_partial ? series.values[last] : missing<>;
  }
  const double result = options.aggregation == Aggregation::sum ? sum : sum / count;
  return whole || options.keep_partial ? result : missing<>;
}

inline FrameData resample_frame(FrameData frame, Frequency frequency,
                                const ResampleOptions& options) {
  check_dated("resample", frame);
  if (frequency > frame.periods.front().frequency()) {
    csv::refuse("resample", frame.source + " is " +
                                std::string(to_string(frame.periods.front().frequency())) +
                                " and cannot become " + std::string(to_string(frequency)) +
                                "; use align or to_quarterly");
  }
  if (!options.week_ends.ok()) {
    csv::refuse("resample", "week_ends is not a day of the week");
  }
  if (frequency == Frequency::daily) {
    return frame;
  }
  const auto target_of = [&](Period period) {
    return Period::containing(period.last_day(), frequency, options.week_ends);
  };
  const std::vector<Period> targets =
      span_of(target_of(frame.periods.front()), target_of(frame.periods.back()));
  std::vector<std::size_t> bounds{0};
  for (const Period target : targets) {
    std::size_t end = bounds.back();
    while (end < frame.rows && target_of(frame.periods[end]) == target) {
      ++end;
    }
    bounds.push_back(end);
  }
  for (FrameColumn& column : frame.columns) {
    const Observed series = observed(column.values, frame.periods);
    std::vector<double> values(targets.size());
    for (std::size_t row = 0; row < targets.size(); ++row) {
      values[row] = aggregate(series, bounds[row], bounds[row + 1], targets[row], options);
    }
    column.values = std::move(values);
  }
  frame.periods = targets;
  frame.rows = targets.size();
  return frame;
}

}  // namespace detail::calendar

/// The frame at the same or a lower frequency. A week counts to the period of its last day.
/// A period that a series covers only in part is NaN: a quarter that lacks a month, or a month in
/// which daily data stop. Missing days and weeks inside a series are passed over, as holidays.
inline Frame resample(const Frame& frame, Frequency frequency,
                      const ResampleOptions& options = {}) {
  return Frame(detail::calendar::resample_frame(data_of(frame), frequency, options));
}

/// An annual frame with the columns name_q1 to name_q4 for each column of a quarterly one. So real
/// quarterly drivers can stand beside annual targets, for the composite `quarterly`.
inline Frame quarters_as_columns(const Frame& frame) {
  detail::Check("quarters_as_columns")
      .that(frame.frequency() == Frequency::quarterly, "the frame must be quarterly");
  const auto year_of = [](Period quarter) {
    return Period::containing(quarter.first_day(), Frequency::annual);
  };
  const Period first = frame.periods().front();
  Frame years(detail::calendar::span_of(year_of(first), year_of(frame.periods().back())));
  const Index lacking = first - Period::containing(year_of(first).first_day(), first.frequency());
  for (const std::string& name : frame.names()) {
    const Vector<double> values = frame[name];
    for (Index quarter = 0; quarter < 4; ++quarter) {
      Vector<double> column(years.size());
      for (Index year = 0; year < years.size(); ++year) {
        const Index row = (4 * year) + quarter - lacking;
        column(year) = row >= 0 && row < values.size() ? values(row) : missing<>;
      }
      years.add(name + "_q" + std::to_string(quarter + 1), column);
    }
  }
  return years;
}

}  // namespace creditcycle
