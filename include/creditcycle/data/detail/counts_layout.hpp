#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/data/counts_options.hpp>
#include <creditcycle/data/detail/column_finder.hpp>
#include <creditcycle/data/detail/long_table.hpp>
#include <creditcycle/data/read_table.hpp>

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::counts {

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
template <Deferred = void>
void check_spelling(const CsvTable& table, Index row, const Label& label,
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

template <Deferred = void>
Layout long_layout(const CsvTable& table, Source source, std::vector<std::string> labels) {
  const std::vector<std::string> columns = table.names();
  if (labels.empty()) {
    const csv::Grid& grid = grid_of(table);
    const std::vector<Period> periods = table.periods();
    csv::Positions used = csv::axis_columns(*csv::find_time_axis(grid));
    used.insert(used.end(), {static_cast<std::size_t>(source.defaults),
                             static_cast<std::size_t>(source.obligors)});
    for (const std::size_t column :
         csv::class_columns(grid, csv::OtherColumns(grid, used).texts, periods)) {
      labels.push_back(columns[column]);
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

template <Deferred = void>
std::string unpaired(const CsvTable& table, const std::string& column, const std::string& cell,
                     const std::string& word) {
  return table.source() + " has '" + column + "' but no '" + cell + "_" + word + "'";
}

template <Deferred = void>
Layout wide_layout(const CsvTable& table, const CountsOptions& options,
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
    layout.sources.push_back({column, static_cast<Index>(partner - columns.begin()),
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

template <Deferred = void>
std::vector<std::string> obligor_words(const CountsOptions& options) {
  return options.obligors.empty()
             ? std::vector<std::string>{"obligors", "issuers", "firms", "exposure"}
             : std::vector<std::string>{options.obligors};
}

template <Deferred = void>
bool has_pair(const CsvTable& table, const CountsOptions& options) {
  const std::vector<std::string> columns = table.names();
  for (const std::string& column : columns) {
    const std::string cell = cell_of(column, options.defaults);
    for (const std::string& word :
         cell.empty() ? std::vector<std::string>() : obligor_words(options)) {
      if (std::ranges::any_of(columns,
                              [&](const auto& other) { return cell_of(other, word) == cell; })) {
        return true;
      }
    }
  }
  return false;
}

/// The one column of defaults and the one of obligors, if the table is not wide.
template <Deferred = void>
std::optional<Source> long_source(const CsvTable& table, const CountsOptions& options) {
  const bool named = table.contains(options.defaults);
  if ((!named && (options.defaults != CountsOptions().defaults || has_pair(table, options))) ||
      (!options.obligors.empty() && !table.contains(options.obligors))) {
    return std::nullopt;
  }
  csv::ColumnFinder finder(
      grid_of(table), {{"defaults", named ? options.defaults : ""}, {"obligors", options.obligors}},
      "");
  const auto defaults = finder.find(
      {.name = "defaults",

       .tiers = {"defaults|defaulted|defaultcount|ndefault|numdefault|defaulters"},
       .harmless = "number|num|no|nr|n|count|new|obligors|issuers|firms|loans|accounts"});
  const auto obligors =
      finder.find({.name = "obligors",

                   .tiers = {"obligors", "issuers|firms|borrowers|companies|customers", "exposure",
                             "accounts|loans|population"},
                   .harmless = "number|num|no|nr|n|count|total|performing|rated|at|start|risk"});
  if (!defaults || !obligors) {
    return std::nullopt;
  }
  return Source{static_cast<Index>(*defaults->column), static_cast<Index>(*obligors->column), {}};
}

template <Deferred = void>
Layout layout_of(const CsvTable& table, const CountsOptions& options) {
  const std::optional<Source> source = long_source(table, options);
  return source ? long_layout(table, *source, options.labels)
                : wide_layout(table, options, obligor_words(options));
}

}  // namespace creditcycle::detail::counts
