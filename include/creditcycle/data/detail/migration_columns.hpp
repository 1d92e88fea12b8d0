#pragma once

#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/error.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/data/detail/column_finder.hpp>
#include <creditcycle/data/detail/spread.hpp>
#include <creditcycle/data/read_table.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// The columns and cells of a published matrix.
namespace creditcycle::detail::ratings {

inline bool means_default(std::string_view name) {
  return csv::in_list(csv::run_together(csv::words_of(name)),
                      "default|defaulted|defaults|def|dflt|dsd|sdd|indefault");
}

inline bool means_withdrawn(std::string_view name) {
  return csv::in_list(csv::run_together(csv::words_of(name)),
                      "nr|wr|wd|withdrawn|withdrawal|withdrawals|notrated|unrated|nrwr");
}

/// The columns of default and, if there is one, of withdrawal. D is default unless another is.
template <Deferred = void>
std::vector<Index> absorbing_columns(const CsvTable& table) {
  const std::vector<std::string> names = table.names();
  std::vector<Index> columns;
  for (const auto means : {means_default, means_withdrawn}) {
    const auto found = std::ranges::find_if(names, means);
    if (found != names.end()) {
      columns.push_back(found - names.begin());
    } else if (means == means_default) {
      if (!table.contains("D")) {
        throw InputError(table.source() + ": no column is called D or Default");
      }
      columns.push_back(table.column("D"));
    }
  }
  return columns;
}

/// The column that names the grade of origin: the first of text, unless grades are numbered.
template <Deferred = void>
Index origin_column(const CsvTable& table) {
  for (Index column = 0; column < std::ssize(table.names()); ++column) {
    if (!table.is_numeric(column) && table.contains(table.cell(0, column))) {
      return column;
    }
  }
  return csv::is_row_index(grid_of(table), 0) && !table.contains(table.cell(0, 0)) ? 1 : 0;
}

template <Deferred = void>
Index outcome_column(const CsvTable& table, Index row, Index origin,
                     const std::vector<Index>& absorbing) {
  const std::string_view label = table.cell(row, origin);
  if (table.contains(label)) {
    return table.column(label);
  }
  const bool withdrawn = means_withdrawn(label) && absorbing.size() > 1;
  if (!withdrawn && !means_default(label) && label != "D") {
    table.refuse(row, csv::quote(label) + " has no column");
  }
  return absorbing[withdrawn ? 1 : 0];
}

/// A table with the columns from, to and a value, as a row for each origin. Others stay as they
/// are.
template <Deferred = void>
CsvTable square_table(const CsvTable& table) {
  const csv::Grid& grid = grid_of(table);
  csv::ColumnFinder finder(grid, {});
  constexpr std::string_view harmless = "rating|grade|state|class";
  const auto from = finder.candidates({.name = "from",
                                       .tiers = {"from|origin|start|initial|begin|old|previous"},
                                       .harmless = harmless});
  const auto to = finder.candidates(
      {.name = "to", .tiers = {"to|destination|end|final|new|next|target"}, .harmless = harmless});
  if (from.size() != 1 || to.size() != 1 || from == to) {
    return table;
  }
  const auto value = csv::OtherColumns(grid, {from[0], to[0]}).value(grid);
  if (!value) {
    csv::refuse(grid.source,
                "a matrix in long form has one column of numbers, or one called value");
  }

  return CsvTable(csv::spread(grid, from, to, *value));
}

/// A blank or a dash is 0 in a row that is whole without it, or in any row where `sparse`. A dash
/// is 0 among counts too.
template <Deferred = void>
Matrix<double> cells(const CsvTable& table, const std::vector<Index>& rows,
                     const std::vector<Index>& columns, bool sparse,
                     std::vector<std::string>& notes) {
  Matrix<double> values(rows.size(), columns.size());
  Matrix<double> filled(values.rows(), values.cols());
  Index absent = 0;
  bool counts = true;
  for (Index j = 0; j < values.cols(); ++j) {
    const csv::NumberColumn numbers = csv::number_column(grid_of(table), columns[j]);
    for (Index i = 0; i < values.rows(); ++i) {
      values(i, j) = numbers.values[rows[i]];
      absent += std::isnan(values(i, j)) ? 1 : 0;
      filled(i, j) = std::isnan(values(i, j)) ? 0 : values(i, j);
      counts = counts && filled(i, j) == std::floor(filled(i, j));
    }
  }
  for (Index i = 0; i < values.rows() && !sparse; ++i) {
    double sum = 0;
    for (Index j = 0; j < values.cols(); ++j) {
      sum += filled(i, j);
    }
    const bool whole = std::abs(sum - 1) < 0.0015 || std::abs(sum - 100) < 0.15;
    for (Index j = 0; j < values.cols(); ++j) {
      if (std::isnan(values(i, j)) && !whole &&
          !(counts && table.cell(rows[i], columns[j]) == "-")) {
        table.refuse(rows[i], "the column '" + table.names()[columns[j]] + "' has no number");
      }
    }
  }
  if (absent > 0) {
    notes.push_back(table.source() +
                    ": cells without a number, read as 0: " + std::to_string(absent));
  }
  return filled;
}

/// Refuses a column of numbers that is neither a state nor a total, and tells of the rest.
template <Deferred = void>
std::string account(const CsvTable& table, const std::vector<Index>& columns, Index origin,
                    const std::vector<Index>& absorbing) {
  const std::vector<std::string> names = table.names();
  csv::ColumnFinder finder(grid_of(table), {});
  for (Index column = 0; column < std::ssize(names); ++column) {
    if (column == origin || std::ranges::count(columns, column) > 0) {
      finder.reserve(column);
    } else if (table.is_numeric(column) && !csv::is_row_index(grid_of(table), column) &&
               !csv::has_word(csv::words_of(names[column]),
                              "total|sum|all|issuers|obligors|firms|companies|count|number|n|no|"
                              "observations|obs|year|horizon|comment|note|notes")) {
      throw InputError(table.source() + ": the column '" + names[column] + "' has no row");
    }
  }
  return finder.account(
      "the grade of origin is " + csv::quote(names[origin]) + ", default is " +
      csv::quote(names[absorbing[0]]) +
      (absorbing.size() > 1 ? ", withdrawal is " + csv::quote(names[absorbing[1]]) : ""));
}

}  // namespace creditcycle::detail::ratings
