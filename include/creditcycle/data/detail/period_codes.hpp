#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/detail/date_text.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/number_text.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Spellings of periods that no single cell proves, but a whole column does.
namespace creditcycle::detail::csv {

using CellReader = std::optional<DateText> (*)(std::string_view);

/// Empty unless `read` takes every cell.
inline std::vector<DateText> read_all(const Grid& grid, std::size_t column, CellReader read) {
  std::vector<DateText> texts;
  for (std::size_t row = 0; row < grid.size(); ++row) {
    const std::optional<DateText> text = read(grid.cell(row, column));
    if (!text) {
      return {};
    }
    texts.push_back(*text);
  }
  return texts;
}

/// 20193, which as a spreadsheet's serial would be a day in 1955.
inline std::optional<DateText> five_digit_quarter(std::string_view cell) {
  if (cell.size() != 5 || !std::ranges::all_of(cell, is_digit) || cell < "19" || cell > "21") {
    return std::nullopt;
  }
  return parse_date_text(std::string(cell).insert(4, "Q"));
}

/// 2019-3 or 201903, which elsewhere is a month.
inline std::optional<DateText> numbered_quarter(std::string_view cell) {
  const std::optional<DateText> text = parse_date_text(cell);
  if (!text || text->label != Frequency::monthly || text->month > 4 ||
      std::ranges::any_of(cell, is_letter)) {
    return std::nullopt;
  }
  return DateText{
      .label = Frequency::quarterly, .year = text->year, .month = (3 * text->month) - 2};
}

/// 2019.25, the start of April, as R's `time` gives it.
inline std::optional<DateText> decimal_year(std::string_view cell) {
  const double year =
      parse_number({.digits = cell}, cell.substr(0, 5).ends_with(',') ? ',' : '.').value_or(0);
  const double months = std::round(12 * year);
  if (year < first_year || year > last_year || std::abs((12 * year) - months) > 0.01) {
    return std::nullopt;
  }
  const int count = static_cast<int>(months);
  return DateText{.label = Frequency::monthly, .year = count / 12, .month = (count % 12) + 1};
}

/// The periods of a column in one of these spellings; otherwise none.
[[gnu::cold]] inline std::vector<DateText> coded_periods(const Grid& grid, std::size_t column) {
  const auto adjacent = [](const DateText& a, const DateText& b) {
    return std::abs((12 * (a.year - b.year)) + a.month - b.month) == 3;
  };
  for (const CellReader read : {five_digit_quarter, numbered_quarter}) {
    if (read == five_digit_quarter || is_quarter_name(grid.names[column])) {
      std::vector<DateText> quarters = read_all(grid, column, read);
      if (std::ranges::adjacent_find(quarters, adjacent) != quarters.end()) {
        return quarters;
      }
    }
  }
  std::vector<DateText> months = read_all(grid, column, decimal_year);
  if (std::ranges::all_of(months, [](const DateText& text) { return text.month == 1; })) {
    months.clear();
  }
  return months;
}

}  // namespace creditcycle::detail::csv
