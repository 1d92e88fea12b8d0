#pragma once

#include <creditcycle/data/read_table.hpp>
#include <creditcycle/workflow/detail/portfolio_numbers.hpp>
#include <creditcycle/workflow/detail/portfolio_roles.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Whether a portfolio's rows can be added up.
namespace creditcycle::detail::portfolio_files {

/// How many rows repeat an earlier one in the columns [first, end), and the first such pair.
struct Repeats {
  std::size_t count = 0;
  std::size_t earlier = 0;
  std::size_t later = 0;
};

/// Rows whose `id` is blank repeat nothing. An open table of row numbers keeps this lean.
inline Repeats repeats_in(const csv::Grid& grid, std::size_t id, bool whole_row) {
  const std::size_t first = whole_row ? 0 : id;
  const std::size_t end = whole_row ? grid.names.size() : id + 1;
  const auto same = [&](std::size_t a, std::size_t b) {
    std::size_t column = first;
    while (column < end && grid.cell(a, column) == grid.cell(b, column)) {
      ++column;
    }
    return column == end;
  };
  std::vector<std::uint32_t> slots(std::bit_ceil((2 * grid.size()) + 1));
  Repeats repeats;
  for (std::size_t row = 0; row < grid.size(); ++row) {
    if (grid.cell(row, id).empty()) {
      continue;
    }
    std::size_t slot = 0;
    for (std::size_t column = first; column < end; ++column) {
      slot = (31 * slot) + std::hash<std::string_view>{}(grid.cell(row, column));
    }
    slot &= slots.size() - 1;
    while (slots[slot] != 0 && !same(slots[slot] - 1, row)) {
      slot = (slot + 1) & (slots.size() - 1);
    }
    if (slots[slot] == 0) {
      slots[slot] = static_cast<std::uint32_t>(row + 1);
    } else if (++repeats.count == 1) {
      repeats = {1, slots[slot] - 1, row};
    }
  }
  return repeats;
}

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
  for (std::size_t row = 0; row < grid.size() && values.size() < most; ++row) {
    const std::string_view cell = grid.cell(row, column);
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
  const std::vector<std::string> all =
      grade.column ? some_values(reading.grid, *grade.column) : std::vector<std::string>();
  const auto plain_letter = [](const std::string& text) {
    return csv::is_one_of(text, {"a", "b", "c", "d"});
  };
  if (scale.find("BBB") && all.size() >= 3 && std::ranges::all_of(all, plain_letter) &&
      std::ranges::count(all, "C") > 0) {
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
  listed ? reading.note(note) : reading.warn(note);
  return CsvTable(std::move(kept));
}

}  // namespace creditcycle::detail::portfolio_files
