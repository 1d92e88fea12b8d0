#pragma once

#include <creditcycle/core/error.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/read_table.hpp>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

/// Whatever takes rating actions, such as a `RatingHistory`.
template <class History>
concept TakesRatings =
    requires(History& history, std::string_view text, std::chrono::year_month_day date) {
      history.add(text, date, text);
    };

/// The columns of a file of rating actions. One left unnamed is found by its usual names.
struct RatingColumns {
  /// Several together identify an obligor, as country, agency and currency do.
  std::vector<std::string> obligor{};
  std::string date{};
  std::string rating{};
  /// Rows are left out where this column holds anything but 0, false, no or nothing.
  std::string skip_if{};
};

namespace detail::ratings {

inline Index find_column(const CsvTable& table, const std::string& name, const std::string& role,
                         std::initializer_list<std::string_view> usual) {
  if (!name.empty()) {
    return table.column(name);
  }
  if (const auto found = table.find(usual)) {
    return *found;
  }
  throw InputError(table.source() + ": no column is called '" + role + "'; set the option " + role);
}

inline bool is_set(std::string_view flag) {
  constexpr std::string_view unset[] = {"",      "0",  "0.0", "false", "False",
                                        "FALSE", "no", "No",  "NO",    "N"};
  return std::ranges::count(unset, flag) == 0;
}

/// The cells of the key's columns, joined by a character that no name holds.
inline void obligor_of(const CsvTable& table, Index row, const std::vector<Index>& key,
                       std::string& obligor) {
  obligor.clear();
  for (const Index column : key) {
    const std::string_view part = table.cell(row, column);
    if (part.empty()) {
      table.refuse(row, "the column '" + table.names()[column] + "' is empty");
    }
    if (!obligor.empty()) {
      obligor += '\x1F';
    }
    obligor += part;
  }
}

}  // namespace detail::ratings

/// Adds the table's rows to `history` in the file's order, and returns it. A row that the history
/// refuses, such as one with an unknown symbol, throws `InputError` naming the file and the line.
template <TakesRatings History>
[[nodiscard]] History read_ratings(const CsvTable& table, History history,
                                   const RatingColumns& columns = {}) {
  using namespace detail::ratings;
  if (table.size() == 0) {
    throw InputError(table.source() + ": there are no rating actions");
  }
  std::vector<Index> key;
  key.reserve(columns.obligor.size());
  for (const std::string& name : columns.obligor) {
    key.push_back(table.column(name));
  }
  if (key.empty()) {
    key = {find_column(table, "", "obligor",
                       {"obligor", "obligor_id", "id", "issuer", "company", "borrower", "name"})};
  }
  const Index rating = find_column(table, columns.rating, "rating", {"rating", "grade"});
  const auto dates = table.dates(find_column(table, columns.date, "date", {"date", "rating_date"}));
  const Index flag = columns.skip_if.empty() ? -1 : table.column(columns.skip_if);
  std::string obligor;
  for (Index row = 0; row < table.size(); ++row) {
    if (flag >= 0 && is_set(table.cell(row, flag))) {
      continue;
    }
    obligor_of(table, row, key, obligor);
    try {
      history.add(obligor, dates[row], table.cell(row, rating));
    } catch (const InputError& error) {
      table.refuse(row, error.what());
    }
  }
  return history;
}

template <TakesRatings History>
[[nodiscard]] History read_ratings(const std::filesystem::path& path, History history,
                                   const RatingColumns& columns = {},
                                   const CsvOptions& options = {}) {
  return read_ratings(read_table(path, options), std::move(history), columns);
}

}  // namespace creditcycle
