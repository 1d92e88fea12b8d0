#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/data/align.hpp>
#include <creditcycle/data/frame.hpp>
#include <creditcycle/workflow/detail/scenario_path.hpp>
#include <creditcycle/workflow/macro_data.hpp>
#include <creditcycle/workflow/scenario_series.hpp>
#include <creditcycle/workflow/units_differ.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// How strictly `scenario_drivers` reads a scenario.
struct ScenarioDriverOptions {
  /// Refuses a scenario that leaves out a driver, as it does when a name is misspelt.
  bool complete = false;
};

/// A scenario in the terms of a history's drivers.
struct ScenarioDrivers {
  /// A column for each driver, and a row for each period after the history. NaN where the scenario
  /// does not give it.
  Frame drivers{};
  /// What was assumed. A note that begins with "Warning: " casts doubt on any result.
  std::vector<std::string> notes{};
};

/// The columns that a scenario may give: the series, and the drivers that have names of their own.
inline std::vector<std::string> scenario_columns(const MacroData& macro) {
  std::vector<std::string> names = macro.known.names();
  for (const DriverDefinition& driver : macro.drivers) {
    if (!macro.known.contains(driver.name)) {
      names.push_back(driver.name);
    }
  }
  return names;
}

namespace detail::macro {

[[noreturn]] inline void refuse_absent(const ScenarioSeries& scenario,
                                       const DriverDefinition& driver) {
  const bool lacks_second = scenario.series.contains(driver.series) && !driver.less.empty();
  const std::string& series = lacks_second ? driver.less : driver.series;
  csv::refuse(scenario.place, "the scenario " + csv::quote(scenario.name) +
                                  " does not give the driver " + csv::quote(driver.name) +
                                  (scenario.series.contains(series)
                                       ? ""
                                       : "; " + csv::unknown_column(scenario.columns, series)));
}

template <csv::Deferred = void>
ScenarioDrivers drivers_under(const MacroData& macro, const ScenarioSeries& scenario,
                              ScenarioDriverOptions options) {
  Check("scenario_drivers")
      .that(macro.known.size() > 2 && !macro.drivers.empty(), "the history has no drivers");
  const Frame& own = scenario.series;
  const std::vector<Period> future = future_of(scenario, macro.known.periods().back());
  const Index gap = std::ranges::count_if(
      future, [&](Period period) { return period.last_day() < own.periods().front().first_day(); });
  const Frame whole = run_on(macro, scenario, future, gap);
  ScenarioDrivers result{.drivers = Frame(future)};
  std::vector<std::string> absent;
  for (const DriverDefinition& driver : macro.drivers) {
    Vector<double> values = driver.values(whole).tail(std::ssize(future));
    if (own.contains(driver.name) && !whole.contains(driver.name)) {
      const Index rest = values.size() - gap;
      values.tail(rest) =
          align(own.select({driver.name}), future, {macro.aggregation})[driver.name].tail(rest);
    }
    if (values.tail(values.size() - gap).array().isNaN().all()) {
      absent.push_back(driver.name);
      if (options.complete || absent.size() == macro.drivers.size()) {
        refuse_absent(scenario, options.complete ? driver : macro.drivers[0]);
      }
    } else if (values.head(gap).hasNaN()) {
      csv::refuse(scenario.place,
                  "the scenario " + csv::quote(scenario.name) + " must cover " +
                      future[0].to_string() +
                      ", which follows the history, unless the macro series do; it starts in " +
                      own.periods().front().to_string());
    }
    result.drivers.add(driver.name, values);
  }
  if (!absent.empty()) {
    result.notes.push_back("The scenario " + csv::quote(scenario.name) + " does not give " +
                           csv::quoted_list(absent) + '.');
  }
  if (gap > 0) {
    result.notes.push_back("The scenario " + csv::quote(scenario.name) + " starts in " +
                           own.periods().front().to_string() + ". From " + future[0].to_string() +
                           " until then it takes the observed macro series.");
  }
  note_overlap(macro, scenario, result.notes);
  warn_of_units(macro, scenario, result.notes);
  return result;
}

CREDITCYCLE_INSTANCE(ScenarioDrivers drivers_under(const MacroData&, const ScenarioSeries&,
                                                   ScenarioDriverOptions));

}  // namespace detail::macro

/// Each driver from the scenario's column of that name if there is one, and otherwise by its
/// formula, run on from the history. Rows that the history covers yield to it, and periods before a
/// late start take the observed series. It warns where `units_differ`. Throws `InputError` if the
/// scenario is coarser than the history, gives no driver, or leaves a gap after the history.
inline ScenarioDrivers scenario_drivers(const MacroData& macro, const ScenarioSeries& scenario,
                                        ScenarioDriverOptions options = {}) {
  return detail::macro::drivers_under(macro, scenario, options);
}

}  // namespace creditcycle
