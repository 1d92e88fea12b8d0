#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/align.hpp>
#include <creditcycle/workflow/macro_data.hpp>
#include <creditcycle/workflow/scenario_series.hpp>
#include <creditcycle/workflow/units_differ.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

// Joins a scenario's series to the history's.
namespace creditcycle::detail::macro {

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

}  // namespace creditcycle::detail::macro
