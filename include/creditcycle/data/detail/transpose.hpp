#pragma once

#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/data/detail/date_text.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/number_column.hpp>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

/// Whether periods name at least half of the columns of numbers.
[[gnu::cold]] inline bool periods_run_across(const Grid& grid) {
  std::size_t dated = 0;
  std::size_t others = 0;
  for (std::size_t column = 0; grid.header && column < grid.names.size(); ++column) {
    if (parse_date_text(grid.names[column])) {
      ++dated;
    } else if (is_number_column(grid, column)) {
      ++others;
    }
  }
  return dated > 1 && dated >= others;
}

/// The first of the leading columns that tells all rows apart.
[[gnu::cold]] inline std::size_t series_name_column(const Grid& grid, std::size_t leading) {
  for (std::size_t column = 0; column < leading; ++column) {
    if (is_row_index(grid, column) && leading > 1) {
      continue;
    }
    TextIndex distinct;
    distinct.insert("");
    for (std::size_t row = 0; row < grid.size(); ++row) {
      distinct.insert(grid.cell(row, column));
    }
    if (distinct.size() > grid.size()) {
      return column;
    }
  }
  refuse(grid.source,
         "the periods run across the columns, but no column before them gives each row a name of "
         "its own; set the option dated to false to read the table as it stands");
}

/// Turns a table with a column per period into one with a row per period.
[[gnu::cold]] inline void transpose(Grid& grid) {
  std::vector<std::uint32_t> fields;
  std::size_t leading = 0;
  for (std::size_t column = 0; column < grid.names.size(); ++column) {
    const std::string& name = grid.names[column];
    // A mistyped period among the others must be reported, and not passed over.
    if (parse_date_text(name) || (column > 0 && is_digit(name.front()))) {
      fields.push_back(grid.columns[column]);
    } else if (fields.empty()) {
      ++leading;
    } else {
      grid.notes.push_back(grid.source + ": the column " + quote(name) + " is not a period");
    }
  }
  const std::size_t label = series_name_column(grid, leading);
  std::vector<std::string> names{"period"};
  for (std::size_t row = 0; row < grid.size(); ++row) {
    names.emplace_back(grid.cell(row, label));
  }
  grid.columns = std::exchange(grid.rows, std::move(fields));
  grid.columns.insert(grid.columns.begin(), static_cast<std::uint32_t>(grid.header.value_or(0)));
  grid.names = std::move(names);
  grid.transposed = true;
  grid.preamble = 0;
}

}  // namespace creditcycle::detail::csv
