#pragma once

#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/data/read_table.hpp>
#include <creditcycle/workflow/detail/portfolio_numbers.hpp>
#include <creditcycle/workflow/detail/portfolio_roles.hpp>
#include <creditcycle/workflow/detail/repeated_rows.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Whether a portfolio's rows can be added up.
namespace creditcycle::detail::portfolio_files {

/// A borrower may have several loans, so only a whole row of theirs counts as repeated.
inline void check_ids(Reading& reading, const Found& id) {
  const Repeats repeats = repeats_in(reading.grid, *id.column, id.tier >= borrower_tier);
  if (repeats.count > 0) {
    reading.warn("rows with a repeated id: " + std::to_string(repeats.count) + ", such as " +
                 csv::quote(reading.cell(id, repeats.later)) + " on " +
                 reading.grid.position(repeats.earlier, 0) + " and " +
                 reading.grid.position(repeats.later, 0) + ". Each row is counted.");
  }
}

/// The first few different texts of a column.
inline std::vector<std::string> some_values(const csv::Grid& grid, std::size_t column) {
  constexpr std::size_t most = 8;
  std::vector<std::string> values;
  TextIndex seen;
  for (std::size_t row = 0; row < grid.size() && values.size() < most; ++row) {
    const std::string_view cell = grid.cell(row, column);
    if (!seen.insert(cell)) {
      continue;
    }
    const auto same = [cell](const std::string& value) {
      return std::ranges::equal(value, cell, {}, csv::to_lower, csv::to_lower);
    };
    if (!cell.empty() && std::ranges::none_of(values, same)) {
      values.emplace_back(cell);
    }
  }
  return values;
}

/// An amount whose name states a currency has been converted.
inline void check_currencies(Reading& reading, const Found& currency, const Found& ead) {
  const std::vector<std::string> all = some_values(reading.grid, *currency.column);
  const auto names_currency = [](const std::string& word) {
    return csv::is_currency(word) || csv::without_currency(word) != word;
  };
  if (all.size() > 1 && std::ranges::none_of(csv::words_of(ead.name), names_currency)) {
    reading.warn(csv::quote(currency.name) + " has several currencies (" + csv::quoted_list(all) +
                 "), but the amounts of " + csv::quote(ead.name) +
                 " are added as they stand. Convert them, or choose one with the option where.");
  }
}

/// A bank's own A, B, C and D are agencies' symbols too, but mean other risks.
inline void check_letters(Reading& reading, const Found& grade, const RatingScale& scale) {
  if (!grade.column || !scale.find("BBB")) {
    return;
  }
  for (std::size_t row = 0; row < reading.grid.size(); ++row) {
    if (!csv::is_one_of(reading.cell(grade, row), {"", "a", "b", "c", "d"})) {
      return;
    }
  }
  const std::vector<std::string> all = some_values(reading.grid, *grade.column);
  if (all.size() >= 3 && std::ranges::count(all, "C") > 0) {
    reading.warn("the grades " + csv::quoted_list(all) +
                 " are read as the agencies' symbols, among which C is next to default. A scale of "
                 "one's own needs its own matrix.");
  }
}

/// Of a file that lists its loans at several reporting dates, the rows of one: that which is
/// `wanted`, or else the latest. The dates' rows all stay if no loan is listed twice.
inline std::optional<CsvTable> one_snapshot(Reading& reading, std::optional<double> wanted) {
  const std::optional<Found> date = reading.finder.find(reporting_date_role());
  if (!date || !date->column || some_values(reading.grid, *date->column).size() < 2) {
    return std::nullopt;
  }
  const Numbers days = day_numbers(reading, *date);
  double latest = missing<>;
  for (const double day : days) {
    latest = std::fmax(latest, day);
  }
  const bool listed = wanted && std::ranges::count(days, *wanted) > 0;
  const double chosen = listed ? *wanted : latest;
  if (std::ranges::none_of(days, [chosen](double day) { return std::abs(day - chosen) > 0; })) {
    return std::nullopt;
  }
  const std::optional<Found> id = reading.finder.find(id_role());
  const std::string dates = csv::quote(date->name) + " has several reporting dates (" +
                            csv::quoted_list(some_values(reading.grid, *date->column)) + ')';
  if (!id || repeats_in(reading.grid, *id->column, false).count == 0) {
    reading.warn(dates + ", whose rows are all counted. Choose one with the option where.");
    return std::nullopt;
  }
  csv::Grid kept = reading.grid;
  kept.rows.clear();
  for (std::size_t row = 0; row < days.size(); ++row) {
    if (std::isnan(days[row])) {
      reading.refuse(*date, row, "is missing, and the file has several reporting dates");
    }
    if (days[row] == chosen) {
      kept.rows.push_back(reading.grid.rows[row]);
    }
  }
  const std::string note = dates + ", with repeated ids. Only the " + std::to_string(kept.size()) +
                           " rows of " + csv::quote(kept.cell(0, *date->column)) +
                           " are used; the option reporting_date chooses.";
  if (listed) {
    reading.note(note);
  } else {
    reading.warn(note);
  }
  return CsvTable(std::move(kept));
}

}  // namespace creditcycle::detail::portfolio_files
