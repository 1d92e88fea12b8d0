#pragma once

#include <creditcycle/data/detail/text.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail::csv {

/// The form in which names are compared: lower case (ASCII and Latin-1), without spaces,
/// underscores, colons or inner hyphens. A final hyphen stays, so that BB- is not BB.
inline std::string fold_name(std::string_view name) {
  name = trim(name);
  std::string folded;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const char c = name[i];
    const bool joins_words = c == '-' && i > 0 && i + 1 < name.size() && is_letter(name[i + 1]);
    if (is_blank(c) || c == '_' || c == ':' || joins_words) {
      continue;
    }
    const auto byte = static_cast<unsigned char>(c);
    const bool latin_capital = i > 0 && name[i - 1] == '\xC3' && byte >= 0x80U && byte <= 0x9EU;
    folded += latin_capital ? static_cast<char>(byte + 0x20U) : to_lower(c);
  }
  return folded;
}

/// Insertions, deletions and replacements that turn `from` into `to`.
[[gnu::cold]] inline std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> costs(to.size() + 1);
  std::iota(costs.begin(), costs.end(), std::size_t{0});
  for (const char c : from) {
    std::size_t diagonal = costs[0]++;
    for (std::size_t j = 1; j < costs.size(); ++j) {
      const std::size_t replaced = diagonal + (c == to[j - 1] ? 0 : 1);
      diagonal = costs[j];
      costs[j] = (std::min)({replaced, costs[j] + 1, costs[j - 1] + 1});
    }
  }
  return costs.back();
}

/// Whether `name` is a description that ends in a publisher's `code`, which is in capitals.
inline bool ends_in_code(std::string_view name, std::string_view code) {
  constexpr std::size_t shortest = 6;
  name.remove_suffix(name.ends_with(')') ? 1 : 0);
  const std::size_t space = name.find_last_of(" (");
  return code.size() >= shortest && space != std::string_view::npos &&
         name.substr(space + 1) == code &&
         std::ranges::none_of(code, [](char c) { return c >= 'a' && c <= 'z'; });
}

/// The positions of the names equal to `wanted`; failing that, of those equal once folded, or of
/// those that end in it as their code.
inline std::vector<std::size_t> matching_names(std::span<const std::string> names,
                                               std::string_view wanted) {
  std::vector<std::size_t> matches;
  const auto failing_that = [&](const auto& fits) {
    for (std::size_t i = matches.empty() ? 0 : names.size(); i < names.size(); ++i) {
      if (fits(names[i])) {
        matches.push_back(i);
      }
    }
  };
  const std::string folded = fold_name(wanted);
  failing_that([&](const std::string& name) { return name == wanted; });
  failing_that([&](const std::string& name) { return fold_name(name) == folded; });
  failing_that([&](const std::string& name) { return ends_in_code(name, wanted); });
  return matches;
}

/// Says that no column is called `wanted`, which name is close if one is, and what the columns are.
[[gnu::cold]] inline std::string unknown_column(std::span<const std::string> names,
                                                std::string_view wanted) {
  constexpr std::size_t compared = 64;
  constexpr std::size_t listed = 12;
  const std::string folded = fold_name(wanted).substr(0, compared);
  std::string_view nearest;
  std::size_t least = compared + 1;
  std::string list;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string other = fold_name(names[i]).substr(0, compared);
    const std::size_t distance = edit_distance(folded, other);
    const bool close = 3 * distance <= (std::max)(folded.size(), other.size()) ||
                       (folded.size() >= 4 && other.find(folded) != std::string::npos);
    if (close && distance < least) {
      least = distance;
      nearest = names[i];
    }
    if (i < listed) {
      list += (i == 0 ? "" : ", ") + quote(names[i]);
    }
  }
  if (names.size() > listed) {
    list += " and " + std::to_string(names.size() - listed) + " more";
  }
  const std::string problem = "there is no column " + quote(wanted);
  const std::string suggestion = nearest.empty() ? "." : "; did you mean " + quote(nearest) + '?';
  return names.empty() ? problem : problem + suggestion + " The columns are " + list;
}

/// The position of the one column called `wanted`.
inline std::size_t only_match(std::span<const std::string> names, std::string_view wanted,
                              std::string_view source) {
  const std::vector<std::size_t> matches = matching_names(names, wanted);
  if (matches.empty()) {
    refuse(source, unknown_column(names, wanted));
  }
  if (matches.size() > 1) {
    refuse(source, quote(wanted) + " could be the column " + quote(names[matches[0]]) +
                       " or the later " + quote(names[matches[1]]));
  }
  return matches.front();
}

}  // namespace creditcycle::detail::csv
