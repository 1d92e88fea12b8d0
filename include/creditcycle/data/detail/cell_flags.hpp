#pragma once

#include <creditcycle/data/detail/number_text.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <algorithm>
#include <cstddef>
#include <string_view>

// The marks by which publishers call a value provisional, estimated, revised or a forecast.
namespace creditcycle::detail::csv {

/// `cell` without stars, or a bracketed letter or word, at its end: "4.2*", "2023 (f)".
inline std::string_view without_footnote(std::string_view cell) {
  if (cell.ends_with('*')) {
    return trim(cell.substr(0, cell.find_last_not_of('*') + 1));
  }
  const std::size_t open =
      cell.ends_with(')') || cell.ends_with(']') ? cell.find_last_of("([") : std::string_view::npos;
  const bool marked =
      open != std::string_view::npos &&
      is_one_of(cell.substr(open + 1, cell.size() - open - 2),
                {"a", "e", "f", "p", "r", "est", "est.", "proj", "proj.", "prov", "prov.", "actual",
                 "estimate", "forecast", "projected", "provisional"});
  return marked ? trim(cell.substr(0, open)) : cell;
}

/// Whether `letters` are flags as Eurostat sets them. Units such as k, m, bn and bp are not.
inline bool are_flags(std::string_view letters, bool spaced) {
  if (letters.size() == 1 && is_one_of(letters, {"p", "e", "f", "r"})) {
    return true;
  }
  return spaced && !letters.empty() && letters.size() <= 3 &&
         letters.find_first_not_of("bcdefnprsuz") == std::string_view::npos &&
         !is_one_of(letters, {"bn", "bp", "bps", "pp", "pc", "eur", "usd"});
}

/// The number in "4.2 p", "4.2e" or "4.2*", and the mark for no value in ": c". Any other cell is
/// returned whole.
inline std::string_view without_flag(std::string_view cell) {
  if (cell.empty() || is_digit(cell.back())) {
    return cell;
  }
  std::string_view rest = without_footnote(cell);
  if (rest.size() == cell.size()) {
    std::size_t cut = cell.size();
    while (cut > 0 && is_letter(cell[cut - 1])) {
      --cut;
    }
    rest = trim(cell.substr(0, cut));
    const bool spaced = rest.size() < cut;
    // 4F may be a grade.
    if (!are_flags(cell.substr(cut), spaced) ||
        (!spaced && rest.find_first_of(".,") == std::string_view::npos)) {
      return cell;
    }
  }
  return rest == ":" || (!rest.empty() && is_number(rest)) ? rest : cell;
}

/// The period in "2023F", "2022*" or "2023Q4 (p)". Any other cell is returned whole.
inline std::string_view without_period_mark(std::string_view cell) {
  if (cell.size() < 5 || is_digit(cell.back())) {
    return cell;
  }
  std::string_view rest = without_footnote(cell);
  if (rest.size() == cell.size() && is_one_of(cell.substr(cell.size() - 1), {"a", "e", "f", "p"})) {
    rest = trim(cell.substr(0, cell.size() - 1));
  }
  return rest.size() >= 4 && is_digit(rest.back()) ? rest : cell;
}

}  // namespace creditcycle::detail::csv
