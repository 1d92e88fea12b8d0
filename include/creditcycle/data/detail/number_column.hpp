#pragma once

#include <creditcycle/core/detail/huge_pages.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/number_text.hpp>
#include <creditcycle/data/detail/row_shape.hpp>
#include <creditcycle/data/detail/short_decimal.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

/// The first cell of a column that settles its decimal mark, or else the first ambiguous one.
struct ColumnMark {
  MarkEvidence evidence = MarkEvidence::silent;
  std::size_t row = 0;
};

inline ColumnMark column_mark(const Grid& grid, std::size_t column, std::size_t rows) {
  const ColumnCells cells = grid.cells(column);
  ColumnMark mark;
  for (std::size_t row = 0; row < rows; ++row) {
    const std::string_view whole = cells[row];
    if (std::ranges::none_of(whole, is_decimal_mark)) {
      continue;
    }
    const std::string_view cell = without_flag(whole);
    const MarkEvidence evidence = mark_evidence(cell);
    if (evidence == MarkEvidence::silent || is_missing(cell, grid.options)) {
      continue;
    }
    if (evidence == MarkEvidence::point || evidence == MarkEvidence::comma) {
      return {evidence, row};
    }
    if (evidence == MarkEvidence::ambiguous && mark.evidence == MarkEvidence::silent) {
      mark = {evidence, row};
    }
  }
  return mark;
}

/// The decimal mark of a column: by option, by its own cells, by the other columns, or a point
/// where commas separate the fields.
inline char decimal_mark(const Grid& grid, std::size_t column, std::vector<std::string>& notes) {
  if (grid.options.decimal != DecimalMark::automatic) {
    return grid.options.decimal == DecimalMark::comma ? ',' : '.';
  }
  const ColumnMark own = column_mark(grid, column, grid.size());
  if (own.evidence != MarkEvidence::ambiguous) {
    return own.evidence == MarkEvidence::comma ? ',' : '.';
  }
  // The sample is bounded, so that a wide file of ambiguous columns is not read once for each.
  constexpr std::size_t sampled_columns = 32;
  bool point = false;
  bool comma = false;
  for (std::size_t other = 0; other < (std::min)(grid.names.size(), sampled_columns); ++other) {
    if (!is_time_name(grid.names[other])) {
      const MarkEvidence evidence = column_mark(grid, other, grid.size()).evidence;
      point = point || evidence == MarkEvidence::point;
      comma = comma || evidence == MarkEvidence::comma;
    }
  }
  if (point != comma) {
    return point ? '.' : ',';
  }
  const bool has_comma = grid.cell(own.row, column).find(',') != std::string_view::npos;
  if (grid.separator != ',' || (has_comma && comma)) {
    grid.refuse_cell(own.row, column,
                     "may have a decimal mark or a thousands separator; set the option decimal");
  }
  if (has_comma) {
    notes.push_back(
        grid.about_cell(own.row, column, "was read as thousands; the option decimal changes that"));
  }
  return '.';
}

struct NumberColumn {
  std::vector<double> values{};  ///< as written, so 5% is 5; NaN where missing
  bool percent = false;
  std::vector<std::string> notes{};
  std::optional<std::size_t> first_flag{};  ///< the first row whose cell has a flag
};

/// Reads a column of numbers, which must agree on their per cent or currency sign.
class NumberReader {
 public:
  NumberReader(const Grid& grid, std::size_t column)
      : grid_(grid), column_(column), decimal_(decimal_mark(grid, column, result_.notes)) {}

  NumberColumn read() && {
    reserve_large(result_.values, grid_.size());
    result_.values.resize(grid_.size());
    for (std::size_t first = 0; first < grid_.size(); first += batch) {
      read_batch(first, (std::min)(batch, grid_.size() - first));
    }
    if (first_dash_) {
      result_.notes.push_back(
          grid_.about_cell(*first_dash_, column_, "was read as missing; write 0 if it means zero"));
    }
    return std::move(result_);
  }

 private:
  static constexpr std::size_t batch = ShortDecimals::batch;

  /// Once the unit is settled, a short decimal in it leaves nothing to check or note.
  [[gnu::hot]] [[gnu::noinline]] void read_batch(std::size_t first, std::size_t count) {
    const ColumnCells column = grid_.cells(column_);
    const bool percent = result_.percent;
    const bool settled = first_nonzero_ && grid_.options.missing.empty();
    if (settled) {
      for (std::size_t k = 0; k < count; ++k) {
        std::string_view cell = column[first + k];
        if (percent) {
          cell.remove_suffix(cell.ends_with('%') ? 1 : cell.size());
        }
        decimals_.set(k, column.text, cell);
      }
      decimals_.convert(decimal_);
    }
    double* const values = &result_.values[first];
    for (std::size_t k = 0; k < count; ++k) {
      values[k] = settled && decimals_.has_value(k) ? decimals_.value(k) : read_any_cell(first + k);
    }
  }

