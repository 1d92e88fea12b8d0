#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/frame.hpp>
#include <creditcycle/data/read_table.hpp>
#include <creditcycle/workflow/detail/scenario_table.hpp>
#include <creditcycle/workflow/scenario_series.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::scenario_files {

inline constexpr Index longest = 600;
inline constexpr std::size_t most_scenarios = 100;

/// "severe" from "inputs/severe.csv".
inline std::string file_stem(std::string_view source) {
  source.remove_prefix(source.find_last_of("/\\") + 1);
  const std::size_t dot = source.rfind('.');
  return std::string(source.substr(0, dot == 0 ? source.size() : dot));
}

inline bool same_name(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, csv::to_lower, csv::to_lower);
}

/// Reads the scenarios of one table that has a row for each scenario and period.
class ScenarioRows {
 public:
  ScenarioRows(const CsvTable& table, const ScenarioFileOptions& options,
               std::vector<std::string>& notes)
      : table_(table),
        grid_(grid_of(table)),
        options_(options),
        notes_(notes),
        keys_(keys_of(grid_, options.columns)) {}

  /// A weight that the file does not give is NaN.
  std::vector<ScenarioSeries> read() {
    notes_.insert(notes_.end(), grid_.notes.begin(), grid_.notes.end());
    const std::vector<std::pair<std::string, Rows>> groups = grouped();
    read_series();
    const std::vector<double> weights =
        keys_.weight ? table_.numbers(*keys_.weight) : std::vector<double>();
    std::vector<ScenarioSeries> scenarios;
    scenarios.reserve(groups.size());
    for (const auto& [name, rows] : groups) {
      scenarios.push_back({name, weight_of(rows, weights), frame_of(rows),
                           table_.place(rows.begin()->second), grid_.names});
    }
    return scenarios;
  }

 private:
  using Rows = std::map<Period, Index>;

  /// The period of a row that counts from the history's end, by its step or its place.
  [[nodiscard]] Period counted(Index row, double step) const {
    if (!options_.after) {
      csv::refuse(grid_.source, "no column holds periods; set the option period_column or after");
    }
    if (!(step >= 1 && step <= longest) || step != std::floor(step)) {
      table_.refuse(row, "the step must be a whole number from 1 to " + std::to_string(longest));
    }
    return *options_.after + static_cast<Index>(step);
  }

  /// Names that differ only in case are one scenario.
  std::vector<std::pair<std::string, Rows>> grouped() {
    const std::vector<std::string_view> names = scenario_names(grid_, keys_);
    const bool dated = !keys_.step && keys_.axis;
    const std::vector<Period> periods = dated ? table_.periods() : std::vector<Period>();
    const std::vector<double> steps =
        keys_.step ? table_.numbers(*keys_.step) : std::vector<double>();
    if (dated) {
      csv::note_marked_periods(notes_, grid_, keys_.axis->column);
    }
    std::vector<std::pair<std::string, Rows>> groups;
    for (Index row = 0; row < table_.size(); ++row) {
      const std::string name = keys_.name ? std::string(names[row]) : file_stem(grid_.source);
      const auto found = std::ranges::find_if(
          groups, [&](const auto& group) { return same_name(group.first, name); });
      Rows& rows = (found == groups.end() ? groups.emplace_back(name, Rows()) : *found).second;
      if (groups.size() > most_scenarios) {
        table_.refuse(row, "there are more than " + std::to_string(most_scenarios) + " scenarios");
      }
      const Period period =
          dated ? periods[row]
                : counted(row, keys_.step ? steps[row] : static_cast<double>(rows.size() + 1));
      if (!rows.emplace(period, row).second) {
        table_.refuse(row, "the scenario has " + period.to_string() + " twice" +
                               (keys_.name ? ""
                                           : "; if a column tells several scenarios apart, set the "
                                             "option columns to scenario=COLUMN"));
      }
    }
    return groups;
  }

  void read_series() {
    csv::ColumnFinder finder(grid_, {});
    std::string roles = keys_.name ? "scenario is " + csv::quote(grid_.names[*keys_.name])
                                   : "the scenario is named after the file";
    const csv::Positions calendar = keys_.calendar();
    roles += calendar.empty() ? ", the rows follow the history in their order"
                              : (keys_.step ? ", step is " : ", period is ") +
                                    csv::quote(grid_.names[calendar[0]]);
    roles += keys_.weight ? ", weight is " + csv::quote(grid_.names[*keys_.weight]) : "";
    for (std::size_t column = 0; column < grid_.names.size(); ++column) {
      if (column == keys_.name || column == keys_.weight ||
          std::ranges::count(calendar, column) > 0) {
        finder.reserve(column);
      }
    }
    std::vector<std::string> wanted = options_.series;
    for (std::size_t column = 0; options_.series.empty() && column < grid_.names.size(); ++column) {
      if (!finder.is_taken(column) && !csv::is_row_index(grid_, column) &&
          csv::is_number_column(grid_, column)) {
        wanted.push_back(grid_.names[column]);
      }
    }
    for (const std::string& name : wanted) {
      const std::optional<std::size_t> column = column_of_series(grid_, name);
      if (!column || (!table_.contains(name) && finder.is_taken(*column))) {
        continue;
      }
      csv::NumberColumn numbers = csv::number_column(grid_, *column);
      csv::add_number_notes(notes_, grid_, *column, numbers);
      series_.emplace_back(name, std::move(numbers.values));
      finder.reserve(*column);
      roles += table_.contains(name) ? "" : ", " + name + " is " + csv::quote(grid_.names[*column]);
    }
    notes_.push_back(finder.account(roles));
  }

  /// Given once, or on every row alike.
  [[nodiscard]] double weight_of(const Rows& rows, const std::vector<double>& weights) const {
    double weight = missing<>;
    for (const auto& [period, row] : rows) {
      const double given = weights.empty() ? missing<> : weights[row];
      if (given < 0 || std::abs(given - weight) > 0) {
        table_.refuse(row, "a scenario has one weight, which is not negative");
      }
      weight = std::isnan(given) ? weight : given;
    }
    return weight;
  }

  [[nodiscard]] Frame frame_of(const Rows& rows) const {
    std::vector<Period> periods;
    for (const auto& [period, row] : rows) {
      if (!periods.empty() && period.frequency() != Frequency::daily &&
          period - periods.back() > 1) {
        table_.refuse(row, "the scenario skips " + (periods.back() + 1).to_string());
      }
      periods.push_back(period);
    }
    Frame frame(periods);
    for (const auto& [name, column] : series_) {
      std::vector<double> values;
      for (const auto& [period, row] : rows) {
        values.push_back(column[row]);
      }
      frame.add(name, values);
    }
    return frame;
  }

  const CsvTable& table_;
  const Grid& grid_;
  const ScenarioFileOptions& options_;
  std::vector<std::string>& notes_;
  Keys keys_;
  std::vector<std::pair<std::string, std::vector<double>>> series_;
};

}  // namespace creditcycle::detail::scenario_files
