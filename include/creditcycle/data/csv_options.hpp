#pragma once

#include <creditcycle/core/period.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle {

/// How a file's bytes stand for its characters.
enum class Encoding {
  /// Follows a byte-order mark, then takes valid UTF-8 as such and the rest as Windows-1252.
  automatic,
  /// Anything else is refused.
  utf8,
  /// One byte a character, as Excel saves in western Europe and the Americas.
  windows_1252
};

/// The mark before the fraction of a number.
enum class DecimalMark {
  /// By the cells of each column, or else those of the others.
  automatic,
  /// As in 1,234.5.
  point,
  /// As in 1.234,5.
  comma
};

/// How 01/02/03 is read.
enum class DateOrder {
  /// By the whole column, which is refused if it leaves the order open.
  automatic,
  /// 1 February 2003.
  day_first,
  /// 2 January 2003.
  month_first,
  /// 3 February 2001.
  year_first
};

/// What to do with a period that has several rows.
enum class Duplicates {
  /// Throws `InputError`, naming both lines.
  refuse,
  /// The row nearest the top of the file stands.
  keep_first,
  /// The row nearest its end stands.
  keep_last
};

/// Keeps the rows that hold `value`, in any case, in `column`.
struct RowFilter {
  /// The name of the column that is tested.
  std::string column{};
  /// The text that it must hold.
  std::string value{};
};

/// Sizes beyond which a file is refused.
struct CsvLimits {
  /// 1 GiB.
  static constexpr std::size_t file_bytes = std::size_t{1} << 30U;
  /// 16 MiB in one row.
  static constexpr std::size_t line_bytes = std::size_t{1} << 24U;
  /// 1 MiB in one cell.
  static constexpr std::size_t field_bytes = std::size_t{1} << 20U;
  /// The fields of one row.
  static constexpr std::size_t columns = 100'000;
  /// Those that are not blank.
  static constexpr std::size_t rows = 20'000'000;
  /// In the whole file.
  static constexpr std::size_t cells = 200'000'000;
};

/// Settles what a file leaves open. An error about an ambiguous file names the option it needs.
struct CsvOptions {
  /// UTF-16 is recognised whatever this says.
  Encoding encoding = Encoding::automatic;
  /// Detected among comma, semicolon, tab and vertical bar unless given.
  std::optional<char> separator{};
  /// The line that holds the column names, counted from 1; 0 if there is none.
  std::optional<int> header_line{};
  /// That of every column of numbers.
  DecimalMark decimal = DecimalMark::automatic;
  /// That of dates whose own form leaves it open.
  DateOrder date_order = DateOrder::automatic;
  /// A two-digit year is the first year from this one on that ends in those digits.
  std::optional<int> earliest_year{};
  /// Further spellings of a missing value, such as "-999".
  std::vector<std::string> missing{};
  /// Reads the fields that a short row lacks as missing.
  bool pad_short_rows = false;
  /// The frequency of a column of dates, inferred from their spacing unless given.
  std::optional<Frequency> frequency{};
  /// The column of periods or dates, found by its name or content unless given.
  std::string period_column{};

  // The next four concern `read_csv` alone.

  /// With `false` the frame has no periods, and its rows stay as they are in the file.
  bool dated = true;
  /// The columns to read; all those with numbers unless given.
  std::vector<std::string> columns{};
  /// Gives a skipped period a row of missing values.
  bool fill_gaps = false;
  /// What to do with a period that has several rows.
  Duplicates duplicates = Duplicates::refuse;

  /// The rows to read, as of one country in a panel. Filters on one column are alternatives.
  std::vector<RowFilter> where{};
};

}  // namespace creditcycle
