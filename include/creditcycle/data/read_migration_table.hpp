#pragma once

#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/error.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/migration_columns.hpp>
#include <creditcycle/data/read_table.hpp>

#include <algorithm>
#include <filesystem>
#include <string>
#include <vector>

namespace creditcycle {

/// A published transition matrix or table of counts, as `TransitionMatrix` and `MigrationCounts`
/// take it.
struct MigrationTable {
  /// In the order of the file's rows.
  std::vector<std::string> grades{};
  /// The columns are the grades, default, and withdrawal if the file has it. Rows for those two, if
  /// there are any, come last.
  Matrix<double> values{};
  /// The columns that were read and left, and all that was assumed.
  std::vector<std::string> notes{};
};

namespace detail::ratings {

template <csv::Deferred = void>
MigrationTable migration_table_in(const CsvTable& written) {
  if (written.size() == 0) {
    throw InputError(written.source() + ": there are no rows");
  }
  const CsvTable table = square_table(written);
  const std::vector<Index> absorbing = absorbing_columns(table);
  const Index origin = origin_column(table);
  MigrationTable result{.notes = table.notes()};
  std::vector<Index> rows;
  std::vector<Index> columns;
  std::vector<Index> row_of(table.names().size(), -1);
  for (Index row = 0; row < table.size(); ++row) {
    const Index column = outcome_column(table, row, origin, absorbing);
    if (row_of[column] >= 0) {
      table.refuse(row, "this state has a row already");
    }
    row_of[column] = row;
    if (std::ranges::count(absorbing, column) == 0) {
      result.grades.emplace_back(table.cell(row, origin));
      rows.push_back(row);
      columns.push_back(column);
    }
  }
  for (const Index column : absorbing) {
    if (row_of[column] >= 0 && rows.size() == columns.size()) {
      rows.push_back(row_of[column]);
    }
    columns.push_back(column);
  }
  result.notes.push_back(account(table, columns, origin, absorbing));
  result.values = cells(table, rows, columns, &grid_of(table) != &grid_of(written), result.notes);
  return result;
}

CREDITCYCLE_INSTANCE(MigrationTable migration_table_in(const CsvTable&));

}  // namespace detail::ratings

/// One column names the grade of origin. The others, in any order, are one for each grade, one
/// called Default, Def or D, and perhaps one called NR, WR, WD or Withdrawn; totals, numbers of
/// issuers and further text are left out. A long table has the columns from, to and a value. Throws
/// `InputError` for any other column, a repeated row, or a missing number that the row needs.
template <detail::Deferred = void>
MigrationTable read_migration_table(const CsvTable& table) {
  return detail::ratings::migration_table_in(table);
}

template <detail::Deferred = void>
MigrationTable read_migration_table(const std::filesystem::path& path,
                                    const CsvOptions& options = {}) {
  return read_migration_table(read_table(path, options));
}

}  // namespace creditcycle
