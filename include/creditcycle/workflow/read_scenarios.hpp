#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/data/read_table.hpp>
#include <creditcycle/workflow/detail/scenario_rows.hpp>
#include <creditcycle/workflow/detail/scenario_table.hpp>
#include <creditcycle/workflow/scenario_series.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

namespace detail::scenario_files {

/// Whether rows with this name are the past that a file shows beside its scenarios.
inline bool is_past(const ScenarioSeries& scenario) {
  return csv::is_one_of(scenario.name,
                        {"actual", "actuals", "history", "historic", "historical"}) &&
         !(scenario.weight > 0);
}

inline void add_scenario(ScenarioFiles& files, ScenarioSeries scenario) {
  if (is_past(scenario)) {
    files.notes.push_back(scenario.place + ": the rows of " + csv::quote(scenario.name) +
                          " are the past, and no scenario");
    return;
  }
  if (csv::is_one_of(scenario.name, {"weighted", "none"})) {
    csv::refuse(scenario.place, "a scenario cannot be called " + csv::quote(scenario.name) +
                                    ", which names the results that are weighted or have none");
  }
  for (const ScenarioSeries& earlier : files.scenarios) {
    if (same_name(earlier.name, scenario.name)) {
      csv::refuse(scenario.place, "the scenario " + csv::quote(scenario.name) + " is also in " +
                                      earlier.place + "; rename one");
    }
  }
  files.scenarios.push_back(std::move(scenario));
}

inline void settle_weights(ScenarioFiles& files, const std::vector<double>& given) {
  std::vector<ScenarioSeries>& scenarios = files.scenarios;
  const auto unweighted = [](const ScenarioSeries& scenario) {
    return std::isnan(scenario.weight);
  };
  const bool equal = given.empty() && std::ranges::all_of(scenarios, unweighted);
  if (!given.empty() && given.size() != scenarios.size()) {
    throw InputError("the option weights has " + std::to_string(given.size()) + " values for " +
                     std::to_string(scenarios.size()) + " scenarios");
  }
  double total = 0;
  std::string list;
  for (std::size_t s = 0; s < scenarios.size(); ++s) {
    double& weight = scenarios[s].weight;
    weight = equal ? 1 / static_cast<double>(scenarios.size()) : given.empty() ? weight : given[s];
    if (!(weight >= 0)) {
      csv::refuse(scenarios[s].place, "the scenario " + csv::quote(scenarios[s].name) +
                                          " has no weight of 0 or more; set the option weights");
    }
    total += weight;
    list +=
        (list.empty() ? "" : ", ") + csv::quote(scenarios[s].name) + ' ' + format_number(weight);
  }
  // Three weights of 0.33 pass.
  if (std::abs(total - 1) > 0.0101 && std::abs(total - 100) > 1.01) {
    csv::refuse(given.empty() ? scenarios[0].place : "the option weights",
                "the weights sum to " + format_number(total) + " (" + list +
                    "); they must sum to 1 or to 100");
  }
  for (ScenarioSeries& scenario : scenarios) {
    scenario.weight /= total;
  }
  if (equal && scenarios.size() > 1) {
    files.notes.emplace_back(
        "The scenarios have no weights, so they count equally; the option weights changes that.");
  } else if (!given.empty()) {
    files.notes.push_back("The scenarios' weights are as the option weights gives them: " + list +
                          '.');
  }
}

template <csv::Deferred = void>
ScenarioFiles scenarios_in(std::span<const CsvTable> tables, const ScenarioFileOptions& options) {
  ScenarioFiles files;
  for (const CsvTable& written : tables) {
    if (written.size() == 0) {
      csv::refuse(written.source(), "there are no scenarios");
    }
    const CsvTable table = by_period(written, options.columns);
    for (ScenarioSeries& scenario : ScenarioRows(table, options, files.notes).read()) {
      add_scenario(files, std::move(scenario));
    }
  }
  if (files.scenarios.empty()) {
    csv::refuse(tables.empty() ? "read_scenarios" : tables[0].source(), "there are no scenarios");
  }
  settle_weights(files, options.weights);
  return files;
}

CREDITCYCLE_INSTANCE(ScenarioFiles scenarios_in(std::span<const CsvTable>,
                                                const ScenarioFileOptions&));

}  // namespace detail::scenario_files

/// The scenarios of one or more tables. Each has a row for each scenario and period, or periods
/// across, or a row for each scenario, period and series. A name comes from a column such as
/// "Scenario Name", or else from the file. Weights come from the options, or a column, or are
/// equal. Throws `InputError` for a repeated or skipped period, a name that comes twice or is
/// "weighted" or "none", and weights that sum to neither 1 nor 100.
inline ScenarioFiles read_scenarios(std::span<const CsvTable> tables,
                                    const ScenarioFileOptions& options = {}) {
  return detail::scenario_files::scenarios_in(tables, options);
}

inline ScenarioFiles read_scenarios(const std::vector<std::filesystem::path>& paths,
                                    const ScenarioFileOptions& options = {}) {
  std::vector<CsvTable> tables;
  tables.reserve(paths.size());
  for (const std::filesystem::path& path : paths) {
    tables.push_back(read_table(path, options.csv));
  }
  return read_scenarios(tables, options);
}

}  // namespace creditcycle
