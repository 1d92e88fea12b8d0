#pragma once

#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// The positions of the `keys` from least to greatest, with ties in their own order. None is NaN.
inline std::vector<Index> ascending(std::span<const double> keys) {
  std::vector<std::pair<double, Index>> pairs(keys.size());
  for (Index i = 0; i < std::ssize(keys); ++i) {
    pairs[i] = {keys[i], i};
  }
  std::ranges::sort(pairs);
  std::vector<Index> order(keys.size());
  for (Index i = 0; i < std::ssize(keys); ++i) {
    order[i] = pairs[i].second;
  }
  return order;
}

}  // namespace creditcycle::detail::markov
