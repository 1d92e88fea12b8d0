#pragma once

#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/data/detail/date_text.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/number_text.hpp>
#include <creditcycle/data/detail/role.hpp>
#include <creditcycle/data/detail/row_shape.hpp>
#include <creditcycle/data/detail/units.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

// What a column's content says of it as a candidate for a role.
namespace creditcycle::detail::csv {

/// The years in "36 months" or "5Y".
inline std::optional<double> parse_duration(std::string_view cell) {
  const auto cut = static_cast<std::size_t>(std::ranges::find_if(cell, is_letter) - cell.begin());
  const std::optional<Unit> unit =
      cut > 0 && cut < cell.size() ? unit_in_cell(cell.substr(cut), Quantity::time) : std::nullopt;
  if (!unit) {
    return std::nullopt;
  }
  const BareNumber bare = strip_number(trim(cell.substr(0, cut)));
  const bool comma = mark_evidence(bare.digits) == MarkEvidence::comma;
  const std::optional<double> count = parse_number(bare, comma ? ',' : '.');
  return count ? std::optional(unit->convert(*count)) : std::nullopt;
}

inline bool can_hold(const Role& role, std::string_view cell) {
  switch (role.quantity) {
    case Quantity::label:
      return !role.meaning || role.meaning(cell);
    case Quantity::date:
      return parse_date_text(cell, true).has_value();
    case Quantity::time:
      return is_number(cell) || parse_date_text(cell) || parse_duration(cell);
    default:
      return is_number(cell);
  }
}

/// Whether most of the first cells that are not missing pass `test`. There must be one.
template <std::predicate<std::string_view> Test>
bool mostly(const Grid& grid, std::size_t column, const Test& test) {
  constexpr std::size_t sampled = 200;
  std::size_t seen = 0;
  std::size_t passed = 0;
  for (std::size_t row = 0; row < grid.size() && seen < sampled; ++row) {
    if (const std::string_view cell = grid.cell(row, column); !is_missing(cell, grid.options)) {
      ++seen;
      passed += test(cell) ? 1U : 0U;
    }
  }
  return 2 * passed > seen;
}

template <Deferred = void>
bool content_fits(const Grid& grid, std::size_t column, const Role& role) {
  return mostly(grid, column, [&](std::string_view cell) { return can_hold(role, cell); });
}

/// The unit in a column's name, or else in a row of units next to the header.
template <Deferred = void>
std::optional<Unit> stated_unit(const Grid& grid, std::size_t column, Quantity quantity) {
  std::optional<Unit> unit = unit_among(words_of(grid.names[column]), quantity);
  if (!grid.header || grid.transposed) {
    return unit;
  }
  constexpr std::size_t nearest_rows = 4;
  for (std::size_t row = grid.preamble; !unit && row > 0 && grid.preamble - row < nearest_rows;
       --row) {
    unit = unit_in_cell(grid.records.cell(row - 1, grid.columns[column]), quantity);
  }
  return unit;
}

/// Whether two columns say the same in every row, each in its own symbols or stated unit.
template <Deferred = void>
bool say_the_same(const Grid& grid, std::size_t a, std::size_t b, const Role& role) {
  const Unit plain{role.quantity, "", ""};
  const Unit unit_a = stated_unit(grid, a, role.quantity).value_or(plain);
  const Unit unit_b = stated_unit(grid, b, role.quantity).value_or(plain);
  const auto number = [](std::string_view cell) {
    return parse_number(strip_number(cell), mark_evidence(cell) == MarkEvidence::comma ? ',' : '.');
  };
  for (std::size_t row = 0; row < grid.size(); ++row) {
    const std::string_view one = grid.cell(row, a);
    const std::string_view two = grid.cell(row, b);
    if (one == two && (unit_a.name == unit_b.name || one.empty())) {
      continue;
    }
    if (role.meaning && role.meaning(one) && role.meaning(one) == role.meaning(two)) {
      continue;
    }
    // One of two units is rounded.
    const double tolerance = unit_a.name == unit_b.name ? 0 : 0.005;
    const auto x = number(one);
    const auto y = number(two);
    if (!x || !y ||
        std::abs(unit_a.convert(*x) - unit_b.convert(*y)) >
            tolerance * std::abs(unit_a.convert(*x))) {
      return false;
    }
  }
  return true;
}

}  // namespace creditcycle::detail::csv
