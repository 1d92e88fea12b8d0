#pragma once

#include <creditcycle/core/detail/huge_pages.hpp>
#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/data/detail/grid.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace creditcycle::detail::portfolio_files {

/// How many rows repeat an earlier one, and the first such pair.
struct Repeats {
  std::size_t count = 0;
  std::size_t earlier = 0;
  std::size_t later = 0;
};

/// An open hash table of a grid's rows, by their cells in the columns [first, end). It holds no
/// text, so that millions of different ids take a few bytes each.
class SeenRows {
 public:
  SeenRows(const csv::Grid& grid, std::size_t first, std::size_t end)
      : grid_(grid), first_(first), end_(end) {
    const std::size_t count = std::bit_ceil((3 * grid.size()) + 1);
    reserve_large(slots_, count);
    slots_.resize(count);
  }

  /// Also starts to fetch the row's slot from memory.
  [[nodiscard]] std::uint32_t hash(std::size_t row) const {
    std::uint64_t bits = 0;
    for (std::size_t column = first_; column < end_; ++column) {
      bits = scrambled(bits + text_key(grid_.cells(column)[row]));
    }
    const auto high = static_cast<std::uint32_t>(bits >> 32U);
    prefetch(&slots_[high & (slots_.size() - 1)]);
    return high;
  }

  /// The first row that is like `row`, which may be itself.
  std::size_t first_like(std::size_t row, std::uint32_t hash) {
    const std::size_t mask = slots_.size() - 1;
    const std::uint32_t tag = hash & ~row_bits;
    std::size_t at = hash & mask;
    for (; slots_[at] != 0; at = (at + 1) & mask) {
      if (const std::size_t other = (slots_[at] & row_bits) - 1;
          (slots_[at] & ~row_bits) == tag && same(other, row)) {
        return other;
      }
    }
    slots_[at] = tag | static_cast<std::uint32_t>(row + 1);
    return row;
  }

 private:
  /// A slot has its row, counted from 1, in these bits, and some of the hash in the others.
  static constexpr std::uint32_t row_bits = (1U << 25U) - 1;
  static_assert(CsvLimits::rows < row_bits);

  [[nodiscard]] bool same(std::size_t a, std::size_t b) const {
    std::size_t column = first_;
    while (column < end_ && grid_.cell(a, column) == grid_.cell(b, column)) {
      ++column;
    }
    return column == end_;
  }

  const csv::Grid& grid_;
  std::size_t first_;
  std::size_t end_;
  std::vector<std::uint32_t> slots_;
};

/// By the column `id`, or by the whole row. Rows whose `id` is blank repeat nothing.
inline Repeats repeats_in(const csv::Grid& grid, std::size_t id, bool whole_row) {
  SeenRows seen(grid, whole_row ? 0 : id, whole_row ? grid.names.size() : id + 1);
  const csv::ColumnCells ids = grid.cells(id);
  Repeats repeats;
  // Hashing some rows ahead lets their cache misses overlap.
  std::array<std::uint32_t, 64> hashes{};
  for (std::size_t first = 0; first < grid.size(); first += hashes.size()) {
    const std::size_t end = (std::min)(first + hashes.size(), grid.size());
    for (std::size_t row = first; row < end; ++row) {
      hashes[row - first] = seen.hash(row);
    }
    for (std::size_t row = first; row < end; ++row) {
      const std::size_t earlier =
          ids[row].empty() ? row : seen.first_like(row, hashes[row - first]);
      if (earlier != row && ++repeats.count == 1) {
        repeats = {1, earlier, row};
      }
    }
  }
  return repeats;
}

}  // namespace creditcycle::detail::portfolio_files
