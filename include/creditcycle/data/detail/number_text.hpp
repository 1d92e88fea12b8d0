#pragma once

#include <creditcycle/data/detail/short_decimal.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

namespace creditcycle::detail::csv {

/// Whether a cell is one of the usual spellings of a missing value.
inline bool is_missing_mark(std::string_view cell) {
  return cell.empty() ||
         (!is_digit(cell.back()) &&
          is_one_of(cell, {".",    "..",           "...",          "-",    "--",
                           ":",    "\xE2\x80\x93", "\xE2\x80\x94", "na",   "n/a",
                           "n.a.", "#n/a",         "#nv",          "<na>", "nd",
                           "n.d.", "nan",          "null",         "none", "#n/a n/a"}));
}

inline bool take_prefix(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  text = found ? trim(text.substr(prefix.size())) : text;
  return found;
}

inline bool take_suffix(std::string_view& text, std::string_view suffix) {
  const bool found = text.ends_with(suffix);
  text = found ? trim(text.substr(0, text.size() - suffix.size())) : text;
  return found;
}

/// A number without what surrounds its digits: sign, accounting brackets, currency, per cent.
struct BareNumber {
  std::string_view digits;
  bool negative = false;
  bool percent = false;
  std::string_view currency{};
};

inline BareNumber strip_number(std::string_view cell) {
  BareNumber bare{.digits = cell};
  if (cell.empty() || (is_digit(cell.front()) && is_digit(cell.back()))) {
    return bare;
  }
  const auto take_sign = [&] {
    bare.negative = take_prefix(cell, "-") || take_prefix(cell, "\xE2\x80\x93");
    return bare.negative || take_prefix(cell, "+");
  };
  bare.percent = take_suffix(cell, "%");
  const auto take_currency = [&] {
    for (const std::string_view symbol : {"$", "\xE2\x82\xAC", "\xC2\xA3", "\xC2\xA5"}) {
      if (bare.currency.empty() && (take_prefix(cell, symbol) || take_suffix(cell, symbol))) {
        bare.currency = symbol;
      }
    }
  };
  take_currency();
  if (!bare.currency.empty() && cell == "-") {  // zero in a spreadsheet's accounting format
    bare.digits = "0";
    return bare;
  }
  const bool bracketed = cell.starts_with('(') && take_suffix(cell, ")") && take_prefix(cell, "(");
  const bool has_sign = bracketed || take_sign();
  take_currency();
  if (!has_sign && !take_sign()) {
    bare.negative = take_suffix(cell, "-");  // as ledgers write it
  }
  bare.negative = bare.negative || bracketed;
  bare.percent = bare.percent || take_suffix(cell, "%");
  bare.digits = cell;
  return bare;
}

/// Whether `whole` is digits, either plain or in groups of three behind one kind of separator.
inline bool is_whole_part(std::string_view whole, char decimal) {
  std::size_t first = 0;
  while (first < whole.size() && is_digit(whole[first])) {
    ++first;
  }
  if (first == whole.size()) {
    return true;
  }
  const char group = whole[first];
  if ((group != ' ' && group != '\'' && group != (decimal == '.' ? ',' : '.')) || first == 0 ||
      first > 3 || whole.front() == '0' || (whole.size() - first) % 4 != 0) {
    return false;
  }
  for (std::size_t i = first; i < whole.size(); ++i) {
    if ((i - first) % 4 == 0 ? whole[i] != group : !is_digit(whole[i])) {
      return false;
    }
  }
  return true;
}

/// The value of all of `text`, which is digits with a point or an exponent, by `std::from_chars`.
/// None beyond the range of a double, or where the standard library lacks it.
inline std::optional<double> converted([[maybe_unused]] std::string_view text,
                                       [[maybe_unused]] std::chars_format format) {
#if defined(__cpp_lib_to_chars)
  double value = 0;
  const char* const first = text.data();
  const char* const last = first + text.size();
  const auto [end, failure] = std::from_chars(first, last, value, format);
  if (failure == std::errc{} && end == last) {
    return value;
  }
#endif
  return std::nullopt;
}

/// The digits of `text` as one integer, times 10^exponent, correctly rounded.
inline double scaled_digits(std::string_view text, long exponent) {
  static constexpr std::array exact_powers{1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                           1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                           1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  std::uint64_t integer = 0;
  std::size_t count = 0;
  for (const char c : text) {
    if (is_digit(c) && ++count <= exact_digits) {
      integer = (integer * 10) + static_cast<std::uint64_t>(c - '0');
    }
  }
  if (const auto places = static_cast<std::size_t>(std::labs(exponent));
      count <= exact_digits && places < exact_powers.size()) {
    const auto value = static_cast<double>(integer);
    return exponent < 0 ? value / exact_powers[places] : value * exact_powers[places];
  }
  // Written without a decimal mark, the number reads the same in every locale.
  std::string plain;
  for (const char c : text) {
    if (is_digit(c)) {
      plain += c;
    }
  }
  plain += 'e';
  plain += std::to_string(exponent);
  const std::optional<double> value = converted(plain, std::chars_format::scientific);
  return value ? *value : std::strtod(plain.c_str(), nullptr);
}

/// The value of `bare` with the given decimal mark, if it is a finite number so written.
inline std::optional<double> parse_number(const BareNumber& bare, char decimal) {
  std::string_view mantissa = bare.digits;
  if (decimal == '.' && !mantissa.empty() && is_digit(mantissa.front())) {
    if (const std::optional<double> value = converted(mantissa, std::chars_format::fixed)) {
      return bare.negative ? -*value : *value;
    }
  }
  long exponent = 0;
  const auto at =
      static_cast<std::size_t>(std::ranges::find_if(mantissa, is_letter) - mantissa.begin());
  if (at < mantissa.size()) {
    std::string_view power = mantissa.substr(at + 1);
    const bool negative = power.starts_with('-');
    power.remove_prefix(negative || power.starts_with('+') ? 1 : 0);
    if (to_lower(mantissa[at]) != 'e' || power.empty() || power.size() > 4 ||
        !std::ranges::all_of(power, is_digit)) {
      return std::nullopt;
    }
    exponent = static_cast<long>(scaled_digits(power, 0)) * (negative ? -1 : 1);
    mantissa = mantissa.substr(0, at);
  }
  const std::string_view whole = mantissa.substr(0, mantissa.find(decimal));
  const std::string_view fraction = mantissa.substr((std::min)(whole.size() + 1, mantissa.size()));
  if ((whole.empty() && fraction.empty()) || !is_whole_part(whole, decimal) ||
      !std::ranges::all_of(fraction, is_digit)) {
    return std::nullopt;
  }
  const double value = scaled_digits(mantissa, exponent - static_cast<long>(fraction.size()));
  if (!std::isfinite(value)) {
    return std::nullopt;
  }
  return bare.negative ? -value : value;
}

inline bool is_number(std::string_view cell) {
  const BareNumber bare = strip_number(cell);
  return parse_number(bare, '.') || parse_number(bare, ',');
}

constexpr bool is_decimal_mark(char c) { return c == '.' || c == ','; }

/// What one cell says of the decimal mark: 12 is `silent`, 1.234 `ambiguous`.
enum class MarkEvidence { silent, ambiguous, point, comma, not_a_number };

inline MarkEvidence mark_evidence(std::string_view cell) {
  if (std::ranges::none_of(cell, is_decimal_mark)) {
    return MarkEvidence::silent;
  }
  const BareNumber bare = strip_number(cell);
  const bool point = parse_number(bare, '.').has_value();
  const bool comma = parse_number(bare, ',').has_value();
  if (point == comma) {
    return point ? MarkEvidence::ambiguous : MarkEvidence::not_a_number;
  }
  return point ? MarkEvidence::point : MarkEvidence::comma;
}

/// The shortest text that reads back as exactly `value`.
inline std::string shortest_text(double value) {
  std::array<char, 32> buffer{};
  const bool plain = value == 0.0 || (std::abs(value) >= 1e-5 && std::abs(value) < 1e15);
  const auto format = plain ? std::chars_format::fixed : std::chars_format::scientific;
  return {buffer.data(), std::to_chars(buffer.data(), &buffer.back(), value, format).ptr};
}

}  // namespace creditcycle::detail::csv
