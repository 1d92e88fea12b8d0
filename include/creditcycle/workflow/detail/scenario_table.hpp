#pragma once

#include <creditcycle/data/column_choice.hpp>
#include <creditcycle/data/detail/column_finder.hpp>
#include <creditcycle/data/detail/long_table.hpp>
#include <creditcycle/data/detail/transpose.hpp>
#include <creditcycle/data/read_table.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Brings a file of scenarios to one layout: a row for each scenario and period.
namespace creditcycle::detail::scenario_files {

using csv::Grid;

/// The columns that are no series.
struct Keys {
  std::optional<std::size_t> name{};
  std::optional<std::size_t> weight{};
  std::optional<std::size_t> step{};
  std::optional<csv::TimeAxis> axis{};

  /// Those that say when.
  [[nodiscard]] csv::Positions calendar() const {
    return step ? csv::Positions{*step} : axis ? csv::axis_columns(*axis) : csv::Positions();
  }
};

inline Keys keys_of(const Grid& grid, const std::vector<ColumnChoice>& choices) {
  csv::ColumnFinder finder(grid, choices);
  finder.allow({"scenario", "weight", "step"});
  const auto column_for = [&](const csv::Role& role) {
    const std::optional<csv::Found> found = finder.find(role);
    if (found && !found->column) {
      (void)grid.column(found->name);
    }
    return found ? found->column : std::nullopt;
  };
  Keys keys;
  keys.weight =
      column_for({.name = "weight",
                  .quantity = csv::Quantity::share,
                  .tiers = {"weight|weighting|weights|probability|prob|likelihood|gewicht"},
                  .harmless = "scenario|probability"});
  keys.name =
      column_for({.name = "scenario",
                  .tiers = {"scenarioname", "scenario|szenario|escenario|scen", "name|case"},
                  .harmless = "macro|economic|id|code|label|type",
                  .first_serves = true});
  keys.step = column_for({.name = "step", .tiers = {"step|horizon"}, .harmless = "forecast"});
  keys.axis = csv::find_time_axis(grid);
  if (keys.axis && keys.step == keys.axis->column) {
    keys.step.reset();
  }
  return keys;
}

/// The scenario of each row. A blank continues the one above, as a merged cell does.
inline std::vector<std::string_view> scenario_names(const Grid& grid, const Keys& keys) {
  std::vector<std::string_view> names(grid.size());
  for (std::size_t row = 0; keys.name && row < grid.size(); ++row) {
    const std::string_view cell = grid.cell(row, *keys.name);
    if (cell.empty() && row == 0) {
      grid.refuse_cell(row, *keys.name, "leaves the scenario without a name");
    }
    names[row] = cell.empty() ? names[row - 1] : cell;
  }
  return names;
}

/// Of the columns of text, the one that names the series: by its name, or else the first that is
/// no remark.
inline std::optional<std::size_t> series_column(const Grid& grid, csv::Positions texts) {
  std::erase_if(texts,
                [&](std::size_t column) { return csv::named_like_remark(grid.names[column]); });
  const auto named = std::ranges::find_if(texts, [&](std::size_t column) {
    return csv::has_word(csv::words_of(grid.names[column]),
                         "variable|series|indicator|driver|factor|mev");
  });
  return texts.empty() ? std::nullopt : std::optional(named == texts.end() ? texts[0] : *named);
}

/// From a row for each scenario and series, with the periods across.
inline Grid from_across(const Grid& grid, Keys keys) {
  csv::Positions dated;
  for (std::size_t column = 0; column < grid.names.size(); ++column) {
    if (csv::parse_date_text(grid.names[column]) || csv::is_digit(grid.names[column].front())) {
      dated.push_back(column);
    }
  }
  csv::Positions texts = csv::OtherColumns(grid, dated).texts;
  std::erase(texts, keys.name.value_or(grid.names.size()));
  const std::optional<std::size_t> series = series_column(grid, texts);
  if (!series) {
    csv::refuse(grid.source, "the periods run across, but no column names each row's series");
  }
  std::vector<std::string> key_names{"period"};
  if (keys.name) {
    key_names.insert(key_names.begin(), grid.names[*keys.name]);
  }
  csv::Spreader spreader(grid, key_names);
  const std::vector<std::string_view> names = scenario_names(grid, keys);
  for (std::size_t row = 0; row < grid.size(); ++row) {
    for (const std::size_t column : dated) {
      std::vector<std::string_view> key(key_names.size(), names[row]);
      key.back() = grid.names[column];
      if (keys.weight) {
        spreader.add(key, grid.names[*keys.weight], row, *keys.weight);
      }
      spreader.add(key, csv::series_of(grid, row, {*series}), row, column);
    }
  }
  Grid wide = spreader.finish();
  wide.notes.push_back(grid.source + ": the periods run across, and " +
                       csv::quote(grid.names[*series]) + " names the series");
  return wide;
}

/// The table with a column for each series, whether it has that layout, periods across, or a row
/// for each scenario, period and series.
inline CsvTable by_period(const CsvTable& table, const std::vector<ColumnChoice>& choices) {
  const Grid& grid = grid_of(table);
  const Keys keys = keys_of(grid, choices);
  if (!(keys.axis && csv::date_census(grid, keys.axis->column).dates) &&
      csv::periods_run_across(grid)) {
    return CsvTable(from_across(grid, keys));
  }
  csv::Positions key = keys.calendar();
  if (key.empty()) {
    return table;
  }
  if (keys.name) {
    key.insert(key.begin(), *keys.name);
  }
  csv::Positions known = key;
  known.push_back(keys.weight.value_or(key[0]));
  const csv::OtherColumns others(grid, known);
  const std::optional<std::size_t> series = series_column(grid, others.texts);
  const std::optional<std::size_t> value = others.value(grid);
  if (!series || !value || 3 * csv::combinations(grid, key) > 2 * grid.size()) {
    return table;
  }
  if (keys.weight) {
    key.insert(key.begin(), *keys.weight);
  }
  return CsvTable(csv::spread(grid, key, {*series}, *value));
}

/// The column of a series. Failing its name, one that differs only in a stated unit serves.
inline std::optional<std::size_t> column_of_series(const Grid& grid, const std::string& series) {
  if (!csv::matching_names(grid.names, series).empty()) {
    return grid.column(series);
  }
  const auto bare = [](const std::string& name) {
    csv::Words words = csv::words_of(name);
    std::erase_if(words, [](const std::string& word) {
      return csv::in_list(word, "%|pct|percent|per|cent|in|level");
    });
    return csv::run_together(words);
  };
  csv::Positions matches;
  for (std::size_t column = 0; column < grid.names.size(); ++column) {
    if (bare(grid.names[column]) == bare(series)) {
      matches.push_back(column);
    }
  }
  return matches.size() == 1 ? std::optional(matches[0]) : std::nullopt;
}

}  // namespace creditcycle::detail::scenario_files
