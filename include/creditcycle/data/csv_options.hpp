#pragma once

#include <creditcycle/core/period.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle {

/// `automatic` follows a byte-order mark, then takes valid UTF-8 as such and the rest as
/// Windows-1252.
enum class Encoding { automatic, utf8, windows_1252 };

/// The mark before the fraction: 1,234.5 has a `point`, 1.234,5 a `comma`.
enum class DecimalMark { automatic, point, comma };

/// How 01/02/03 is read.
enum class DateOrder { automatic, day_first, month_first, year_first };

/// What to do with a period that has several rows. First and last are in the file's order.
enum class Duplicates { refuse, keep_first, keep_last };

/// Keeps the rows that hold `value`, in any case, in `column`.
struct RowFilter {
  std::string column{};
  std::string value{};
};

/// Sizes beyond which a file is refused.
struct CsvLimits {
  static constexpr std::size_t file_bytes = std::size_t{1} << 30U;
  static constexpr std::size_t line_bytes = std::size_t{1} << 24U;
  static constexpr std::size_t field_bytes = std::size_t{1} << 20U;
  static constexpr std::size_t columns = 100'000;
  static constexpr std::size_t rows = 20'000'000;
  static constexpr std::size_t cells = 200'000'000;
};

/// Settles what a file leaves open. An error about an ambiguous file names the option it needs.
struct CsvOptions {
  Encoding encoding = Encoding::automatic;
  /// Detected among comma, semicolon, tab and vertical bar unless given.
  std::optional<char> separator{};
  /// The line that holds the column names, counted from 1; 0 if there is none.
  std::optional<int> header_line{};
  DecimalMark decimal = DecimalMark::automatic;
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
  Duplicates duplicates = Duplicates::refuse;

  /// The rows to read, as of one country in a panel. Filters on one column are alternatives.
  std::vector<RowFilter> where{};
};

}  // namespace creditcycle
