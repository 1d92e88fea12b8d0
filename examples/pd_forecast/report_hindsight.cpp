#include "report_parts.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace pd {
namespace {

using example::Report;
using example::Style;

void add_realised(Report& report, const Analysis& analysis, const cc::BacktestResult& result) {
  const cc::Sample<>& sample = analysis.segment.sample;
  const cc::Vector<> rates = sample.targets();
  const cc::Index first = analysis.segment.window - 1;
  // Each path starts from the last rate that its fit saw, and a gap parts it from the next.
  std::map<cc::Index, std::vector<double>> paths;
  example::Table table({"step", "forecasts", "MAE given the drivers", "MAE of the last value",
                        "inside the 90% band"});
  for (cc::Index step = 1; step <= result.horizon(); ++step) {
    const std::vector<cc::Index> origins = result.errors(step).origins();
    if (origins.empty()) {
      continue;
    }
    const cc::Vector<> points = result.points(step).values();
    const cc::Vector<> lower = result.quantiles(step, levels.front()).values();
    const cc::Vector<> upper = result.quantiles(step, levels.back()).values();
    double naive = 0;
    double inside = 0;
    for (cc::Index i = 0; i < points.size(); ++i) {
      const double start = rates(origins[i] - 1);
      const double actual = rates(origins[i] + step - 1);
      paths.try_emplace(origins[i], 1, start).first->second.push_back(points(i));
      naive += std::abs(actual - start);
      inside += actual >= lower(i) - 1e-12 && actual <= upper(i) + 1e-12 ? 1 : 0;
    }
    const auto count = static_cast<double>(origins.size());
    table.add({step, origins.size(), rate_cell(result.mae(step)), rate_cell(naive / count),
               example::percent(inside / count, 0)});
  }
  std::vector<double> x;
  std::vector<double> y;
  for (const auto& [origin, path] : paths) {
    for (cc::Index t = 0; t <= std::ssize(path); ++t) {
      x.push_back(static_cast<double>(origin - 1 - first + std::min(t, std::ssize(path) - 1)));
      y.push_back(t < std::ssize(path) ? path[t] : cc::missing<>);
    }
  }
  const cc::Sample<> shown = sample.rows(first, sample.size() - first);
  report.add(example::LineChart{
      .title = "Backtest given the drivers as they turned out (look-ahead)",
      .labels = example::period_labels(shown.periods()),
      .series = {{.name = "actual", .values = shown.targets(), .style = Style::line_and_points},
                 {.name = analysis.model + ", mean from each year", .values = y, .x = x}},
      .y = rate_axis(),
      .note =
          "Each fit ends where its line starts, but is told the drivers that followed. This "
          "tests the answer to a scenario; nobody could have made these forecasts at the time."});
  report.table("Errors given the drivers (look-ahead)", table);
  report.bullets(result.failures().empty() ? Notes() : result.warnings());
}

void add_replay(Report& report, const Analysis& analysis, const cc::Replay& replay) {
  const cc::Sample<>& sample = analysis.segment.sample;
  const cc::Episode& episode = replay.episode;
  const cc::Sample<> then = sample.rows(episode.first - 1, episode.length + 1);
  cc::Vector<> again(then.size());
  again << sample.targets()(sample.size() - 1, 0), replay.rates;
  const std::string span = cc::PeriodSpan{then.period(1), then.period(episode.length)}.to_string();
  report.add(example::LineChart{
      .title = "Replay of the worst episode, " + span,
      .labels = example::period_labels(then.periods()),
      .series = {{.name = "as it happened",
                  .values = then.targets(),
                  .style = Style::line_and_points},
                 {.name = analysis.model + ", from today's rate", .values = again}},
      .y = rate_axis(),
      .note = "The drivers of " + span + " come again after " +
              sample.periods().back().to_string() + ". The mean rate then moves by " +
              rate_cell(replay.rise).text() + " from where it starts; in the episode it rose by " +
              rate_cell(episode.rise).text() +
              ". The fit has seen the episode, and not every crisis is the drivers' doing."});
}

}  // namespace

void add_hindsight(Report& report, const Analysis& analysis, const Validation& validation) {
  if (validation.realised) {
    add_realised(report, analysis, *validation.realised);
  }
  if (validation.replay && validation.replay->episode.rise > 0) {
    add_replay(report, analysis, *validation.replay);
  }
}

}  // namespace pd
