#pragma once

#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/migration/rating_scale.hpp>
#include <creditcycle/workflow/detail/exposure_columns.hpp>
#include <creditcycle/workflow/detail/portfolio_numbers.hpp>
#include <creditcycle/workflow/detail/portfolio_roles.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail::portfolio_files {

/// The exposures while they are filled, one column at a time.
struct Filling {
  Reading& reading;
  RatingScale scale;
  /// Each grade's long-run PD.
  Vector<double> pds;
  /// The reporting date as a day number, if the options give it.
  std::optional<double> today;
  ExposureColumns columns{};
  std::optional<Found> reporting_date{};

  [[nodiscard]] std::size_t size() const { return reading.grid.size(); }
  [[nodiscard]] bool impaired(std::size_t row) const {
    return columns.stages[row] == Stage::impaired;
  }

  /// Calls `use(row, meaning)`, with none for a missing cell. Each different text is worked out
  /// once.
  template <std::invocable<std::size_t, Meaning> Use>
  void decode(const Found& found, const Role& role, const std::string& expected, const Use& use) {
    TextIndex texts;
    std::vector<Meaning> meanings;
    const csv::ColumnCells cells = reading.grid.cells(found.column.value_or(0));
    for (std::size_t row = 0, rows = size(); row < rows; ++row) {
      const std::string_view cell = found.column ? cells[row] : found.name;
      const std::uint32_t number = texts.number(cell);
      if (number == meanings.size()) {
        meanings.push_back(role.meaning(cell));
        if (!meanings.back() && !csv::is_missing(cell, reading.grid.options)) {
          reading.refuse(found, row, "is not " + expected);
        }
      }
      use(row, meanings[number]);
    }
  }

  /// A field that every exposure has. What is not `needed_in_default` may be missing in stage 3,
  /// and is then 0.
  [[nodiscard]] Numbers required(const Found& found, Numbers values, bool needed_in_default) const {
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (std::isnan(values[row])) {
        if (needed_in_default || !impaired(row)) {
          reading.refuse(found, row, "is missing");
        }
        values[row] = 0;
      } else if (needed_in_default && (values[row] < 0 || std::isinf(values[row]))) {
        reading.refuse(found, row, "is negative or too large");
      }
    }
    return values;
  }

  /// A field that an exposure may lack.
  [[nodiscard]] Numbers not_negative(const Found& found, Numbers values) const {
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (values[row] < 0) {
        reading.refuse(found, row, "gives a negative " + std::string(found.role));
      }
    }
    return values;
  }
};

}  // namespace creditcycle::detail::portfolio_files
