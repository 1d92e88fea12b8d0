#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/detail/calendar.hpp>
#include <creditcycle/data/detail/frame_data.hpp>
#include <creditcycle/data/frame.hpp>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <string>
#include <vector>

namespace creditcycle {

/// Which periods a join keeps.
enum class Join {
  /// Those of either frame.
  outer,
  /// Those of both.
  inner,
  /// Those of the first.
  left
};

namespace detail::calendar {

inline std::vector<Period> joined_periods(const std::vector<Period>& left,
                                          const std::vector<Period>& right, Join kind) {
  if (!same_calendar(left.front(), right.front())) {
    csv::refuse("join", "the frames are " + std::string(to_string(left.front().frequency())) +
                            " from " + left.front().to_string() + " and " +
                            std::string(to_string(right.front().frequency())) + " from " +
                            right.front().to_string() +
                            ", but must have the same kind of period; resample or align one");
  }
  std::vector<Period> periods;
  if (kind == Join::left) {
    periods = left;
  } else if (kind == Join::inner) {
    std::ranges::set_intersection(left, right, std::back_inserter(periods));
  } else if (left.front().frequency() == Frequency::daily) {
    std::ranges::set_union(left, right, std::back_inserter(periods));
  } else {
    periods =
        span_of((std::min)(left.front(), right.front()), (std::max)(left.back(), right.back()));
  }
  if (periods.empty()) {
    csv::refuse("join", "the frames have no period in common");
  }
  return periods;
}

inline FrameData join_frame(const FrameData& left, const FrameData& right, Join kind) {
  check_dated("join", left);
  check_dated("join", right);
  const std::vector<Period> periods = joined_periods(left.periods, right.periods, kind);
  FrameData joined = gather(left, locate(left.periods, periods), periods);
  FrameData added = gather(right, locate(right.periods, periods), periods);
  for (std::size_t column = 0; column < added.names.size(); ++column) {
    if (std::ranges::find(left.names, added.names[column]) != left.names.end()) {
      csv::refuse("join", left.source + " and " + right.source + " both have a column " +
                              csv::quote(added.names[column]) + "; rename one");
    }
    joined.names.push_back(added.names[column]);
    joined.columns.push_back(std::move(added.columns[column]));
  }
  joined.source += right.source == left.source ? "" : " and " + right.source;
  joined.text_names.insert(joined.text_names.end(), right.text_names.begin(),
                           right.text_names.end());
  joined.text_causes.insert(joined.text_causes.end(), right.text_causes.begin(),
                            right.text_causes.end());
  joined.notes.insert(joined.notes.end(), right.notes.begin(), right.notes.end());
  return joined;
}

}  // namespace detail::calendar

/// The columns of both frames side by side, matched by period, with NaN where one has no row.
/// Throws `InputError` if their kinds of period differ, or they share a column name.
inline Frame join(const Frame& left, const Frame& right, Join kind = Join::outer) {
  return Frame(detail::calendar::join_frame(data_of(left), data_of(right), kind));
}

}  // namespace creditcycle
