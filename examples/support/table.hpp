#pragma once

#include <concepts>
#include <cstddef>
#include <iosfwd>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace example {

/// How a cell stands out in the report.
enum class Tone { plain, strong, good, bad, muted };

/// Text or a number. People see the number rounded; a CSV file gets all its digits.
/// NaN is shown as a dash and written as an empty field.
class Cell {
 public:
  Cell() = default;
  Cell(std::string text) : text_(std::move(text)) {}
  Cell(std::string_view text) : text_(text) {}
  Cell(const char* text) : text_(text) {}
  /// Shown to four significant digits.
  Cell(double number);
  template <std::integral Integer>
  Cell(Integer count) : text_(std::to_string(count)), number_(static_cast<double>(count)) {}
  Cell(bool answer) : text_(answer ? "yes" : "no") {}

  /// A number, and how people see it.
  static Cell shown_as(double number, std::string text);

  Cell with(Tone tone) const;

  const std::string& text() const { return text_; }
  std::optional<double> number() const { return number_; }
  Tone tone() const { return tone_; }

 private:
  std::string text_;
  std::optional<double> number_;
  Tone tone_ = Tone::plain;
};

Cell fixed(double number, int decimals);
/// Shows 0.0123 as 1.23%. A CSV file gets the fraction.
Cell percent(double fraction, int decimals = 2);
/// Shows 1234567 as 1,234,567.
Cell amount(double number, int decimals = 0);
/// Three decimals, or "<0.001".
Cell p_value(double probability);

using Row = std::vector<Cell>;

/// Rows under named columns. A column that holds numbers is aligned right.
class Table {
 public:
  explicit Table(std::vector<std::string> columns) : columns_(std::move(columns)) {}

  /// A short row is filled with empty cells. `tone` goes to the cells that have none.
  /// Throws `std::invalid_argument` if the row has more cells than the table has columns.
  void add(Row row, Tone tone = Tone::plain);

  const std::vector<std::string>& columns() const { return columns_; }
  const std::vector<Row>& rows() const { return rows_; }

  void write_csv(std::ostream& out) const;
  std::string html() const;

 private:
  std::vector<std::string> columns_;
  std::vector<Row> rows_;
};

/// Aligned for a terminal.
std::ostream& operator<<(std::ostream& out, const Table& table);

/// One line of a CSV file, for output too long to hold in a `Table`. Text that a spreadsheet would
/// run as a formula gets a leading apostrophe.
void write_csv_row(std::ostream& out, std::span<const Cell> row);

}  // namespace example
