#pragma once

#include <creditcycle/data/detail/words.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// The units that a column's name, or a row of units, can state.
namespace creditcycle::detail::csv {

/// What a column holds. Amounts are read as ones, shares as fractions and times as years.
enum class Quantity : std::uint8_t { label, date, amount, share, time };

struct Unit {
  Quantity quantity;
  std::string_view name;
  std::string_view words;
  double times = 1;
  double per = 1;

  [[nodiscard]] constexpr double convert(double value) const { return value * times / per; }
};

inline constexpr std::array<Unit, 12> known_units{{
    {Quantity::share, "fractions", "fraction|fractions|decimal|decimals"},
    {Quantity::share, "per cent", "%|pct|percent|percentage|perc|cent|prozent", 1, 100},
    {Quantity::share, "basis points", "bp|bps|points", 1, 10'000},
    {Quantity::time, "years", "years|year|yrs|yr|y|jahre|jaren|ans|anos"},
    {Quantity::time, "quarters", "quarters|quarter|qtrs|qtr|q", 1, 4},
    {Quantity::time, "months", "months|month|mths|mth|mnths|mos|mo|m|monate|mois|meses|mesi", 1,
     12},
    {Quantity::time, "weeks", "weeks|week|wks|w", 7, 365.25},
    {Quantity::time, "days", "days|day|d|tage|jours|dias", 1, 365.25},
    {Quantity::amount, "ones", "ones|units"},
    {Quantity::amount, "thousands", "thousands|thousand|k|000|1000|tsd|teur|tchf", 1e3},
    {Quantity::amount, "millions", "millions|million|m|mm|mn|mln|mio|mil", 1e6},
    {Quantity::amount, "billions", "billions|billion|bn|bln|mrd", 1e9},
}};

inline bool is_currency(std::string_view word) {
  return in_list(word,
                 "eur|usd|gbp|chf|jpy|cny|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|ron|inr|brl|mxn|zar|"
                 "sgd|hkd|krw|aed|sar|qar|ngn|kes|thb|idr|myr|euro|euros|lcy|rcy|"
                 "\xE2\x82\xAC|\xC2\xA3|\xC2\xA5");
}

/// "m" from "eurm" or "meur"; otherwise the word itself.
inline std::string_view without_currency(std::string_view word) {
  for (std::size_t length = 2;
       length <= 3 && length < word.size() && word != "teur" && word != "tchf"; ++length) {
    if (is_currency(word.substr(0, length))) {
      return word.substr(length);
    }
    if (is_currency(word.substr(word.size() - length))) {
      return word.substr(0, word.size() - length);
    }
  }
  return word;
}

inline std::optional<Unit> unit_called(std::string_view word, Quantity quantity) {
  word = quantity == Quantity::amount ? without_currency(word) : word;
  word = word.ends_with("pct") || word.ends_with("percent") ? "pct" : word;
  for (const Unit& unit : known_units) {
    if (unit.quantity == quantity && in_list(word, unit.words)) {
      return unit;
    }
  }
  return std::nullopt;
}

/// Whether a word only helps to state a unit of this quantity.
inline bool is_unit_word(std::string_view word, Quantity quantity) {
  return unit_called(word, quantity) || in_list(word, "in|as|of") ||
         (quantity == Quantity::amount && (is_currency(word) || word == "s")) ||
         (quantity == Quantity::share && in_list(word, "per|basis|p|a|pa|annum"));
}

/// The last unit among `words`.
inline std::optional<Unit> unit_among(const Words& words, Quantity quantity) {
  std::optional<Unit> found;
  bool after_number = false;
  for (const std::string& word : words) {
    // "12m" is a horizon, and no unit.
    const bool counted = after_number && quantity != Quantity::share && !is_digit(word[0]);
    after_number = is_digit(word[0]) && word != "9";
    // "points" and "cent" need the word before them.
    const bool partial = (word == "points" && !has_word(words, "basis")) ||
                         (word == "cent" && !has_word(words, "per"));
    const std::optional<Unit> unit = unit_called(word, quantity);
    found = unit && !partial && !counted ? unit : found;
  }
  return found;
}

/// The unit that a cell above the data states, if it says nothing else.
inline std::optional<Unit> unit_in_cell(std::string_view cell, Quantity quantity) {
  const Words words = words_of(cell);
  const auto of_unit = [quantity](const std::string& word) { return is_unit_word(word, quantity); };
  return std::ranges::all_of(words, of_unit) ? unit_among(words, quantity) : std::nullopt;
}

}  // namespace creditcycle::detail::csv
