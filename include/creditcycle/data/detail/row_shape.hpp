#pragma once

#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/cell_flags.hpp>
#include <creditcycle/data/detail/date_text.hpp>
#include <creditcycle/data/detail/number_text.hpp>
#include <creditcycle/data/detail/records.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <vector>

// Data rows are told from titles, headers and notes by the kinds of their cells.
namespace creditcycle::detail::csv {

/// A `word` is text without a digit, or a sentence. A `date` may be a number too, as 2020 is.
enum class Kind { missing, word, text, number, date };

/// The kinds of a row's first cells, or of the columns of several rows.
using Shape = std::vector<Kind>;

constexpr bool is_value(Kind kind) { return kind == Kind::number || kind == Kind::date; }
constexpr bool is_prose(Kind kind) { return kind == Kind::word || kind == Kind::text; }

inline bool is_missing(std::string_view cell, const CsvOptions& options) {
  return is_missing_mark(cell) || std::ranges::find(options.missing, cell) != options.missing.end();
}

inline Kind kind_of(std::string_view cell, const CsvOptions& options) {
  if (is_missing(cell, options) || is_missing(without_flag(cell), options)) {
    return Kind::missing;
  }
  if (!has_digit(cell)) {
    return Kind::word;
  }
  if (parse_date_text(cell)) {
    return Kind::date;
  }
  if (is_number(without_flag(cell))) {
    return Kind::number;
  }
  return std::ranges::count(cell, ' ') >= 4 ? Kind::word : Kind::text;
}

/// Whether a row's only cell is a heading for those below it, such as "Projections".
inline bool is_divider(std::string_view cell, const CsvOptions& options) {
  const Kind kind = kind_of(cell, options);
  // A row with another separator is one cell too, and "L17" is a loan that lacks its values.
  const bool phrase = is_prose(kind) && is_letter(cell.front()) &&
                      cell.find(' ') != std::string_view::npos &&
                      cell.find_first_of(",;|\t") == std::string_view::npos;
  return phrase || (kind == Kind::word && !has_digit(cell));
}

/// Whether a row announces itself as a comment, a source or a note.
[[gnu::cold]] inline bool is_remark(const Records& records, std::size_t row) {
  const std::string_view cell = records.cell(row, 0);
  if (cell.starts_with('#') || cell.starts_with('*')) {
    // "# of loans, 12" is data.
    return records.extent(row) == 1 ||
           (cell.substr(1, 1) == " " && !is_number(records.cell(row, records.extent(row) - 1)));
  }
  const std::string_view word = cell.substr(0, cell.find(':'));
  if (cell.ends_with(':') || !is_one_of(word, {"source", "sources", "note", "notes"})) {
    return cell.ends_with(':');
  }
  // "Note, 1000" is a security.
  for (std::size_t column = 1; word == cell && column < records.width(row); ++column) {
    if (is_number(records.cell(row, column))) {
      return false;
    }
  }
  return true;
}

[[gnu::cold]] inline Shape shape_of(const Records& records, std::size_t row,
                                    const CsvOptions& options) {
  constexpr std::size_t sampled_columns = 300;
  Shape shape((std::min)(records.extent(row), sampled_columns));
  for (std::size_t column = 0; column < shape.size(); ++column) {
    shape[column] = kind_of(records.cell(row, column), options);
  }
  return shape;
}

inline Kind kind_at(const Shape& shape, std::size_t column) {
  return column < shape.size() ? shape[column] : Kind::missing;
}

inline std::size_t filled_cells(const Shape& shape) {
  return shape.size() - static_cast<std::size_t>(std::ranges::count(shape, Kind::missing));
}

/// Whether some column holds prose in one shape and a value in the other.
inline bool conflict(const Shape& a, const Shape& b) {
  for (std::size_t column = 0; column < (std::min)(a.size(), b.size()); ++column) {
    if ((is_prose(a[column]) && is_value(b[column])) ||
        (is_value(a[column]) && is_prose(b[column]))) {
      return true;
    }
  }
  return false;
}

/// Whether a row above or below the data would put its label in this column, in place of a date.
inline bool holds_labels(const Shape& columns, std::size_t column) {
  return kind_at(columns, column) == Kind::date &&
         (column == 0 || std::ranges::none_of(columns, is_prose));
}

/// Whether `row` is data, if perhaps faulty: it has a value where `columns` has, and no label.
inline bool resembles(const Shape& row, const Shape& columns) {
  bool has_value = false;
  for (std::size_t column = 0; column < row.size(); ++column) {
    if (row[column] == Kind::word && holds_labels(columns, column)) {
      return false;
    }
    has_value = has_value || (is_value(row[column]) && is_value(kind_at(columns, column)));
  }
  return has_value;
}

/// Consecutive rows that hold values and agree on which columns do.
struct Run {
  std::size_t first = 0;
  std::size_t count = 0;
  std::size_t cells = 0;
  Shape columns{};

  /// Dated rows count for more, so that a short series outweighs the metadata above it.
  [[nodiscard]] std::size_t weight() const {
    return count > 1 && columns.size() > 1 && columns[0] == Kind::date ? 8 * cells : cells;
  }
  void add(const Shape& row) {
    columns.resize((std::max)(columns.size(), row.size()), Kind::missing);
    for (std::size_t column = 0; column < row.size(); ++column) {
      if (columns[column] == Kind::missing || row[column] == Kind::number) {
        columns[column] = row[column];
      }
    }
    ++count;
    cells += filled_cells(row);
  }
};

/// The run of the greatest weight; of no rows if there is no value at all.
[[gnu::cold]] inline Run largest_run(const std::vector<Shape>& rows) {
  Run largest;
  Run run;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const bool has_value = std::ranges::any_of(rows[row], is_value);
    if (!has_value || conflict(rows[row], run.columns)) {
      run = {.first = has_value ? row : row + 1};
    }
    if (has_value) {
      run.add(rows[row]);
    }
    if (run.weight() > largest.weight()) {
      largest = run;
    }
  }
  return largest;
}

}  // namespace creditcycle::detail::csv
