#pragma once

#include <creditcycle/quantile/detail/design.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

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

  /// Records how fast the rows from `first` on close their distance to the fit.
  void set(Index first, const Lanes<T>& approach, const T* distance) {
    const Lanes<T> nearness = approach / lanes_at(distance);
    lanes_at(&approach_(first)) = approach;
    lanes_at(&nearness_(first)) = nearness;
    nearest_ = first == 0 ? nearness : Lanes<T>(nearest_.cwiseMax(nearness));
  }

  /// The row at which the slope has risen by more than `descent`, or -1 if no row approaches.
  Index stop(T descent) {
    passed_.clear();
    // A warm start passes very few rows, and those are found fastest one at a time.
    while (descent >= 0 && std::ssize(passed_) < few) {
      const Index row = take_nearest();
      if (row < 0) {
        break;
      }
      passed_.push_back(row);
      descent -= approach_(row);
    }
    if (descent >= 0) {
      select(descent);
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
  [[nodiscard]] const Vector<T>& approach() const { return approach_; }

 private:
  static constexpr Index few = 16;

  struct Kink {
    T nearness;
    Index row;
  };

  Index take_nearest() {
    const T best = nearest_.maxCoeff();
    if (!(best > 0)) {
      return -1;
    }
    Index lane = 0;
    for (Index k = 1; k < lanes; ++k) {
      lane = nearest_(k) == best ? k : lane;
    }
    Index row = -1;
    for (Index i = lane; i < nearness_.size(); i += lanes) {
      row = nearness_(i) == best ? i : row;
    }
    if (row < 0) {
      return -1;
    }
    nearness_(row) = 0;
    T next = 0;
    for (Index i = lane; i < nearness_.size(); i += lanes) {
      next = (std::max)(next, nearness_(i));
    }
    nearest_(lane) = next;
    return row;
  }

  /// A weighted quickselect among the remaining rows, in linear time.
  void select(T descent) {
    kinks_.resize(nearness_.size() + 1);
    auto last = kinks_.begin();
    for (Index i = 0; i < nearness_.size(); ++i) {
      *last = {nearness_(i), i};
      last += nearness_(i) > 0 ? 1 : 0;
    }
    const auto nearer = [](const Kink& a, const Kink& b) {
      return a.nearness > b.nearness || (a.nearness == b.nearness && a.row < b.row);
    };
    auto first = kinks_.begin();
    while (last - first > 1) {
      // The stop is usually among the nearest rows, so the split leans that way.
      const auto split = first + (last - first + 3) / 4;
      std::nth_element(first, split, last, nearer);
      T rise = 0;
      for (auto kink = first; kink != split; ++kink) {
        rise += approach_(kink->row);
      }
      if (rise > descent) {
        last = split;
      } else {
        descent -= rise;
        first = split;
      }
    }
    for (auto kink = kinks_.begin(); kink != last; ++kink) {
      passed_.push_back(kink->row);
    }
  }

  Vector<T> approach_;
  Vector<T> nearness_;
  Lanes<T> nearest_ = Lanes<T>::Zero();  // the largest nearness in each lane
  Rows passed_;
  std::vector<Kink> kinks_;
};

}  // namespace creditcycle::detail::quantile
