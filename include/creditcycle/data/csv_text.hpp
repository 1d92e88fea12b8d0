#pragma once

#include <creditcycle/data/detail/number_text.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <cmath>
#include <string>
#include <string_view>

namespace creditcycle {

/// `text` as a CSV field, quoted where it must be. Text that a spreadsheet would run as a formula
/// gets a leading apostrophe, which the readers here remove.
inline std::string csv_field(std::string_view text) {
  std::string field = detail::csv::starts_like_formula(text) ? "'" : "";
  for (const char c : text) {
    field.append(c == '"' ? 2 : 1, c);
  }
  return field.find_first_of(",;|\t\"\r\n") == std::string::npos ? field : '"' + field + '"';
}

/// The shortest text that reads back as exactly `value`, in any locale. NaN is an empty field.
inline std::string csv_number(double value) {
  return std::isnan(value) ? std::string() : detail::csv::shortest_text(value);
}

}  // namespace creditcycle
