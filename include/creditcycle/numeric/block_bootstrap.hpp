#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <concepts>

namespace creditcycle::detail {

/// The rows of a block wherever the user gives none: the cube root of `rows`, rounded up, but at
/// most half of them. The best length for a variance grows at that rate (Hall, Horowitz and Jing,
/// 1995).
constexpr Index default_block_length(Index rows) {
  Index length = 1;
  while (length * length * length < rows && length < rows / 2) {
    ++length;
  }
  return length;
}

/// Calls `visit(row)` for each of the `rows` rows of one resample by the circular block bootstrap
/// of Politis and Romano (1992): runs of `block_length` rows that start anywhere and wrap around
/// the end. A length of 1 draws the rows independently.
template <std::invocable<Index> Visit>
void draw_blocks(Index rows, Index block_length, Random random, const Visit& visit) {
  for (Index left = rows; left > 0; left -= block_length) {
    auto row = static_cast<Index>(random.below(rows));
    for (Index run = (std::min)(left, block_length); run > 0; --run) {
      visit(row);
      row = row + 1 == rows ? 0 : row + 1;
    }
  }
}

}  // namespace creditcycle::detail
