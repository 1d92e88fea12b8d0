#include "loss_report.hpp"
#include "report_parts.hpp"

#include <algorithm>

namespace pd {
namespace {

using example::Report;
using example::Style;
using example::Unit;

void add_forecast(Report& report, const Analysis& analysis, const Job& job) {
  const RatePath& own = analysis.forecast;
  const cc::Sample<>& sample = analysis.segment.sample;
  const cc::Index shown = std::min(sample.size(), std::max<cc::Index>(80, 4 * own.mean.size()));
  const cc::Sample<> recent = sample.rows(sample.size() - shown, shown);
  example::FanChart chart{.title = "Forecast by " + analysis.model,
                          .labels = example::period_labels(recent.periods(), own.mean.size()),
                          .history = recent.targets(),
                          .forecasts = {{.name = "mean", .values = own.mean}},
                          .bands = {{"90% band", own.quantiles.col(0), own.quantiles.col(3)},
                                    {"50% band", own.quantiles.col(1), own.quantiles.col(2)}},
                          .y = rate_axis(),
                          .note = "The mean and the bands assume no scenario."};
  for (std::size_t s = 0; s < analysis.scenarios.size() && !job.options.scenarios.empty(); ++s) {
    chart.forecasts.push_back(
        {analysis.scenarios[s].name, analysis.scenarios[s].mean, Style::dashed});
  }
  report.add(chart);
  report.table("Forecast", forecast_table(analysis, job, false),
               job.options.scenarios.empty() ? "" : "A scenario's column is its mean.");
  report.table("Peak and cumulative rate", scenario_table(analysis, job),
               scenario_note(job.options));
}

void add_models(Report& report, const Analysis& analysis, const Options& options) {
  const HiddenCycle cycle = hidden_cycle(analysis.design, analysis.latest(options));
  const example::Labels labels = example::period_labels(analysis.segment.sample.periods());
  const bool both = cycle.high_regime.size() > 0 && cycle.frailty.size() > 0;
  if (cycle.high_regime.size() > 0) {
    report.add(example::LineChart{.title = "Probability of the high-default regime",
                                  .labels = labels,
                                  .series = {{"smoothed", cycle.high_regime, Style::area,
                                              std::ssize(labels) - cycle.high_regime.size()}},
                                  .y = {.unit = Unit::percent, .low = 0, .high = 1},
                                  .note = "From the Markov-switching model, given all the data.",
                                  .half_width = both});
  }
  if (cycle.frailty.size() > 0) {
    const cc::Index first = std::ssize(labels) - cycle.frailty.size();
    report.add(example::LineChart{
        .title = "Frailty",
        .labels = labels,
        .series = {{"smoothed", cycle.frailty, Style::line, first}},
        .bands = {{"90% band", cycle.frailty_lower, cycle.frailty_upper, first}},
        .rules = {0},
        .note = "Default risk that the drivers do not explain, in standard deviations.",
        .half_width = both});
  }
  report.bullets(cycle.absent);
  example::Table forms({"model", "form"});
  for (const Candidate& candidate : analysis.candidates) {
    if (candidate.model) {
      forms.add({candidate.name, candidate.description});
    }
  }
  report.table("The models", forms);
  report.summary(analysis.summary);
}

void add_segment(Report& report, const Analysis& analysis, const Job& job, bool alone) {
  const auto heading = [&](const char* text) {
    if (alone) {
      report.section(text);
    } else {
      report.subsection(text);
    }
  };
  if (!alone) {
    report.section(analysis.segment.name);
  }
  heading("Forecast");
  add_forecast(report, analysis, job);
  if (!analysis.since.empty()) {
    heading("Since the fit");
    add_monitoring(report, analysis, job.options);
  }
  const Validation validation = validation_of(analysis, job);
  if (analysis.segment.sample.driver_count() > 0) {
    heading("Drivers");
    add_drivers(report, analysis, validation);
  }
  heading("Backtest");
  add_backtest(report, analysis, job.options);
  if (validation.realised || validation.replay) {
    heading("Given the drivers");
    add_hindsight(report, analysis, validation);
  }
  heading("Diagnostics");
  add_diagnostics(report, analysis);
  heading("Models");
  add_models(report, analysis, job.options);
}

}  // namespace

example::Axis rate_axis() { return {.title = "default rate", .unit = Unit::percent, .low = 0}; }

Report report_of(const Results& results) {
  const Options& options = results.job.options;
  const Analysis& first = results.analyses[0];
  Report report("PD forecast and expected credit loss", example::shown_path(options.data));
  const example::Table overview = overview_table(results);
  const example::Row& line = overview.rows()[0];
  const cc::Period next = first.segment.sample.periods().back() + 1;
  std::vector<example::KeyFigure> figures;
  if (results.analyses.size() == 1) {
    figures = {{"PD for " + next.to_string(), line[2],
                "90% band " + line[3].text() + " to " + line[4].text()},
               {"Backtest MAE", line[5], first.league.benchmark + " " + line[6].text()}};
  }
  std::ranges::copy(loss_figures(results), std::back_inserter(figures));
  report.key_figures(figures);
  const SortedNotes notes = sorted(results.notes);
  for (const std::string& warning : notes.warnings) {
    report.warning(warning);
  }
  if (results.analyses.size() > 1) {
    report.table("The segments in " + next.to_string(), overview,
                 results.analyses.size() > most_segments
                     ? "The CSV files have those that are not shown below."
                     : "");
  }

  for (std::size_t k = 0; k < std::min(results.analyses.size(), most_segments); ++k) {
    add_segment(report, results.analyses[k], results.job, results.analyses.size() == 1);
  }
  add_losses(report, results);
  if (!notes.others.empty()) {
    report.section("Notes on the input");
    report.bullets(notes.others);
  }
  return report;
}

}  // namespace pd
