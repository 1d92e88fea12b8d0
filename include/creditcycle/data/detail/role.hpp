#pragma once

#include <creditcycle/data/detail/units.hpp>
#include <creditcycle/data/detail/words.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail::csv {

/// What a column can be for, and the names by which it is known. A name fits if some of its words,
/// run together, are in a tier, and the others are harmless or state a unit.
struct Role {
  std::string_view name;
  Quantity quantity = Quantity::label;
  /// Lists of names, from the most exact to the loosest.
  std::vector<std::string_view> tiers{};
  /// How many tiers also fit among unknown words, as in "EAD after CCF", if the content does.
  std::size_t open_tiers = 0;
  /// Words that change nothing.
  std::string_view harmless{};
  /// Unknown words that make a column something else.
  std::string_view other{};
  /// The first tier that is so loose that the content must fit too.
  std::size_t loose_tier = 99;
  /// For labels, the number that a cell stands for, if it is one that the role can hold.
  std::function<std::optional<std::ptrdiff_t>(std::string_view)> meaning{};
  /// Whether a choice among equals is of no consequence, so that the first serves.
  bool first_serves = false;
};

/// 0 if the words around [first, end) are harmless, 1 if some are unknown, and none if they make
/// the column something else.
inline std::optional<std::size_t> doubt_about(const Words& words, std::size_t first,
                                              std::size_t end, const Role& role) {
  constexpr std::string_view harmless = "current|curr|cur|loan|facility|final|ifrs|9|the|value";
  constexpr std::string_view other =
      "original|orig|origination|initial|previous|prev|prior|last|old|opening|start|next|change|"
      "delta|flag|ind|indicator|type|class|band|bucket|reason|source|model|method|floor|cap|factor|"
      "adjustment|weighted|date|id|ecl|provision|stressed|stress|adverse|downside|upside";
  std::size_t doubt = 0;
  for (std::size_t at = 0; at < words.size(); ++at) {
    const std::string& word = words[at];
    if ((at >= first && at < end) || in_list(word, harmless) || in_list(word, role.harmless) ||
        is_unit_word(word, role.quantity)) {
      continue;
    }
    if (in_list(word, other) || in_list(word, role.other)) {
      return std::nullopt;
    }
    doubt = 1;
  }
  return doubt;
}

/// Twice the best tier that a name fits, plus 1 if it does so among unknown words.
inline std::optional<std::size_t> rank_for(const Words& words, const Role& role) {
  constexpr std::size_t longest_phrase = 5;
  std::optional<std::size_t> best;
  for (std::size_t first = 0; first < words.size(); ++first) {
    std::string phrase;
    for (std::size_t end = first + 1; end <= (std::min)(words.size(), first + longest_phrase);
         ++end) {
      phrase += words[end - 1];
      for (std::size_t tier = 0; tier < role.tiers.size(); ++tier) {
        const auto doubt =
            in_list(phrase, role.tiers[tier]) ? doubt_about(words, first, end, role) : std::nullopt;
        if (doubt && (*doubt == 0 || tier < role.open_tiers)) {
          best = (std::min)(best.value_or(99), (2 * tier) + *doubt);
        }
      }
    }
  }
  return best;
}

}  // namespace creditcycle::detail::csv
