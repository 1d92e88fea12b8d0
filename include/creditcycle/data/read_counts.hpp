#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/data/read_table.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

struct CountsOptions {
  /// The name of the column of defaults, or in a wide file the word that marks such columns.
  std::string defaults = "defaults";
  /// The same for the obligors. Left empty: "obligors", "issuers", "firms" or "exposure".
  std::string obligors{};
  /// The columns that class the rows of a long file; left empty, all its columns of text. For a
  /// wide file, the one name to give its cells' label; left empty, "cell".
  std::vector<std::string> labels{};
  CsvOptions csv{};
};

namespace detail::counts {

/// One column of defaults with its obligors, and the cell that each of its rows belongs to.
struct Source {
  Index defaults;
  Index obligors;
  std::vector<Index> cells;
};

struct Layout {
  std::vector<Source> sources;
  std::vector<std::string> names;
  std::vector<Label> labels;
};

/// Refuses a label's newest value if an earlier one differs from it only in case or a final point.
/// A slip of the keyboard would otherwise become a class of its own.
inline void check_spelling(const CsvTable& table, Index row, const Label& label,
                           std::map<std::string, std::string>& spellings) {
  const std::string& value = label.values.back();
  if (value.empty()) {
    table.refuse(row, "the label '" + label.name + "' is empty");
  }
  const std::string folded = csv::fold_name(value.substr(0, value.find_last_not_of('.') + 1));
  if (const std::string& first = spellings.try_emplace(folded, value).first->second;
      first != value) {
    table.refuse(row, "the label '" + label.name + "' has both '" + first + "' and '" + value +
                          "'; spell one class alike, or two more differently");
  }
}

inline Layout long_layout(const CsvTable& table, Source source, std::vector<std::string> labels) {
  const std::vector<std::string> columns = table.names();
  if (labels.empty()) {
    const std::optional<Index> period = table.period_column();
    for (Index column = 0; column < std::ssize(columns); ++column) {
      if (column != period && column != source.defaults && column != source.obligors &&
          !table.is_numeric(column)) {
        labels.push_back(columns[column]);
      }
    }
  }
  Layout layout;
  std::vector<Index> positions;
  for (const std::string& name : labels) {
    positions.push_back(table.column(name));
    layout.labels.push_back({.name = columns[positions.back()]});
  }
  std::map<std::vector<std::string_view>, Index> cells;
  std::vector<std::string_view> key(positions.size());
  std::vector<std::map<std::string, std::string>> spellings(positions.size());
  for (Index row = 0; row < table.size(); ++row) {
    std::ranges::transform(positions, key.begin(), [&](Index at) { return table.cell(row, at); });
    const auto [cell, is_new] = cells.try_emplace(key, std::ssize(cells));
    source.cells.push_back(cell->second);
    if (is_new) {
      std::string& name = layout.names.emplace_back(key.empty() ? "default_rate" : "");
      for (std::size_t i = 0; i < key.size(); ++i) {
        name.append(i > 0 ? "/" : "").append(key[i]);
        layout.labels[i].values.emplace_back(key[i]);
        check_spelling(table, row, layout.labels[i], spellings[i]);
      }
    }
  }
  layout.sources.push_back(std::move(source));
  return layout;
}

/// "BB" from "BB_defaults" or "Defaults BB"; empty if `word` is at neither end.
inline std::string cell_of(const std::string& column, const std::string& word) {
  const std::string folded = csv::fold_name(word);
  for (std::size_t cut = column.find_first_of("_ .:"); cut != std::string::npos;
       cut = column.find_first_of("_ .:", cut + 1)) {
    if (csv::fold_name(column.substr(cut + 1)) == folded) {
      return column.substr(0, cut);
    }
    if (csv::fold_name(column.substr(0, cut)) == folded) {
      return column.substr(cut + 1);
    }
  }
  return {};
}

inline std::string unpaired(const CsvTable& table, const std::string& column,
                            const std::string& cell, const std::string& word) {
  return table.source() + " has '" + column + "' but no '" + cell + "_" + word + "'";
}

inline Layout wide_layout(const CsvTable& table, const CountsOptions& options,
                          const std::vector<std::string>& obligor_words) {
  const Check check("read_counts");
  const std::vector<std::string> columns = table.names();
  Layout layout;
  for (Index column = 0; column < std::ssize(columns); ++column) {
    const std::string cell = cell_of(columns[column], options.defaults);
    if (cell.empty()) {
      continue;
    }
    const auto partner = std::ranges::find_if(columns, [&](const std::string& other) {
      return std::ranges::any_of(obligor_words,
                                 [&](const auto& word) { return cell_of(other, word) == cell; });
    });
    check.that(partner != columns.end(), unpaired(table, columns[column], cell, obligor_words[0]));
    layout.sources.push_back({column, partner - columns.begin(),
                              std::vector<Index>(table.size(), std::ssize(layout.names))});
    layout.names.push_back(cell);
  }
  check.that(!layout.names.empty(), table.source() + " needs the columns '" + options.defaults +
                                        "' and '" + obligor_words[0] +
                                        "', or a pair for each cell, such as 'BB_" +
                                        options.defaults + "' and 'BB_" + obligor_words[0] + "'");
  for (const std::string& word : obligor_words) {
    const bool in_use = !cell_of(columns[layout.sources[0].obligors], word).empty();
    for (const std::string& column : in_use ? columns : std::vector<std::string>{}) {
      const std::string cell = cell_of(column, word);
      check.that(cell.empty() || std::ranges::count(layout.names, cell) > 0,
                 unpaired(table, column, cell, options.defaults));
    }
  }
  check.between("the number of labels of a wide file", std::ssize(options.labels), 0, 1);
  layout.labels = {{options.labels.empty() ? "cell" : options.labels[0], layout.names}};
  return layout;
}

inline Layout layout_of(const CsvTable& table, const CountsOptions& options) {
  const auto words = options.obligors.empty()
                         ? std::vector<std::string>{"obligors", "issuers", "firms", "exposure"}
                         : std::vector<std::string>{options.obligors};
  for (const std::string& word : words) {
    if (table.contains(options.defaults) && table.contains(word)) {
      return long_layout(table, {table.column(options.defaults), table.column(word), {}},
                         options.labels);
    }
  }
  return wide_layout(table, options, words);
}

inline void check_counts(const CsvTable& table, Index row, double defaults, double obligors) {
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
  check.rows(table.size(), 1);
  Layout layout = layout_of(table, options);
  const std::vector<Period> dates = table.periods();
  const auto [first, last] = std::ranges::minmax(dates);
  const Index periods = last - first + 1;
  check.size("periods x cells x 10", {periods, std::ssize(layout.names), 10});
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

}  // namespace creditcycle
