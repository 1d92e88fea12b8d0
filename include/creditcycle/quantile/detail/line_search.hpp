#pragma once

#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/quantile/detail/strips.hpp>

#include <algorithm>
#include <array>
#include <bit>

namespace creditcycle::detail::quantile {

/// The exact minimum of the check loss along an edge. The loss is piecewise linear there: its slope
/// rises by approach(i) where row i changes side, at the step 1 / nearness(i). Rows that move away
/// have a nearness of zero or less.
template <Real T>
class LineSearch {
 public:
  explicit LineSearch(Index padded_rows) : approach_(padded_rows), nearness_(padded_rows) {
    passed_.reserve(4 * few);
  }

  /// Finds how fast each row closes its `distance` to a fit that moves in `direction`.
  void aim(const Table<T> q, const T* direction, const T* side, const T* distance) {
    T* const approaches = approach_.data();
    T* const nearnesses = nearness_.data();
    Strip<T> nearest{};
    for (Index i = 0; i < q.rows; i += strip_rows) {
      const Strip<T> approach = q.times(i, direction) * Strip<T>::load(side + i);
      const Strip<T> nearness = approach / Strip<T>::load(distance + i);
      approach.store(approaches + i);
      nearness.store(nearnesses + i);
      nearest = maximum(nearest, nearness);
    }
    nearest.store(nearest_.data());
  }

  /// The row at which the slope has risen by more than `descent`, or -1 if no row approaches.
  Index stop(T descent) {
    passed_.clear();
    // A warm start passes very few rows, and those are found fastest one at a time.
    while (descent >= 0 && std::ssize(passed_) < few) {
      if (!passed_.empty()) {
        renew_lane(passed_.back() % strip_rows);
      }
      const Index row = take_nearest();
      if (row < 0) {
        break;
      }
      passed_.push_back(row);
      descent -= approach_[row];
    }
    if (descent >= 0) {
      select_rest(descent);
    }
    if (passed_.empty()) {
      return -1;
    }
    const Index row = passed_.back();
    passed_.pop_back();
    return row;
  }

  /// The rows that change side before the stop.
  [[nodiscard]] const Rows& passed() const { return passed_; }
  [[nodiscard]] const T* approach() const { return approach_.data(); }

 private:
  static constexpr Index few = 16;

  struct Kink {
    T nearness;
    Index row;
  };

  Index take_nearest() {
    const Strip<T> nearest = Strip<T>::load(nearest_.data());
    const T best = nearest.largest();
    if (!(best > 0)) {
      return -1;
    }
    Index row = std::countr_zero((nearest == best).bits());
    while (nearness_[row] != best) {
      row += strip_rows;
    }
    nearness_[row] = 0;
    return row;
  }

  /// Finds the nearest row that is left in a lane.
  void renew_lane(Index lane) {
    T next = 0;
    for (Index i = lane; i < nearness_.size(); i += strip_rows) {
      next = (std::max)(next, nearness_[i]);
    }
    nearest_[lane] = next;
  }

  /// A weighted quickselect among the remaining rows, in linear time.
  void select_rest(T descent) {
    WorkArray<Kink> kinks(nearness_.size() + 1);
    Kink* last = kinks.begin();
    for (Index i = 0; i < nearness_.size(); ++i) {
      *last = {nearness_[i], i};
      last += nearness_[i] > 0 ? 1 : 0;
    }
    const auto nearer = [](const Kink& a, const Kink& b) {
      return a.nearness > b.nearness || (a.nearness == b.nearness && a.row < b.row);
    };
    Kink* first = kinks.begin();
    while (last - first > 1) {
      // The stop is usually among the nearest rows, so the split leans that way.
      Kink* const split = first + (last - first + 3) / 4;
      std::nth_element(first, split, last, nearer);
      T rise = 0;
      for (const Kink* kink = first; kink != split; ++kink) {
        rise += approach_[kink->row];
      }
      if (rise > descent) {
        last = split;
      } else {
        descent -= rise;
        first = split;
      }
    }
    for (const Kink* kink = kinks.begin(); kink != last; ++kink) {
      passed_.push_back(kink->row);
    }
  }

  WorkArray<T> approach_;
  WorkArray<T> nearness_;
  std::array<T, strip_rows> nearest_{};  // the largest nearness in each lane
  Rows passed_;
};

}  // namespace creditcycle::detail::quantile
