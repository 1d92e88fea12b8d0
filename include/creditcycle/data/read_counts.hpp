#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/data/counts_options.hpp>
#include <creditcycle/data/detail/counts_layout.hpp>
#include <creditcycle/data/read_table.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

namespace detail::counts {

template <Deferred = void>
void check_counts(const CsvTable& table, Index row, double defaults, double obligors) {
  for (const double count : {defaults, obligors}) {
    if (!std::isnan(count) && (count < 0 || std::isinf(count) || count != std::floor(count))) {
      table.refuse(row, format_number(count, 10) + " is not a count");
    }
  }
  if (defaults > obligors) {
    table.refuse(row, "there are " + format_number(defaults, 10) + " defaults among " +
                          format_number(obligors, 10) + " obligors");
  }
}

template <Real T>
Sample<T> sample_of(const CsvTable& table, const CountsOptions& options) {
  const Check check("read_counts");
  if (table.size() == 0) {
    csv::refuse(table.source(), "the file has no rows of data");
  }
  Layout layout = layout_of(table, options);
  const std::vector<Period> dates = table.periods();
  const auto [first, last] = std::ranges::minmax(dates);
  const Index periods = last - first + 1;
  check.size("periods x cells x 10", {periods, static_cast<Index>(layout.names.size()), 10});
  Matrix<T> defaults = Matrix<T>::Constant(periods, std::ssize(layout.names), missing<T>);
  Matrix<T> obligors = defaults;
  std::vector<bool> seen(defaults.size());
  for (const Source& source : layout.sources) {
    const std::vector<double> failed = table.numbers(source.defaults);
    const std::vector<double> held = table.numbers(source.obligors);
    for (Index row = 0; row < table.size(); ++row) {
      check_counts(table, row, failed[row], held[row]);
      const Index at = (source.cells[row] * periods) + (dates[row] - first);
      if (seen[at]) {
        table.refuse(row, "the cell '" + layout.names[source.cells[row]] + "' comes twice in " +
                              dates[row].to_string() + "; name any numeric label among the labels");
      }
      seen[at] = true;
      defaults(at) = failed[row];
      obligors(at) = held[row];
    }
  }
  std::vector<Period> all;
  all.reserve(periods);
  for (Index t = 0; t < periods; ++t) {
    all.push_back(first + t);
  }
  return Sample<T>::from_counts(defaults, obligors)
      .with_names(std::move(layout.names))
      .with_labels(std::move(layout.labels))
      .with_periods(std::move(all));
}

template <csv::Deferred = void>
std::vector<std::string> notes_on(const CsvTable& table, const CountsOptions& options) {
  const csv::Grid& grid = grid_of(table);
  const Layout layout = layout_of(table, options);
  std::vector<std::string> notes = grid.notes;
  csv::ColumnFinder finder(grid, {});
  std::vector<std::string> defaults;
  std::vector<std::string> obligors;
  for (const Source& source : layout.sources) {
    for (const Index column : {source.defaults, source.obligors}) {
      (column == source.defaults ? defaults : obligors).push_back(grid.names[column]);
      finder.reserve(column);
      csv::add_number_notes(notes, grid, column, csv::number_column(grid, column));
    }
  }
  std::string roles =
      "defaults are " + csv::quoted_list(defaults) + ", obligors are " + csv::quoted_list(obligors);
  for (const Label& label : layout.labels) {
    if (table.contains(label.name)) {
      finder.reserve(table.column(label.name));
      roles += ", a label is " + csv::quote(label.name);
    }
  }
  if (const std::optional<csv::TimeAxis> axis = csv::find_time_axis(grid)) {
    for (const std::size_t column : csv::axis_columns(*axis)) {
      finder.reserve(column);
    }
    csv::note_marked_periods(notes, grid, axis->column);
    roles += ", period is " + csv::quote(grid.names[axis->column]);
  }
  notes.push_back(finder.account(roles));
  return notes;
}

CREDITCYCLE_INSTANCE(std::vector<std::string> notes_on(const CsvTable&, const CountsOptions&));
CREDITCYCLE_INSTANCE(Sample<double> sample_of(const CsvTable&, const CountsOptions&));

}  // namespace detail::counts

/// A panel of default counts with its labels and periods, from a long table (a row for each period
/// and cell, in any order) or a wide one (columns such as BB_obligors and BB_defaults). Whatever is
/// absent is a gap. Throws `InputError`, naming the line, on an impossible or repeated count.
template <Real Scalar = double>
Sample<Scalar> read_counts(const CsvTable& table, const CountsOptions& options = {}) {
  return detail::counts::sample_of<double>(table, options).template cast<Scalar>();
}

template <Real Scalar = double>
Sample<Scalar> read_counts(const std::filesystem::path& path, const CountsOptions& options = {}) {
  return read_counts<Scalar>(read_table(path, options.csv), options);
}

/// Which columns `read_counts` takes for what and which it leaves, with all that it assumes.
template <detail::Deferred = void>
std::vector<std::string> describe_counts(const CsvTable& table, const CountsOptions& options = {}) {
  return detail::counts::notes_on(table, options);
}

/// Whether the table has columns of defaults and of obligors, and so is one for `read_counts`.
template <detail::Deferred = void>
bool holds_counts(const CsvTable& table, const CountsOptions& options = {}) {
  return detail::counts::has_pair(table, options) || detail::counts::long_source(table, options);
}

}  // namespace creditcycle
