#pragma once

#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace creditcycle {

namespace detail::macro {

/// The absolute values that are not NaN, in rising order.
inline std::vector<double> sizes_of(const Vector<double>& values) {
  std::vector<double> sizes;
  for (const double value : values) {
    if (!std::isnan(value)) {
      sizes.push_back(std::abs(value));
    }
  }
  std::ranges::sort(sizes);
  return sizes;
}

}  // namespace detail::macro

/// Whether a scenario's values of a series are so far from the history's that the units must
/// differ. Either their median size is over 15 times the history's largest; or their largest is
/// under a 25th of the history's median, and nine tenths of the history are over twice that large.
/// A path that is constant, as a policy rate at its floor is, counts as too small only if 100 times
/// it lies within the history's range. NaN is passed over.
inline bool units_differ(const Vector<double>& history, const Vector<double>& scenario) {
  const std::vector<double> past = detail::macro::sizes_of(history);
  const std::vector<double> path = detail::macro::sizes_of(scenario);
  if (past.empty() || path.empty() || past.back() == 0 || path.back() == 0) {
    return false;
  }
  if (path[(path.size() - 1) / 2] > 15 * past.back()) {
    return true;
  }
  const double largest = path.back();
  const bool on_floor =
      path.front() == largest && (100 * largest < past.front() || 100 * largest > past.back());
  return 25 * largest < past[past.size() / 2] && 2 * largest < past[past.size() / 10] && !on_floor;
}

}  // namespace creditcycle
