#include "scenarios.hpp"

#include <creditcycle/workflow/read_scenarios.hpp>
#include <creditcycle/workflow/scenario_drivers.hpp>

#include "support/input_files.hpp"

#include <algorithm>
#include <iterator>
#include <stdexcept>

namespace pd {

std::vector<MacroScenario> read_scenarios(const Options& options, const Macro& macro,
                                          Notes& notes) {
  if (options.scenarios.empty()) {
    return {{.name = "forecast"}};
  }
  if (macro.drivers.empty()) {
    throw std::invalid_argument("--scenarios needs drivers; give --macro or --drivers");
  }
  const example::Loader loader(options.scenario_csv, "scenarios-", notes);
  const cc::ScenarioFiles files = loader.call([&] {
    return cc::read_scenarios(options.scenarios, {.weights = options.scenario_weights,
                                                  .series = cc::scenario_columns(macro),
                                                  .after = macro.known.periods().back(),
                                                  .columns = options.scenario_columns,
                                                  .csv = options.scenario_csv});
  });
  loader.note(files.notes);

  std::vector<MacroScenario> scenarios;
  for (const cc::ScenarioSeries& given : files.scenarios) {
    // Only a panel may be given in part.
    const cc::ScenarioDrivers path =
        cc::scenario_drivers(macro, given, {.complete = std::ssize(macro.drivers) <= most_drivers});
    loader.note(path.notes);
    const cc::Index steps = path.drivers.size();
    const cc::Period end =
        path.drivers.periods()[std::min(steps, options.horizon.value_or(steps)) - 1];
    if (end.last_day() < given.series.periods().back().first_day()) {
      notes.push_back("The scenario '" + given.name + "' is used only to " + end.to_string() +
                      ", its last whole period within the horizon.");
    }
    std::vector<std::string> names;
    std::ranges::transform(macro.drivers, std::back_inserter(names), &Driver::name);
    scenarios.push_back({given.name, given.weight, path.drivers.matrix(names)});
  }
  return scenarios;
}

}  // namespace pd
