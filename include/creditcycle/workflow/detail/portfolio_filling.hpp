#pragma once

#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/migration/rating_scale.hpp>
#include <creditcycle/workflow/detail/portfolio_numbers.hpp>
#include <creditcycle/workflow/detail/portfolio_roles.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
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
  std::vector<Exposure> exposures;
  std::optional<Found> reporting_date{};

  [[nodiscard]] bool impaired(std::size_t row) const {
    return exposures[row].stage == Stage::impaired;
  }

  /// Calls `use(row, meaning)`, with none for a missing cell. Each different text is worked out
  /// once.
  template <std::invocable<std::size_t, Meaning> Use>
  void decode(const Found& found, const Role& role, const std::string& expected, const Use& use) {
    std::unordered_map<std::string_view, Meaning> known;
    for (std::size_t row = 0; row < exposures.size(); ++row) {
      const std::string_view cell = reading.cell(found, row);
      const auto [entry, is_new] = known.try_emplace(cell);
      if (is_new) {
        entry->second = role.meaning(cell);
        if (!entry->second && !csv::is_missing(cell, reading.grid.options)) {
          reading.refuse(found, row, "is not " + expected);
        }
      }
      use(row, entry->second);
    }
  }

  /// What is not `needed_in_default` may be missing in stage 3.
  void fill(const Found& found, const Numbers& values, double Exposure::* member,
            bool needed_in_default) {
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (std::isnan(values[row]) && (needed_in_default || !impaired(row))) {
        reading.refuse(found, row, "is missing");
      }
      if ((values[row] < 0 || std::isinf(values[row])) && needed_in_default) {
        reading.refuse(found, row, "is negative or too large");
      }
      exposures[row].*member = std::isnan(values[row]) ? 0 : values[row];
    }
  }

  void fill(const Found& found, const Numbers& values, std::optional<double> Exposure::* member) {
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (values[row] < 0) {
        reading.refuse(found, row, "gives a negative " + std::string(found.role));
      }
      exposures[row].*member = std::isnan(values[row]) ? std::nullopt : std::optional(values[row]);
    }
  }
};

}  // namespace creditcycle::detail::portfolio_files
