#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/data/detail/calendar.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace creditcycle {

/// 1 for each period with an event, otherwise 0. An event on a day that a daily series skips counts
/// on its next day. Events before the first period or after the last are ignored.
inline Vector<double> event_dummy(std::span<const Period> periods,
                                  const std::vector<std::chrono::year_month_day>& events) {
  detail::calendar::check_periods("event_dummy", periods);
  Vector<double> dummy(std::ssize(periods));
  std::fill_n(dummy.data(), dummy.size(), 0.0);
  for (const std::chrono::year_month_day event : events) {
    detail::Check("event_dummy").that(event.ok(), "the date of an event is not in the calendar");
    const auto period = std::ranges::lower_bound(periods, event, {}, &Period::last_day);
    if (period != periods.end() && event >= periods.front().first_day()) {
      dummy(period - periods.begin()) = 1;
    }
  }
  return dummy;
}

namespace detail {

/// A priority queue of at most `capacity` numbers, on a work array.
template <std::strict_weak_order<double, double> Order>
class Heap {
 public:
  explicit Heap(Index capacity) : values_(capacity) {}

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] double top() const { return values_[0]; }
  void push(double value) {
    values_[size_++] = value;
    std::push_heap(values_.data(), values_.data() + size_, Order());
  }
  void pop() {
    std::pop_heap(values_.data(), values_.data() + size_, Order());
    --size_;
  }

 private:
  WorkArray<double> values_;
  Index size_ = 0;
};

}  // namespace detail

/// The options of `above_expanding_quantile`.
struct ExpandingQuantileOptions {
  /// The level of the quantile that a value must exceed to be kept.
  double level = 0.975;
  /// The rows before this one only fill the window, and give 0.
  Index first = 0;
};

/// x(t) where it exceeds the quantile of x(0), ..., x(t), and otherwise 0 (Zahl, 2022, eq. 3.1).
/// The quantile is of type 7, and a missing value stays missing. O(n log n).
template <NumberSeries Values>
Vector<double> above_expanding_quantile(const Values& series,
                                        const ExpandingQuantileOptions& options = {}) {
  constexpr detail::Check check("above_expanding_quantile");
  Vector<double> values = detail::to_vector(series);
  check.level("the level", options.level);
  check.between("first", options.first, 0, values.size());
  check.finite_or_missing("the series", values);

  // The quantile lies from the top of `lower` up to the next value, which it does not reach. So a
  // value of the window exceeds the quantile just if it exceeds that top.
  detail::Heap<std::less<>> lower(values.size());
  detail::Heap<std::greater<>> upper(values.size());
  for (Index t = 0; t < values.size(); ++t) {
    if (std::isnan(values(t))) {
      continue;
    }
    const double position = options.level * static_cast<double>(lower.size() + upper.size());
    if (lower.size() == 0 || values(t) <= lower.top()) {
      lower.push(values(t));
    } else {
      upper.push(values(t));
    }
    // A value in random order rises a step or two in its heap, and few values change heaps.
    if (static_cast<double>(lower.size()) <= position) {
      lower.push(upper.top());
      upper.pop();
    } else if (static_cast<double>(lower.size() - 1) > position) {
      upper.push(lower.top());
      lower.pop();
    }
    values(t) = t >= options.first && values(t) > lower.top() ? values(t) : 0.0;
  }
  return values;
}

}  // namespace creditcycle
