#include "scenarios.hpp"

#include <creditcycle/data/read_table.hpp>

#include "columns.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

namespace pd {
namespace {

constexpr cc::Index longest = 600;
constexpr std::size_t most_scenarios = 100;

/// Names that differ only in case are one scenario.
cc::CsvLabels names_of(const cc::CsvTable& table) {
  if (table.size() == 0) {
    throw std::invalid_argument(table.source() + ": there are no scenarios");
  }
  cc::CsvLabels names;
  for (const std::string& name : table.text(column_of(table, {"scenario", "name"}))) {
    names.codes.push_back(std::ranges::find(names.levels, lower_case(name), lower_case) -
                          names.levels.begin());
    if (names.codes.back() == std::ssize(names.levels)) {
      names.levels.push_back(name);
    }
    if (names.levels.size() > most_scenarios) {
      table.refuse(std::ssize(names.codes) - 1,
                   "there are more than " + std::to_string(most_scenarios) + " scenarios");
    }
  }
  return names;
}

/// The period of each row: its own, or counted on from `last` by its step or its place.
std::vector<cc::Period> periods_of(const cc::CsvTable& table, const cc::CsvLabels& names,
                                   cc::Period last) {
  const auto column = table.find({"step", "horizon"});
  if (!column && table.period_column()) {
    return table.periods();
  }
  const std::vector<double> steps = column ? table.numbers(*column) : std::vector<double>();
  std::vector<cc::Index> seen(names.levels.size());
  std::vector<cc::Period> periods;
  for (cc::Index row = 0; row < table.size(); ++row) {
    const double step = column ? steps[row] : static_cast<double>(++seen[names.codes[row]]);
    if (!(step >= 1 && step <= longest) || step != std::floor(step)) {
      table.refuse(row, "the step must be a whole number from 1 to " + std::to_string(longest));
    }
    periods.push_back(last + static_cast<cc::Index>(step));
  }
  return periods;
}

/// The rows of one scenario by period.
using Rows = std::map<cc::Period, cc::Index>;

/// Given once, or on every row alike.
double weight_of(const cc::CsvTable& table, const Rows& rows) {
  const std::vector<double> weights = table.numbers(column_of(table, {"weight", "probability"}));
  double weight = cc::missing<>;
  for (const auto& [period, row] : rows) {
    if (weights[row] < 0 || std::abs(weights[row] - weight) > 0) {
      table.refuse(row, "a scenario has one weight, which is not negative");
    }
    weight = std::isnan(weights[row]) ? weight : weights[row];
  }
  if (std::isnan(weight)) {
    table.refuse(rows.begin()->second, "the scenario has no weight");
  }
  return weight;
}

/// The named columns of one scenario, at its own frequency.
cc::Frame frame_of(const cc::CsvTable& table, const Rows& rows,
                   const std::vector<std::string>& names) {
  std::vector<cc::Period> periods;
  for (const auto& [period, row] : rows) {
    if (!periods.empty() && period.frequency() != cc::Frequency::daily &&
        period - periods.back() > 1) {
      table.refuse(row, "the scenario skips " + (periods.back() + 1).to_string());
    }
    periods.push_back(period);
  }
  cc::Frame frame(periods);
  for (const std::string& name : names) {
    const std::vector<double> column = table.numbers(name);
    std::vector<double> values;
    for (const auto& [period, row] : rows) {
      values.push_back(column[row]);
    }
    frame.add(name, values);
  }
  return frame;
}

/// What a scenario makes known in each future period. A series that is published late first shows
/// the last values of its history, if the scenario has that history's frequency.
cc::Frame published(const cc::Frame& own, const std::vector<cc::Period>& future, const Macro& macro,
                    const Options& options) {
  cc::Frame known = known_at(own, future, options, 0);
  for (const auto& [name, source] : macro.delayed) {
    const auto& [history, lag] = source;
    if (!own.contains(name) || history.frequency() != own.frequency()) {
      continue;
    }
    std::vector<cc::Period> periods = own.periods();
    for (int earlier = 0; earlier < lag; ++earlier) {
      periods.insert(periods.begin(), periods.front() - 1);
    }
    cc::Vector<> values = known_at(history, periods, options, 0)[name];
    const cc::Vector<> given = own[name];
    for (cc::Index t = lag; t < values.size(); ++t) {
      const bool observed = periods[t].last_day() < future[0].first_day() && !std::isnan(values(t));
      values(t) = observed ? values(t) : given(t - lag);
    }
    known.add(name, known_at(cc::Frame(periods).add(name, values), future, options, lag)[name]);
  }
  return known;
}

/// Each driver from its own column if there is one, else by its formula, run on from the history.
cc::Matrix<> drivers_of(const cc::Frame& future, const Macro& macro) {
  const cc::Index steps = future.size();
  cc::Frame whole;
  for (const std::string& name : macro.known.names()) {
    cc::Vector<> values = cc::Vector<>::Constant(2 + steps, cc::missing<>);
    values.head(2) = macro.known[name].tail(2);
    if (future.contains(name)) {
      values.tail(steps) = future[name];
    }
    whole.add(name, values);
  }
  cc::Matrix<> drivers(steps, std::ssize(macro.drivers));
  for (cc::Index j = 0; j < drivers.cols(); ++j) {
    const Driver& driver = macro.drivers[j];
    const bool given = future.contains(driver.name) && !whole.contains(driver.name);
    drivers.col(j) = given ? future[driver.name] : cc::Vector<>(driver.values(whole).tail(steps));
  }
  return drivers;
}

/// Only a panel may be given in part. The reader's error for an absent column suggests the nearest.
std::vector<std::string> columns_used(const cc::CsvTable& table, const Macro& macro, Notes& notes) {
  std::vector<std::string> names = macro.known.names();
  for (const Driver& driver : macro.drivers) {
    if (!macro.known.contains(driver.name)) {
      names.push_back(driver.name);
    }
    if (std::ssize(macro.drivers) <= most_drivers && !table.contains(driver.name)) {
      (void)table.column(driver.series);
      (void)table.column(driver.less.empty() ? driver.series : driver.less);
    }
  }
  std::erase_if(names, [&](const std::string& name) { return !table.contains(name); });
  if (names.empty()) {
    (void)table.column(macro.drivers[0].series);
  }
  std::vector<std::string> unused = table.names();
  std::vector<std::string> known = names;
  known.insert(known.end(), {"scenario", "name", "weight", "probability", "step", "horizon"});
  std::erase_if(unused, [&](const std::string& name) {
    return table.column(name) == table.period_column() ||
           std::ranges::any_of(known, [&](const std::string& other) {
             return table.find({other}) == table.column(name);
           });
  });
  if (!unused.empty()) {
    notes.push_back("These columns of the scenarios are no drivers: " + listed(unused) + ".");
  }
  return names;
}

void normalize_weights(std::vector<MacroScenario>& scenarios, const std::string& source) {
  double total = 0;
  for (const MacroScenario& scenario : scenarios) {
    total += scenario.weight;
  }
  // Three weights of 0.33 pass.
  if (std::abs(total - 1) > 0.0101 && std::abs(total - 100) > 1.01) {
    throw std::invalid_argument(source + ": the weights sum to " +
                                example::significant_text(total, 6) +
                                "; they must sum to 1 or to 100");
  }
  for (MacroScenario& scenario : scenarios) {
    scenario.weight /= total;
  }
}

}  // namespace

std::vector<MacroScenario> read_scenarios(const Options& options, const Macro& macro,
                                          Notes& notes) {
  if (options.scenarios.empty()) {
    return {{.name = "forecast"}};
  }
  if (macro.drivers.empty()) {
    throw std::invalid_argument("--scenarios needs drivers; give --macro or --drivers");
  }
  const cc::CsvTable table = cc::read_table(options.scenarios[0], options.scenario_csv);
  add_notes(notes, options.scenarios[0], table.notes());
  const cc::CsvLabels names = names_of(table);
  const cc::Period last = macro.known.periods().back();
  const std::vector<cc::Period> periods = periods_of(table, names, last);
  std::vector<Rows> rows(names.levels.size());
  for (cc::Index row = 0; row < table.size(); ++row) {
    if (names.levels[names.codes[row]].empty()) {
      table.refuse(row, "the scenario has no name");
    }
    if (!rows[names.codes[row]].emplace(periods[row], row).second) {
      table.refuse(row, "the scenario has " + periods[row].to_string() + " twice");
    }
  }
  if (std::ranges::min(periods).last_day() <= last.last_day()) {
    add_notes(notes, options.scenarios[0],
              {"rows up to " + last.to_string() + " yield to the history"});
  }

  const std::vector<std::string> columns = columns_used(table, macro, notes);
  std::vector<MacroScenario> scenarios;
  for (std::size_t s = 0; s < rows.size(); ++s) {
    const cc::Frame own = frame_of(table, rows[s], columns);
    std::vector<cc::Period> future;
    for (cc::Period next = last + 1;
         next.last_day() <= own.periods().back().last_day() && std::ssize(future) < longest;
         ++next) {
      future.push_back(next);
    }
    if (future.empty() || own.periods().front().first_day() > future[0].last_day()) {
      table.refuse(rows[s].begin()->second, "the scenario '" + names.levels[s] + "' must cover " +
                                                (last + 1).to_string() +
                                                ", which follows the history");
    }
    if (own.frequency() < last.frequency()) {
      table.refuse(rows[s].begin()->second, "the scenario must be " +
                                                std::string(to_string(last.frequency())) +
                                                ", like the history, or finer");
    }
    const cc::Period end =
        future[std::min(std::ssize(future), options.horizon.value_or(longest)) - 1];
    if (end.last_day() < own.periods().back().first_day()) {
      notes.push_back("The scenario '" + names.levels[s] + "' is used only to " + end.to_string() +
                      ", its last whole period within the horizon.");
    }
    scenarios.push_back({names.levels[s], weight_of(table, rows[s]),
                         drivers_of(published(own, future, macro, options), macro)});
  }
  normalize_weights(scenarios, table.source());
  return scenarios;
}

}  // namespace pd
