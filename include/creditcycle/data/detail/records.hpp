#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail::csv {

/// The rows of a file that are not blank, at a cost of four bytes a cell. A row's cells lie in one
/// string, unquoted and trimmed, and each is followed by one spare byte. So a plain row stays as
/// the file has it.
struct Records {
  std::string text;
  /// For each row, the offsets in `text` of its cells, and of one more that would follow them.
  std::vector<std::uint32_t> cell_starts;
  std::vector<std::uint32_t> row_starts{0};  ///< positions in `cell_starts`, and its size
  std::vector<std::uint32_t> lines;          ///< the line on which each row begins

  [[nodiscard]] std::size_t size() const { return lines.size(); }
  [[nodiscard]] std::size_t width(std::size_t row) const {
    return row_starts[row + 1] - row_starts[row] - 1;
  }
  /// The width without the empty cells at the end.
  [[nodiscard]] std::size_t extent(std::size_t row) const {
    std::size_t count = width(row);
    while (count > 0 && cell(row, count - 1).empty()) {
      --count;
    }
    return count;
  }
  /// Empty beyond the end of the row.
  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const {
    if (column >= width(row)) {
      return {};
    }
    const std::size_t at = row_starts[row] + column;
    return {text.data() + cell_starts[at], cell_starts[at + 1] - cell_starts[at] - 1};
  }
  /// Returns the position of the new row.
  [[gnu::cold]] std::size_t add_row(const std::vector<std::string>& cells, std::size_t line) {
    cell_starts.push_back(static_cast<std::uint32_t>(text.size()));
    for (const std::string& content : cells) {
      text += content;
      text += ',';
      cell_starts.push_back(static_cast<std::uint32_t>(text.size()));
    }
    row_starts.push_back(static_cast<std::uint32_t>(cell_starts.size()));
    lines.push_back(static_cast<std::uint32_t>(line));
    return size() - 1;
  }
};

}  // namespace creditcycle::detail::csv
