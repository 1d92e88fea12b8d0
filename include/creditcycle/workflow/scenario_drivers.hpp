#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/data/align.hpp>
#include <creditcycle/data/frame.hpp>
#include <creditcycle/workflow/macro_data.hpp>
#include <creditcycle/workflow/scenario_series.hpp>
#include <creditcycle/workflow/units_differ.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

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

/// The whole periods after the history that the scenario reaches.
inline std::vector<Period> future_of(const ScenarioSeries& scenario, Period last) {
  constexpr std::size_t longest = 600;
  const std::vector<Period>& own = scenario.series.periods();
  if (scenario.series.frequency() < last.frequency()) {
    csv::refuse(scenario.place, "the scenario must be " + std::string(to_string(last.frequency())) +
                                    ", like the history, or finer");
  }
  std::vector<Period> future;
  for (Period next = last + 1; next.last_day() <= own.back().last_day() && future.size() < longest;
       ++next) {
    future.push_back(next);
  }
  if (future.empty()) {
    csv::refuse(scenario.place, "the scenario " + csv::quote(scenario.name) + " must cover " +
                                    (last + 1).to_string() +
                                    ", which follows the history, but it runs from " +
                                    own.front().to_string() + " to " + own.back().to_string());
  }
  return future;
}

/// What a scenario makes known of one series in each future period. One that is published late
/// first shows the last values of its history, if the scenario has that history's frequency.
inline Vector<double> published(const Frame& own, const std::string& name,
                                const std::vector<Period>& future, const MacroSource& source,
                                Aggregation aggregation) {
  const int lag = source.publication_lag;
  if (lag == 0 || source.frame.frequency() != own.frequency()) {
    return align(own.select({name}), future, {aggregation})[name];
  }
  std::vector<Period> periods = own.periods();
  for (int earlier = 0; earlier < lag; ++earlier) {
    periods.insert(periods.begin(), periods.front() - 1);
  }
  Vector<double> values = align(source.frame, periods, {aggregation})[name];
  const Vector<double> given = own[name];
  for (Index t = lag; t < values.size(); ++t) {
    const bool observed = periods[t].last_day() < future[0].first_day() && !std::isnan(values(t));
    values(t) = observed ? values(t) : given(t - lag);
  }
  return align(Frame(periods).add(name, values), future, {aggregation, lag})[name];
}

/// The series over the history's last two periods and the future. The `gap` periods before the
/// scenario starts take what the macro files know of them.
inline Frame run_on(const MacroData& macro, const ScenarioSeries& scenario,
                    const std::vector<Period>& future, Index gap) {
  Frame whole;
  for (const auto& [name, source] : macro.sources) {
    Vector<double> values = Vector<double>::Constant(2 + std::ssize(future), missing<>);
    values.head(2) = macro.known[name].tail(2);
    if (scenario.series.contains(name)) {
      values.tail(std::ssize(future)) =
          published(scenario.series, name, future, source, macro.aggregation);
    }
    if (gap > 0) {
      values.segment(2, gap) =
          align(source.frame, future, {macro.aggregation, source.publication_lag})[name].head(gap);
    }
    whole.add(name, values);
  }
  return whole;
}

/// Rows that the history covers yield to it. That loses nothing if they are the history's own.
inline void note_overlap(const MacroData& macro, const ScenarioSeries& scenario,
                         std::vector<std::string>& notes) {
  const Period last = macro.known.periods().back();
  const Period first = scenario.series.periods().front();
  if (first.last_day() > last.last_day()) {
    return;
  }
  Index compared = 0;
  Index differing = 0;
  for (const std::string& name : macro.known.names()) {
    if (scenario.series.contains(name)) {
      const auto known = [&](const Frame& frame) -> Eigen::ArrayXd {
        return align(frame.select({name}), macro.known.periods(), {macro.aggregation})[name];
      };
      const Eigen::ArrayXd past = known(macro.sources.at(name).frame);
      const Eigen::ArrayXd gaps = (known(scenario.series) - past).abs();
      const double range =
          past.maxCoeff<Eigen::PropagateNumbers>() - past.minCoeff<Eigen::PropagateNumbers>();
      compared += (gaps >= 0).any() ? 1 : 0;
      differing += (gaps > 0.1 * range).any() ? 1 : 0;
    }
  }
  const std::string note = "the rows of the scenario " + csv::quote(scenario.name) + " from " +
                           first.to_string() + " to " + last.to_string() + " yield to the history";
  notes.push_back(
      4 * differing > compared
          ? "Warning: " + note +
                ", from which they differ, so its start is lost. End the history before " +
                first.to_string() + " to use all of it."
          : scenario.place + ": " + note);
}

/// "0.04 to 0.09".
inline std::string range_text(const Vector<double>& values) {
  return format_number(values.minCoeff<Eigen::PropagateNumbers>()) + " to " +
         format_number(values.maxCoeff<Eigen::PropagateNumbers>());
}

/// A level whose growth is a driver must also join the history: no quarter triples it, or cuts it
/// to a third, as another base year would.
inline void warn_of_units(const MacroData& macro, const ScenarioSeries& scenario,
                          std::vector<std::string>& notes) {
  const Frame drivers = macro.frame();
  for (const std::string& name : scenario.series.names()) {
    if (!macro.known.contains(name) && !drivers.contains(name)) {
      continue;
    }
    const Vector<double> past = macro.known.contains(name) ? macro.known[name] : drivers[name];
    const bool summed = macro.aggregation == Aggregation::sum;
    const Frame own = scenario.series.select({name});
    const Period last = macro.known.periods().back();
    const Vector<double> path =
        summed ? align(own, future_of(scenario, last), {macro.aggregation})[name] : own[name];
    const bool grows = macro.known.contains(name) &&
                       std::ranges::any_of(macro.drivers, [&](const DriverDefinition& driver) {
                         return driver.series == name && driver.less.empty() &&
                                (driver.code == DriverDefinition::growth_rate || driver.code >= 5);
                       });
    const double jump =
        align(own, std::vector{last + 1}, {macro.aggregation})[name](0) / past(past.size() - 1);
    if (units_differ(past, path) ||
        (grows && is_trending_level(past, name) && (jump > 3 || 3 * jump < 1))) {
      notes.push_back("Warning: the units of " + csv::quote(name) + " in the scenario " +
                      csv::quote(scenario.name) +
                      " seem to differ from the history's: it runs from " + range_text(path) +
                      ", and the history from " + range_text(past) + '.');
    }
  }
}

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
