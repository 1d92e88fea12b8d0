#pragma once

#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

/// How many of the first lines agree on one count of `separator` outside quotes. Lines with a
/// digit weigh more, so that prose round a short table does not outvote it.
[[gnu::cold]] inline std::size_t separator_agreement(std::string_view text, char separator) {
  constexpr std::size_t sampled_lines = 400;
  std::vector<std::pair<std::size_t, std::size_t>> lines;  // count, weight
  std::size_t count = 0;
  std::size_t weight = 1;
  bool quoted = false;
  bool may_open = true;
  text = text.substr(0, CsvLimits::line_bytes);
  std::size_t seen = 0;
  for (std::size_t i = 0; i <= text.size() && seen < sampled_lines; ++i) {
    const char c = i < text.size() ? text[i] : '\n';
    weight = is_digit(c) ? 2 : weight;
    if (c == '"' && (quoted || may_open)) {
      quoted = !quoted;
    } else if (!quoted && c == separator) {
      ++count;
    } else if (!quoted && is_line_end(c)) {
      if (count > 0) {
        lines.emplace_back(count, weight);
      }
      seen += i > 0 && !is_line_end(text[i - 1]) ? 1U : 0U;
      count = 0;
      weight = 1;
    }
    may_open = c == separator || is_line_end(c) || (may_open && c == ' ') || c == '"';
  }
  std::size_t best = 0;
  for (const auto& line : lines) {
    std::size_t agreeing = 0;
    for (const auto& other : lines) {
      agreeing += other.first == line.first ? other.second : 0;
    }
    best = (std::max)(best, agreeing);
  }
  return best;
}

/// The separator that splits the lines most evenly. The comma loses ties and near ties, because
/// it also occurs in numbers and prose.
inline char detect_separator(std::string_view text) {
  char best = ',';
  std::size_t most = separator_agreement(text, ',') * 3 / 4;
  for (const char separator : {'|', ';', '\t'}) {
    const std::size_t agreement = separator_agreement(text, separator);
    if (agreement > 0 && agreement >= most) {
      best = separator;
      most = agreement;
    }
  }
  return best;
}

/// The separator named by Excel's first line `sep=;`, which is then blanked; 0 without one.
inline char take_separator_line(std::string& text) {
  if (text.size() < 6 || !is_one_of(text.substr(0, 4), {"sep="}) || !is_line_end(text[5]) ||
      is_line_end(text[4]) || !is_ascii(text[4])) {
    return '\0';
  }
  const char separator = text[4];
  text.replace(0, 5, 5, ' ');
  return separator;
}

}  // namespace creditcycle::detail::csv