  [[gnu::noinline]] double read_any_cell(std::size_t row) {
    const std::string_view whole = grid_.cell(row, column_);
    const std::string_view cell = without_flag(whole);
    const bool flagged = cell.size() < whole.size();
    if (is_missing(cell, grid_.options) || (flagged && is_missing(whole, grid_.options))) {
      if (cell == "-" && !first_dash_) {
        first_dash_ = row;
      }
      return std::numeric_limits<double>::quiet_NaN();
    }
    const BareNumber bare = strip_number(cell);
    const std::optional<double> value = parse_number(bare, decimal_);
    if (!value) {
      refuse_text(row, cell);
    }
    if (flagged && !result_.first_flag) {
      result_.first_flag = row;
    }
    if (*value == 0.0) {  // the same in any unit
      result_.percent = result_.percent || (bare.percent && !first_nonzero_);
      return *value;
    }
    if (!first_nonzero_) {
      first_nonzero_ = row;
      result_.percent = bare.percent;
    }
    currency_ = currency_.empty() ? bare.currency : currency_;
    if (bare.percent != result_.percent || (!bare.currency.empty() && bare.currency != currency_)) {
      grid_.refuse_cell(row, column_,
                        "differs in its per cent or currency sign from the rows from " +
                            grid_.position(*first_nonzero_, column_) +
                            " on; write all in one unit");
    }
    return *value;
  }

  [[noreturn]] [[gnu::cold]] void refuse_text(std::size_t row, std::string_view cell) const {
    grid_.refuse_cell(row, column_,
                      is_number(cell)
                          ? std::string("does not have the column's decimal mark '") + decimal_ +
                                "'; write all alike, or set the option decimal"
                          : "is not a number; if it means no value, add it to the option missing");
  }

  const Grid& grid_;
  std::size_t column_;
  NumberColumn result_;
  char decimal_;
  std::optional<std::size_t> first_nonzero_;
  std::optional<std::size_t> first_dash_;
  std::string_view currency_;
  ShortDecimals decimals_;
};

template <Deferred = void>
NumberColumn number_column(const Grid& grid, std::size_t column) {
  return NumberReader(grid, column).read();
}

/// Says that the flags of some columns were dropped, of which this cell's is the first.
[[gnu::cold]] inline std::string flag_note(const Grid& grid, std::size_t row, std::size_t column,
                                           std::size_t columns = 1) {
  return grid.about_cell(row, column, "was read without its flag, as were any others in ") +
         (columns == 1 ? "the column" : std::to_string(columns) + " columns");
}

/// Adds all that reading one column assumed.
inline void add_number_notes(std::vector<std::string>& notes, const Grid& grid, std::size_t column,
                             const NumberColumn& numbers) {
  notes.insert(notes.end(), numbers.notes.begin(), numbers.notes.end());
  if (numbers.first_flag) {
    notes.push_back(flag_note(grid, *numbers.first_flag, column));
  }
}

/// Whether at least half of the cells that are not missing are numbers.
template <Deferred = void>
bool is_number_column(const Grid& grid, std::size_t column) {
  std::size_t numbers = 0;
  std::size_t others = 0;
  for (std::size_t row = 0; row < grid.size() && 2 * (std::max)(numbers, others) <= grid.size();
       ++row) {
    if (const std::string_view cell = without_flag(grid.cell(row, column));
        !is_missing(cell, grid.options)) {
      const bool number = is_number(cell);
      numbers += number ? 1U : 0U;
      others += number ? 0U : 1U;
    }
  }
  return numbers >= others;
}

/// Whether a column holds the row numbers that R and pandas write first, without a name.
inline bool is_row_index(const Grid& grid, std::size_t column) {
  if (!grid.header || column != 0 || !is_one_of(grid.names[0], {"column 1", "unnamed: 0"})) {
    return false;
  }
  for (std::size_t row = 0; row < grid.size(); ++row) {
    if (!std::ranges::all_of(grid.cell(row, 0), is_digit)) {
      return false;
    }
  }
  return true;
}

}  // namespace creditcycle::detail::csv
