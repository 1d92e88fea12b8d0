#pragma once

#include <creditcycle/core/error.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace creditcycle {

/// The user's word on one role of a file, such as "ead" or "maturity". It overrules the reader.
struct ColumnChoice {
  /// What the column is for, such as "ead".
  std::string role{};
  /// A column's name; or "none", to use no column; or a value that stands for every row. Left
  /// empty, the reader finds the column.
  std::string column{};
  /// fraction, percent, bp; years, quarters, months, weeks, days; ones, thousands, millions,
  /// billions. Left empty, the reader finds the unit.
  std::string unit{};

  /// From "ead=balance", "maturity=term:months", "maturity=:months" or "lgd=45%".
  static ColumnChoice parse(std::string_view text) {
    using detail::csv::trim;
    const std::size_t equals = text.find('=');
    if (equals == std::string_view::npos || trim(text.substr(equals + 1)).empty()) {
      throw InputError(detail::csv::quote(text) +
                       " must be ROLE=COLUMN, ROLE=COLUMN:UNIT or ROLE=:UNIT");
    }
    const std::string_view rest = text.substr(equals + 1);
    const std::size_t colon = rest.rfind(':');
    return {std::string(trim(text.substr(0, equals))), std::string(trim(rest.substr(0, colon))),
            colon == std::string_view::npos ? "" : std::string(trim(rest.substr(colon + 1)))};
  }
};

/// What served for one role.
struct ColumnUse {
  /// What the column served for, such as "ead".
  std::string role{};
  /// Its position in the table; none for a value that the user gave for every row.
  std::optional<std::ptrdiff_t> column{};
  /// The column's name, or that value.
  std::string name{};
  /// As it was read, such as "months" or "per cent"; empty for text.
  std::string unit{};
};

}  // namespace creditcycle
