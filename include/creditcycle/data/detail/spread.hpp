#pragma once

#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/data/detail/class_columns.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/number_column.hpp>
#include <creditcycle/data/detail/words.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

/// Builds a wide table from the cells of a long one: a row for each key, a column for each name.
class Spreader {
 public:
  Spreader(const Grid& grid, std::vector<std::string> key_names)
      : grid_(grid), names_(std::move(key_names)) {}

  /// Puts the grid's cell in its place. A missing value yields, and two that differ are refused.
  [[gnu::cold]] void add(const std::vector<std::string_view>& key, const std::string& name,
                         std::size_t row, std::size_t column) {
    const std::string_view cell = grid_.cell(row, column);
    const bool absent = is_missing(without_flag(cell), grid_.options);
    if (!absent && !is_number(without_flag(cell))) {
      grid_.refuse_cell(row, column,
                        "is not a number; if it means no value, add it to the option missing");
    }
    // No cell holds a zero byte.
    std::string joined;
    for (const std::string_view part : key) {
      joined.append(part).append(1, '\0');
    }
    const std::size_t place = row_keys_.number(joined);
    if (place == rows_.size()) {
      rows_.push_back(key);
      lines_.push_back(grid_.records.lines[grid_.rows[row]]);
    }
    const std::size_t field = key_count_ + series_.number(name);
    if (field == names_.size()) {
      names_.push_back(name);
    }
    if (names_.size() > CsvLimits::columns ||
        rows_.size() * names_.size() > CsvLimits::cells / 10) {
      refuse(grid_.source,
             "with a column for each series the table is too large; choose rows "
             "with the option where");
    }
    std::vector<std::string_view>& cells = rows_[place];
    cells.resize((std::max)(cells.size(), field + 1));
    if (!absent) {
      if (!cells[field].empty() && cells[field] != cell) {
        grid_.refuse_cell(row, column,
                          "is a second value of " + quote(name) + " for " + quote(key.back()));
      }
      cells[field] = cell;
    }
  }

  [[nodiscard]] [[gnu::cold]] Grid finish() const {
    Grid wide{.source = grid_.source,
              .options = grid_.options,
              .separator = grid_.separator,
              .header = 0,
              .preamble = 1,
              .names = names_,
              .notes = grid_.notes};
    wide.records.add_row(names_, 1);
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      const std::size_t record =
          wide.records.add_row({rows_[row].begin(), rows_[row].end()}, lines_[row]);
      wide.rows.push_back(static_cast<std::uint32_t>(record));
    }
    for (std::size_t field = 0; field < names_.size(); ++field) {
      wide.columns.push_back(static_cast<std::uint32_t>(field));
    }
    return wide;
  }

 private:
  const Grid& grid_;
  std::vector<std::string> names_;
  std::size_t key_count_ = names_.size();
  TextIndex series_;
  TextIndex row_keys_;
  std::vector<std::vector<std::string_view>> rows_;
  std::vector<std::size_t> lines_;
};

/// The cells of `labels` joined by slashes, which name a row's series.
inline std::string series_of(const Grid& grid, std::size_t row, const Positions& labels) {
  std::string name;
  for (const std::size_t label : labels) {
    name.append(name.empty() ? "" : "/").append(grid.cell(row, label));
  }
  if (name.empty()) {
    grid.refuse_cell(row, labels.front(), "does not name the row's series");
  }
  return name;
}

/// A row for each combination of `keys`, and a column for each of `labels`.
[[gnu::cold]] inline Grid spread(const Grid& grid, const Positions& keys, const Positions& labels,
                                 std::size_t value) {
  std::vector<std::string> names;
  for (const std::size_t key : keys) {
    names.push_back(grid.names[key]);
  }
  Spreader spreader(grid, names);
  std::vector<std::string_view> key(keys.size());
  for (std::size_t row = 0; row < grid.size(); ++row) {
    for (std::size_t k = 0; k < keys.size(); ++k) {
      key[k] = grid.cell(row, keys[k]);
    }
    spreader.add(key, series_of(grid, row, labels), row, value);
  }
  Grid wide = spreader.finish();
  names.clear();
  for (const std::size_t label : labels) {
    names.push_back(grid.names[label]);
  }
  wide.notes.push_back(grid.source + ": a long table, whose series are named by " +
                       quoted_list(names) + " and have their values in " +
                       quote(grid.names[value]));
  return wide;
}

/// The columns other than `keys`, by their content.
struct OtherColumns {
  Positions texts{};
  Positions numbers{};

  OtherColumns(const Grid& grid, const Positions& keys) {
    for (std::size_t column = 0; column < grid.names.size(); ++column) {
      if (std::ranges::count(keys, column) == 0 && !is_row_index(grid, column)) {
        Positions& kind = is_number_column(grid, column) ? numbers : texts;
        kind.push_back(column);
      }
    }
  }

  /// The column of a long table's values: the one so named, or the only one with numbers.
  [[nodiscard]] [[gnu::cold]] std::optional<std::size_t> value(const Grid& grid) const {
    Positions filled;
    for (const std::size_t column : numbers) {
      if (in_list(fold_name(grid.names[column]), "value|obsvalue|observationvalue|wert|valeur")) {
        return column;
      }
      if (combinations(grid, {column}) > 1 || !is_missing(grid.cell(0, column), grid.options)) {
        filled.push_back(column);
      }
    }
    return filled.size() == 1 ? std::optional(filled[0]) : std::nullopt;
  }
};

}  // namespace creditcycle::detail::csv
