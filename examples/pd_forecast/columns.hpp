#pragma once

#include <creditcycle/data/read_table.hpp>

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

namespace pd {

/// A column by any of its names, with or without a unit after it. Else the reader's error for the
/// first, which suggests the nearest.
inline std::ptrdiff_t column_of(const creditcycle::CsvTable& table,
                                std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    for (const char* unit : {"", " %", " (%)", " pct", " years", " (years)"}) {
      if (const auto found = table.find({std::string(name) + unit})) {
        return *found;
      }
    }
  }
  return table.column(*names.begin());
}

}  // namespace pd
