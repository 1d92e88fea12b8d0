#pragma once

#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/error.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/column_finder.hpp>
#include <creditcycle/data/read_table.hpp>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <filesystem>
#include <map>
#include <optional>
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
  /// The day of each action.
  std::string date{};
  /// The symbol that the action gave.
  std::string rating{};
  /// Rows are left out where this column holds anything but 0, false, no or nothing.
  std::string skip_if{};
  /// Each agency's view of an obligor is a history of its own. "none" pools the views.
  std::string agency{};
};

namespace detail::ratings {

/// The columns of a file of rating actions, and the account of them.
struct ActionColumns {
  std::vector<Index> key{};
  std::optional<Index> agency{};
  Index date = 0;
  Index rating = 0;
  /// A column such as "rating type", which may part an obligor's ratings too.
  std::optional<Index> kind{};
  std::string account{};
};

template <csv::Deferred = void>
ActionColumns action_columns(const CsvTable& table, const RatingColumns& columns) {
  csv::ColumnFinder finder(
      grid_of(table),
      {{"date", columns.date}, {"rating", columns.rating}, {"agency", columns.agency}}, "");
  const auto position = [](const csv::Found& found) { return static_cast<Index>(*found.column); };
  ActionColumns found;
  std::string named;
  for (const std::string& name : columns.obligor) {
    found.key.push_back(table.column(name));
    finder.reserve(found.key.back());
    named += (named.empty() ? "obligor is " : " with ") + csv::quote(name);
  }
  if (!columns.skip_if.empty()) {
    finder.reserve(table.column(columns.skip_if));
  }
  if (found.key.empty()) {
    found.key = {position(finder.require(
        {.name = "obligor",
         .tiers = {"obligor", "obligorid", "id", "issuer|company|borrower|counterparty|entity|firm",
                   "name|corporation|ticker"},
         .harmless = "id|name|code|number|no",
         .first_serves = true}))};
  }
  const auto agency = finder.find({.name = "agency",
                                   .tiers = {"agency|cra|ecai|rater|provider|ratingsource"},
                                   .harmless = "rating|credit|name|code|id",
                                   .first_serves = true});
  found.agency = agency ? std::optional(position(*agency)) : std::nullopt;
  found.date = position(finder.require({.name = "date",
                                        .quantity = csv::Quantity::date,
                                        .tiers = {"date"},
                                        .harmless = "rating|action|effective"}));
  found.rating = position(finder.require(
      {.name = "rating", .tiers = {"rating|grade"}, .harmless = "credit|new|issuer|long|term|lt"}));
  for (const std::size_t column :
       finder.candidates({.name = "kind", .tiers = {"ratingtype|ratingterm|currency"}})) {
    found.kind = static_cast<Index>(column);
  }
  found.account = finder.account(named);
  return found;
}

CREDITCYCLE_INSTANCE(ActionColumns action_columns(const CsvTable&, const RatingColumns&));

inline bool is_set(std::string_view flag) {
  constexpr std::string_view unset[] = {"",      "0",  "0.0", "false", "False",
                                        "FALSE", "no", "No",  "NO",    "N"};
  return std::ranges::count(unset, flag) == 0;
}

/// The cells of the key's columns, joined by a character that no name holds.
template <Deferred = void>
void obligor_of(const CsvTable& table, Index row, const ActionColumns& columns,
                std::string& obligor) {
  obligor.clear();
  for (const Index column : columns.key) {
    const std::string_view part = table.cell(row, column);
    if (part.empty()) {
      table.refuse(row, "the column '" + table.names()[column] + "' is empty");
    }
    if (!obligor.empty()) {
      obligor += '\x1F';
    }
    obligor += part;
  }
  if (columns.agency) {
    obligor.append(1, '\x1F').append(table.cell(row, *columns.agency));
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
  const ActionColumns found = action_columns(table, columns);
  const auto dates = table.dates(found.date);
  const Index flag = columns.skip_if.empty() ? -1 : table.column(columns.skip_if);
  std::string obligor;
  for (Index row = 0; row < table.size(); ++row) {
    if (flag >= 0 && is_set(table.cell(row, flag))) {
      continue;
    }
    obligor_of(table, row, found, obligor);
    try {
      history.add(obligor, dates[row], table.cell(row, found.rating));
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

/// Which columns `read_ratings` takes for what and which it leaves. A note that begins with
/// "Warning: " says that one obligor has ratings of several kinds, such as in two currencies.
template <detail::Deferred = void>
std::vector<std::string> describe_ratings(const CsvTable& table,
                                          const RatingColumns& columns = {}) {
  using namespace detail::ratings;
  const ActionColumns found = action_columns(table, columns);
  std::vector<std::string> notes = table.notes();
  notes.push_back(found.account);
  std::map<std::string, std::string_view> kinds;
  std::string obligor;
  for (Index row = 0; found.kind && row < table.size(); ++row) {
    obligor_of(table, row, found, obligor);
    const std::string_view kind = table.cell(row, *found.kind);
    if (const std::string_view first = kinds.try_emplace(obligor, kind).first->second;
        first != kind) {
      notes.push_back("Warning: " + table.place(row) + ": one obligor has ratings of both " +
                      detail::csv::quote(first) + " and " + detail::csv::quote(kind) +
                      ", whose differences count as migrations; add " +
                      detail::csv::quote(table.names()[*found.kind]) + " to the option obligor");
      break;
    }
  }
  return notes;
}

}  // namespace creditcycle
