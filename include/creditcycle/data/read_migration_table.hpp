#pragma once

#include <creditcycle/core/error.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/read_table.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle {

/// A published transition matrix or table of counts, as `TransitionMatrix` and `MigrationCounts`
/// take it.
struct MigrationTable {
  /// In the order of the file's rows, which must run from best to worst.
  std::vector<std::string> grades{};
  /// The columns are the grades, default, and withdrawal if the file has it. Rows for those two, if
  /// there are any, come last.
  Matrix<double> values{};
};

namespace detail::ratings {

/// The column that names the grade of origin: the first of text, unless grades are numbered.
inline Index origin_column(const CsvTable& table) {
  for (Index column = 0; column < std::ssize(table.names()); ++column) {
    if (!table.is_numeric(column) && table.contains(table.cell(0, column))) {
      return column;
    }
  }
  return 0;
}

inline Index outcome_column(const CsvTable& table, Index row, Index origin) {
  const std::string_view label = table.cell(row, origin);
  if (!table.contains(label)) {
    table.refuse(row, "'" + std::string(label) + "' has no column");
  }
  return table.column(label);
}

inline Matrix<double> cells(const CsvTable& table, const std::vector<Index>& rows,
                            const std::vector<Index>& columns) {
  Matrix<double> values(rows.size(), columns.size());
  for (Index j = 0; j < values.cols(); ++j) {
    const std::vector<double> numbers = table.numbers(columns[j]);
    for (Index i = 0; i < values.rows(); ++i) {
      values(i, j) = numbers[rows[i]];
      if (std::isnan(values(i, j))) {
        table.refuse(rows[i], "the column '" + table.names()[columns[j]] + "' has no number");
      }
    }
  }
  return values;
}

}  // namespace detail::ratings

/// One column names the grade of origin. The others, in any order, are one for each grade, one
/// called Default or D, and perhaps one called NR, WR, WD or Withdrawn; totals and further text are
/// ignored. Throws `InputError` for any other column, a repeated row or a missing number.
inline MigrationTable read_migration_table(const CsvTable& table) {
  const auto defaulted = table.find({"Default", "Defaulted", "D"});
  if (!defaulted) {
    throw InputError(table.source() + ": no column is called D or Default");
  }
  std::vector<Index> absorbing{*defaulted};
  if (const auto found = table.find({"NR", "WR", "WD", "Withdrawn"})) {
    absorbing.push_back(*found);
  }

  if (table.size() == 0) {
    throw InputError(table.source() + ": there are no rows");
  }
  const Index origin = detail::ratings::origin_column(table);
  MigrationTable result;
  std::vector<Index> rows;
  std::vector<Index> columns;
  std::vector<Index> row_of(table.names().size(), -1);
  for (Index row = 0; row < table.size(); ++row) {
    const Index column = detail::ratings::outcome_column(table, row, origin);
    if (row_of[column] >= 0) {
      table.refuse(row, "this state has a row already");
    }
    row_of[column] = row;
    if (std::ranges::count(absorbing, column) > 0) {
      continue;
    }
    result.grades.emplace_back(table.cell(row, origin));
    rows.push_back(row);
    columns.push_back(column);
  }
  for (const Index column : absorbing) {
    if (row_of[column] >= 0 && rows.size() == columns.size()) {
      rows.push_back(row_of[column]);
    }
    columns.push_back(column);
  }
  const auto totals = table.find({"Total", "Sum"});
  for (Index column = 0; column < std::ssize(row_of); ++column) {
    if (std::ranges::count(columns, column) == 0 && column != origin && totals != column &&
        table.is_numeric(column)) {
      throw InputError(table.source() + ": the column '" + table.names()[column] + "' has no row");
    }
  }
  result.values = detail::ratings::cells(table, rows, columns);
  return result;
}

inline MigrationTable read_migration_table(const std::filesystem::path& path,
                                           const CsvOptions& options = {}) {
  return read_migration_table(read_table(path, options));
}

}  // namespace creditcycle
