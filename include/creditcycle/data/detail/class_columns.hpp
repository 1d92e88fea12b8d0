#pragma once

#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/words.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// In a long table, the columns that class the rows are told from those that remark on them.
namespace creditcycle::detail::csv {

using Positions = std::vector<std::size_t>;

/// How many different combinations the columns have; with `periods`, of those too.
[[gnu::cold]] inline std::size_t combinations(const Grid& grid, const Positions& columns,
                                              std::span<const Period> periods = {}) {
  TextIndex seen;
  std::string key;
  for (std::size_t row = 0; row < grid.size(); ++row) {
    key = periods.empty() ? "" : std::to_string(periods[row] - periods[0]);
    for (const std::size_t column : columns) {
      key.append(1, '\x1F').append(grid.cell(row, column));
    }
    seen.insert(key);
  }
  return seen.size();
}

inline bool named_like_remark(std::string_view name) {
  return has_word(words_of(name),
                  "status|comment|comments|note|notes|remark|remarks|flag|flags|footnote|footnotes|"
                  "source|updated|author");
}

inline bool named_like_class(std::string_view name) {
  return has_word(words_of(name),
                  "segment|rating|grade|industry|sector|pool|portfolio|product|region|country|geo|"
                  "class|age|cell|group|series|variable|indicator");
}

/// `columns` without those that tell no two rows of one period apart, and that are named like a
/// remark, have blanks, or would cut a series in two. With `fewest`, also without those that add
/// nothing to the others.
[[gnu::cold]] inline Positions class_columns(const Grid& grid, Positions columns,
                                             std::span<const Period> periods, bool fewest = false) {
  constexpr std::size_t most_columns = 40;
  if (columns.size() > most_columns) {
    refuse(grid.source, "there are more than 40 columns of text, too many to class its rows");
  }
  const std::size_t rows = combinations(grid, columns, periods);
  const auto doubt = [&](std::size_t column) {
    return named_like_remark(grid.names[column]) ? 2 : named_like_class(grid.names[column]) ? 0 : 1;
  };
  for (const int level : {2, 1, 0}) {
    for (const std::size_t column : Positions(columns.rbegin(), columns.rend())) {
      Positions others = columns;
      std::erase(others, column);
      if (doubt(column) != level || (level == 0 && !fewest) ||
          combinations(grid, others, periods) < rows) {
        continue;
      }
      const bool splits = combinations(grid, others) < combinations(grid, columns);
      bool blank = false;
      for (std::size_t row = 0; row < grid.size() && !blank; ++row) {
        blank = grid.cell(row, column).empty();
      }
      if (level == 2 || (level == 1 && (splits || blank)) || (fewest && !splits)) {
        columns = others;
      }
    }
  }
  return columns;
}

}  // namespace creditcycle::detail::csv
