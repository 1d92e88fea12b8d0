#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace creditcycle::detail {

/// `value` to `digits` significant digits, whatever the locale.
inline std::string format_number(double value, int digits = 6) {
  if (std::isnan(value)) {
    return "NaN";
  }
  std::array<char, 40> buffer{};
  const auto written =
      std::to_chars(buffer.data(), &buffer.back(), value, std::chars_format::general, digits);
  return {buffer.data(), written.ptr};
}

/// As `format_number`, with a dash where there is no value.
inline std::string format_cell(double value, int digits = 6) {
  return std::isnan(value) ? "-" : format_number(value, digits);
}

inline std::string format_p_value(double value) {
  return value < 1e-4 ? "<0.0001" : format_cell(std::round(value * 1e4) / 1e4, 4);
}

/// Rows of cells as aligned text: the first column to the left, the others to the right.
inline std::string format_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize((std::max)(widths.size(), row.size()));
    for (std::size_t j = 0; j < row.size(); ++j) {
      widths[j] = (std::max)(widths[j], row[j].size());
    }
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      const std::string padding(widths[j] - row[j].size(), ' ');
      text += j == 0 ? row[j] + padding : "  " + padding + row[j];
    }
    text += '\n';
  }
  return text;
}

}  // namespace creditcycle::detail
