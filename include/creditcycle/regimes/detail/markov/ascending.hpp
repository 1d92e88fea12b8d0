#pragma once

#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// The positions of the `keys` from least to greatest, with ties in their own order. None is NaN.
/// They are first filed in buckets of equal width, so that few comparisons are left.
inline std::vector<Index> ascending(std::span<const double> keys) {
  constexpr Index few = 16;
  const Index count = std::ssize(keys);
  double lowest = std::numeric_limits<double>::infinity();
  double highest = -lowest;
  for (const double key : keys) {
    lowest = (std::min)(lowest, key);
    highest = (std::max)(highest, key);
  }
  const Index buckets = 4 * count;
  const double scale = double(buckets - 1) / (highest - lowest);
  const bool spread = scale > 0 && std::isfinite(scale);
  const auto bucket_of = [&](Index i) { return spread ? Index((keys[i] - lowest) * scale) : 0; };
  std::vector<Index> starts(buckets + 1);
  for (Index i = 0; i < count; ++i) {
    ++starts[bucket_of(i) + 1];
  }
  const Index fullest = *std::max_element(starts.begin(), starts.end());
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Index> order(count);
  for (Index i = 0; i < count; ++i) {
    order[starts[bucket_of(i)]++] = i;
  }
  for (Index bucket = 0, first = 0; bucket < buckets && fullest > few; first = starts[bucket++]) {
    if (starts[bucket] - first > few) {
      std::sort(order.begin() + first, order.begin() + starts[bucket], [&](Index a, Index b) {
        return keys[a] < keys[b] || (keys[a] == keys[b] && a < b);
      });
    }
  }
  for (Index i = 1; i < count; ++i) {
    for (Index j = i; j > 0 && keys[order[j]] < keys[order[j - 1]]; --j) {
      std::swap(order[j], order[j - 1]);
    }
  }
  return order;
}

}  // namespace creditcycle::detail::markov
