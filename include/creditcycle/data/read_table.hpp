#pragma once

#include <creditcycle/core/detail/huge_pages.hpp>
#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/reader.hpp>

#include <chrono>
#include <concepts>
#include <cstddef>
#include <filesystem>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

/// A column's position from 0, or its name in any case and spacing.
template <class Key>
concept ColumnKey = std::integral<Key> || std::convertible_to<const Key&, std::string_view>;

/// A column of categories: row i holds `levels[codes[i]]`. Levels are in order of appearance.
struct CsvLabels {
  /// Each different text, once.
  std::vector<std::string> levels{};
  /// For each row, the position of its text among the levels.
  std::vector<std::ptrdiff_t> codes{};
};

/// The rows of a CSV file in the file's order, each column read as the type that is asked for.
/// A cell of another type throws `InputError` naming the file, the line and the column.
class CsvTable {
 public:
  /// For the readers. `read_table` and `parse_table` make a table.
  explicit CsvTable(detail::csv::Grid grid)
      : grid_(std::make_shared<const detail::csv::Grid>(std::move(grid))) {}

  /// The number of rows of data.
  [[nodiscard]] std::ptrdiff_t size() const { return std::ssize(grid_->rows); }
  /// The columns' names. One that has none is called "column 3".
  [[nodiscard]] std::vector<std::string> names() const { return grid_->names; }
  /// What messages call the file.
  [[nodiscard]] std::string source() const { return grid_->source; }
  /// What was assumed or left out: an encoding, titles, notes.
  [[nodiscard]] std::vector<std::string> notes() const { return grid_->notes; }

  /// Whether a column has this name, in any case and spacing.
  [[nodiscard]] bool contains(std::string_view name) const {
    return !detail::csv::matching_names(grid_->names, name).empty();
  }
  /// The position of the first of `names` that the table has.
  [[nodiscard]] std::optional<std::ptrdiff_t> find(
      std::initializer_list<std::string_view> names) const {
    for (const std::string_view name : names) {
      if (contains(name)) {
        return column(name);
      }
    }
    return std::nullopt;
  }
  /// The position of a column. The error for an unknown name suggests one that is close.
  [[nodiscard]] std::ptrdiff_t column(std::string_view name) const {
    return static_cast<std::ptrdiff_t>(grid_->column(name));
  }

  /// One cell, unquoted and trimmed. The view lasts as long as the table or a copy of it.
  [[nodiscard]] std::string_view cell(std::ptrdiff_t row, const ColumnKey auto& key) const& {
    return grid_->cell(inside(row, grid_->size(), "row"), at(key));
  }
  [[nodiscard]] std::string cell(std::ptrdiff_t row, const ColumnKey auto& key) const&& {
    return std::string(cell(row, key));
  }

  /// Every cell of a column, unquoted and trimmed.
  [[nodiscard]] std::vector<std::string> text(const ColumnKey auto& key) const {
    const std::size_t position = at(key);
    std::vector<std::string> cells(grid_->size());
    for (std::size_t row = 0; row < cells.size(); ++row) {
      cells[row] = grid_->cell(row, position);
    }
    return cells;
  }

  /// A column as categories, which are told apart by their exact text.
  [[nodiscard]] CsvLabels labels(const ColumnKey auto& key) const {
    const std::size_t position = at(key);
    CsvLabels result;
    detail::reserve_large(result.codes, grid_->size());
    result.codes.resize(grid_->size());
    detail::TextIndex levels;
    const detail::csv::ColumnCells cells = grid_->cells(position);
    for (std::size_t row = 0; row < result.codes.size(); ++row) {
      result.codes[row] = static_cast<std::ptrdiff_t>(levels.number(cells[row]));
    }
    for (std::size_t code = 0; code < levels.size(); ++code) {
      result.levels.emplace_back(levels.text(code));
    }
    return result;
  }

  /// The numbers as written, so that 5% is 5, and NaN where one is missing.
  [[nodiscard]] std::vector<double> numbers(const ColumnKey auto& key) const {
    return detail::csv::number_column(*grid_, at(key)).values;
  }
  /// Whether the column's numbers carry per cent signs.
  [[nodiscard]] bool in_percent(const ColumnKey auto& key) const {
    return detail::csv::number_column(*grid_, at(key)).percent;
  }
  /// Whether at least half of the cells that are not missing are numbers.
  [[nodiscard]] bool is_numeric(const ColumnKey auto& key) const {
    return detail::csv::is_number_column(*grid_, at(key));
  }

  /// A year, a quarter or a month stands for its first day.
  [[nodiscard]] std::vector<std::chrono::year_month_day> dates(const ColumnKey auto& key) const {
    return detail::csv::date_column(*grid_, at(key));
  }
  /// Full dates have the frequency that their spacing shows, unless the options give one.
  [[nodiscard]] std::vector<Period> periods(const ColumnKey auto& key) const {
    return detail::csv::period_column(*grid_, at(key));
  }
  /// The column that dates the rows, by the options, its name or its content.
  [[nodiscard]] std::optional<std::ptrdiff_t> period_column() const {
    const auto axis = detail::csv::find_time_axis(*grid_);
    return axis ? std::optional(static_cast<std::ptrdiff_t>(axis->column)) : std::nullopt;
  }
  /// The periods of that column. Years combine with a column that numbers quarters or months.
  [[nodiscard]] std::vector<Period> periods() const {
    const auto axis = detail::csv::find_time_axis(*grid_);
    if (!axis) {
      detail::csv::refuse(grid_->source, "no column holds periods; set the option period_column");
    }
    return detail::csv::axis_periods(*grid_, *axis);
  }

  /// "loans.csv, line 7".
  [[nodiscard]] std::string place(std::ptrdiff_t row) const {
    return grid_->source + ", " + grid_->position(inside(row, grid_->size(), "row"), 0);
  }
  /// Throws `InputError` with the row's place and `cause`.
  [[noreturn]] void refuse(std::ptrdiff_t row, std::string_view cause) const {
    detail::csv::refuse(place(row), cause);
  }

  friend const detail::csv::Grid& grid_of(const CsvTable& table) { return *table.grid_; }

 private:
  [[nodiscard]] std::size_t inside(std::ptrdiff_t index, std::size_t count,
                                   std::string_view what) const {
    if (index < 0 || std::cmp_greater_equal(index, count)) {
      detail::csv::refuse(grid_->source, "there is no " + std::string(what) + ' ' +
                                             std::to_string(index) + " among " +
                                             std::to_string(count));
    }
    return static_cast<std::size_t>(index);
  }
  [[nodiscard]] std::size_t at(std::string_view name) const { return grid_->column(name); }
  [[nodiscard]] std::size_t at(std::integral auto position) const {
    return inside(static_cast<std::ptrdiff_t>(position), grid_->names.size(), "column");
  }

  std::shared_ptr<const detail::csv::Grid> grid_;
};

/// The table in the bytes of a CSV file. Messages call it `source`.
inline CsvTable parse_table(std::string bytes, const CsvOptions& options = {},
                            const std::string& source = "CSV text") {
  return CsvTable(detail::csv::parse_grid(std::move(bytes), source, options));
}

/// Reads a file that is not one time series per column: a portfolio, a matrix, a long panel.
inline CsvTable read_table(const std::filesystem::path& path, const CsvOptions& options = {}) {
  return parse_table(detail::csv::read_bytes(path), options, detail::csv::path_text(path));
}

}  // namespace creditcycle
