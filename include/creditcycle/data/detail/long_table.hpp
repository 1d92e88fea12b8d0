#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/detail/class_columns.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/spread.hpp>
#include <creditcycle/data/detail/time_axis.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle::detail::csv {

inline Positions axis_columns(const TimeAxis& axis) {
  Positions columns{axis.column};
  for (const std::optional<std::size_t>& part : {axis.part, axis.day}) {
    if (part) {
      columns.push_back(*part);
    }
  }
  return columns;
}

/// Whether so many rows share their periods that it is the table's layout, and not a fault.
inline bool is_long(const Grid& grid, const std::vector<Period>& periods) {
  return !periods.empty() && 3 * combinations(grid, {}, periods) <= 2 * periods.size();
}

/// Gives each series of a long table a column, and returns the axis after that. A panel with
/// several columns of numbers is refused, since only a filter can make series of it.
[[gnu::cold]] inline TimeAxis widen(Grid& grid, const TimeAxis& axis) {
  const Positions keys = axis_columns(axis);
  const OtherColumns others(grid, keys);
  if (others.texts.empty() || grid.options.duplicates != Duplicates::refuse) {
    return axis;
  }
  const std::vector<Period> periods = axis_periods(grid, axis);
  if (!is_long(grid, periods)) {
    return axis;
  }
  const Positions labels = class_columns(grid, others.texts, periods, true);
  if (labels.empty()) {
    return axis;
  }
  const std::optional<std::size_t> value = others.value(grid);
  if (!value) {
    refuse(grid.source,
           "each period has a row for each " + quote(grid.names[labels[0]]) +
               "; choose one by setting the option where, such as to " +
               quote(grid.names[labels[0]] + '=' + std::string(grid.cell(0, labels[0]))));
  }
  grid = spread(grid, keys, labels, *value);
  const auto moved = [](std::optional<std::size_t> part, std::size_t place) {
    return part ? std::optional(place) : std::nullopt;
  };
  return {0, moved(axis.part, 1), moved(axis.day, 2)};
}

}  // namespace creditcycle::detail::csv
