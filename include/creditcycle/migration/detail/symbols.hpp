#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/core/types.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::migration {

inline constexpr Index max_grades = 1'000;

inline std::string listed(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) {
    text += (text.empty() ? "" : ", ") + name;
  }
  return text;
}

/// Upper case, without blanks, and with the typographer's minus and en dash as a hyphen.
inline std::string plain_symbol(std::string_view symbol) {
  std::string plain;
  for (std::size_t i = 0; i < symbol.size(); ++i) {
    const char c = symbol[i];
    if (const auto rest = symbol.substr(i, 3); rest == "\xE2\x88\x92" || rest == "\xE2\x80\x93") {
      plain += '-';
      i += 2;
    } else if (c != ' ' && c != '\t') {
      plain += c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    }
  }
  return plain;
}

struct Notch {
  std::string_view standard;  // S&P and Fitch
  std::string_view moodys;
  std::string_view letter;
};

inline constexpr std::array<Notch, 21> notches{{
    {"AAA", "Aaa", "AAA"},     {"AA+", "Aa1", "AA"},      {"AA", "Aa2", "AA"},
    {"AA-", "Aa3", "AA"},      {"A+", "A1", "A"},         {"A", "A2", "A"},
    {"A-", "A3", "A"},         {"BBB+", "Baa1", "BBB"},   {"BBB", "Baa2", "BBB"},
    {"BBB-", "Baa3", "BBB"},   {"BB+", "Ba1", "BB"},      {"BB", "Ba2", "BB"},
    {"BB-", "Ba3", "BB"},      {"B+", "B1", "B"},         {"B", "B2", "B"},
    {"B-", "B3", "B"},         {"CCC+", "Caa1", "CCC/C"}, {"CCC", "Caa2", "CCC/C"},
    {"CCC-", "Caa3", "CCC/C"}, {"CC", "Ca", "CCC/C"},     {"C", "C", "CCC/C"},
}};

/// The names of the states, and the state of each plain symbol.
struct Symbols {
  Symbols(std::vector<std::string> grades, std::string default_name, std::string withdrawn_name)
      : names(std::move(grades)) {
    Check("RatingScale").between("the number of grades", std::ssize(names), 1, max_grades);
    names.push_back(std::move(default_name));
    names.push_back(std::move(withdrawn_name));
    for (Index state = 0; state < std::ssize(names); ++state) {
      define(names[state], state);
    }
  }

  void define(std::string_view symbol, Index state) {
    const std::string plain = plain_symbol(symbol);
    const std::uint32_t number = symbols.number(plain);
    if (number == states.size()) {
      states.push_back(state);
    }
    if (plain.empty() || states[number] != state) {
      Check("RatingScale")
          .fail("the symbol '" + std::string(symbol) + "' is blank, or stands for two states");
    }
  }

  void alias(std::string_view symbol, std::string_view meaning) {
    define(symbol, states.at(symbols.find(plain_symbol(meaning))));
  }

  /// Its place in `symbols` and `states`, or `TextIndex::absent`.
  [[nodiscard]] std::uint32_t number_of(std::string_view symbol) const {
    const std::uint32_t number = symbols.find(symbol);
    return number == TextIndex::absent ? number_of_plain(symbol) : number;
  }
  [[nodiscard]] [[gnu::noinline]] std::uint32_t number_of_plain(std::string_view symbol) const {
    return symbols.find(plain_symbol(symbol));
  }

  [[noreturn]] [[gnu::cold]] void refuse(std::string_view symbol) const {
    Check("RatingScale")
        .fail("the rating '" + std::string(symbol.substr(0, 40)) + "' is not on the scale " +
              listed(names));
  }

  std::vector<std::string> names;
  TextIndex symbols;
  std::vector<Index> states;  // of each of the symbols
};

/// The agencies' symbols, on the scale of the notches' member `grade`.
inline Symbols agency_symbols(std::string_view Notch::* grade) {
  std::vector<std::string> grades;
  for (const Notch& notch : notches) {
    if (grades.empty() || grades.back() != notch.*grade) {
      grades.emplace_back(notch.*grade);
    }
  }
  Symbols symbols(std::move(grades), "D", "NR");
  for (const Notch& notch : notches) {
    symbols.alias(notch.standard, notch.*grade);
    symbols.alias(notch.moodys, notch.*grade);
  }
  // Moody's letters without a digit are the middle notch.
  symbols.alias("Baa", "BBB");
  symbols.alias("Ba", "BB");
  symbols.alias("Caa", "CCC");
  if (grade == &Notch::letter) {
    for (const char* symbol : {"CCC-C", "CCC/CC", "Caa-C"}) {
      symbols.alias(symbol, "CCC");
    }
  }
  for (const char* symbol : {"SD", "RD", "DD", "DDD", "Default"}) {
    symbols.alias(symbol, "D");
  }
  for (const char* symbol : {"WR", "WD", "Withdrawn"}) {
    symbols.alias(symbol, "NR");
  }
  return symbols;
}

}  // namespace creditcycle::detail::migration
