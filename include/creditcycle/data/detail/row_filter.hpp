#pragma once

#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/names.hpp>
#include <creditcycle/data/detail/text.hpp>
#include <creditcycle/data/detail/words.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail::csv {

/// The part of `text` between commas that has this position.
inline std::string_view comma_part(std::string_view text, std::size_t position) {
  for (; position > 0; --position) {
    const std::size_t comma = text.find(',');
    text = comma == std::string_view::npos ? "" : text.substr(comma + 1);
  }
  return trim(text.substr(0, text.find(',')));
}

/// The values that rows may have in one column, or in one part of a key such as Eurostat's
/// "sex,age,geo\time".
struct RowCondition {
  std::size_t column = 0;
  std::optional<std::size_t> part{};
  std::vector<std::string> values{};

  [[nodiscard]] std::string_view tested(std::string_view cell) const {
    return part ? comma_part(cell, *part) : cell;
  }
  [[nodiscard]] bool accepts(std::string_view cell) const {
    return std::ranges::any_of(values, [text = tested(cell)](const std::string& value) {
      return std::ranges::equal(value, text, {}, to_lower, to_lower);
    });
  }
};

[[gnu::cold]] inline RowCondition condition_on(std::span<const std::string> names,
                                               const std::string& column, std::string_view source) {
  if (!names.empty() && matching_names(names, column).empty()) {
    const std::string_view key = std::string_view(names[0]).substr(0, names[0].find('\\'));
    for (std::size_t part = 0; !comma_part(key, part).empty(); ++part) {
      if (fold_name(comma_part(key, part)) == fold_name(column)) {
        return {.part = part};
      }
    }
  }
  return {.column = only_match(names, column, source)};
}

/// The filters on one column are alternatives.
[[gnu::cold]] inline std::vector<RowCondition> conditions_of(std::span<const std::string> names,
                                                             const std::vector<RowFilter>& filters,
                                                             std::string_view source) {
  std::vector<RowCondition> conditions;
  for (const RowFilter& filter : filters) {
    const RowCondition added = condition_on(names, filter.column, source);
    const auto same = std::ranges::find_if(conditions, [&](const RowCondition& other) {
      return other.column == added.column && other.part == added.part;
    });
    RowCondition& condition = same == conditions.end() ? conditions.emplace_back(added) : *same;
    condition.values.push_back(filter.value);
  }
  return conditions;
}

}  // namespace creditcycle::detail::csv
