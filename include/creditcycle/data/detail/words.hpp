#pragma once

#include <creditcycle/data/detail/text.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// A column's name as words. A list of words is written "one|two|three".
namespace creditcycle::detail::csv {

using Words = std::vector<std::string>;

constexpr bool is_capital(char c) { return c >= 'A' && c <= 'Z'; }
constexpr bool is_small(char c) { return c >= 'a' && c <= 'z'; }

/// Whether a new word begins at `at` within a run of letters and digits, as in "AccountID",
/// "EADAmount" or "IFRS9".
inline bool begins_word(std::string_view name, std::size_t at) {
  const char before = name[at - 1];
  const bool word_follows =
      at + 2 < name.size() && is_small(name[at + 1]) && is_small(name[at + 2]);
  return is_digit(before) != is_digit(name[at]) ||
         (is_capital(name[at]) && (is_small(before) || (is_capital(before) && word_follows)));
}

/// In lower case. A per cent sign is a word, and other punctuation only separates.
inline Words words_of(std::string_view name) {
  constexpr std::size_t longest = 200;
  name = name.substr(0, longest);
  Words words;
  bool inside = false;
  for (std::size_t at = 0; at < name.size(); ++at) {
    const char c = name[at];
    const bool belongs = is_letter(c) || is_digit(c) || !is_ascii(c);
    if (c == '%') {
      words.emplace_back("%");
    } else if (belongs) {
      if (!inside || begins_word(name, at)) {
        words.emplace_back();
      }
      words.back() += to_lower(c);
    }
    inside = belongs;
  }
  return words;
}

inline bool in_list(std::string_view word, std::string_view list) {
  while (!list.empty()) {
    const std::size_t end = (std::min)(list.find('|'), list.size());
    if (list.substr(0, end) == word) {
      return true;
    }
    list.remove_prefix((std::min)(end + 1, list.size()));
  }
  return false;
}

inline bool has_word(const Words& words, std::string_view list) {
  return std::ranges::any_of(words,
                             [list](const std::string& word) { return in_list(word, list); });
}

inline std::string run_together(const Words& words) {
  std::string text;
  for (const std::string& word : words) {
    text += word;
  }
  return text;
}

/// "'a', 'b' and 3 more".
[[gnu::cold]] inline std::string quoted_list(const std::vector<std::string>& names,
                                             std::size_t most = 12) {
  std::string list;
  for (std::size_t i = 0; i < (std::min)(names.size(), most); ++i) {
    list += (i == 0 ? "" : ", ") + quote(names[i]);
  }
  return names.size() > most ? list + " and " + std::to_string(names.size() - most) + " more"
                             : list;
}

}  // namespace creditcycle::detail::csv
