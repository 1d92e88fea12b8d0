#include "loss_report.hpp"
#include "results.hpp"

#include <algorithm>

namespace pd {
namespace {

using example::Report;
using example::Style;
using example::Unit;

example::Axis rate_axis() { return {.title = "default rate", .unit = Unit::percent, .low = 0}; }

std::vector<double> as_positions(const std::vector<cc::Index>& origins, cc::Index shift) {
  std::vector<double> positions;
  positions.reserve(origins.size());
  for (const cc::Index origin : origins) {
    positions.push_back(static_cast<double>(origin + shift));
  }
  return positions;
}

void add_forecast(Report& report, const Analysis& analysis, const Job& job) {
  const RatePath& own = analysis.forecast;
  const cc::Sample<>& sample = analysis.segment.sample;
  const cc::Index shown = std::min(sample.size(), std::max<cc::Index>(80, 4 * own.mean.size()));
  const cc::Sample<> recent = sample.rows(sample.size() - shown, shown);
  example::FanChart chart{
      .title = "Forecast by " + analysis.model,
      .labels = example::period_labels(recent.periods(), own.mean.size()),
      .history = recent.targets(),
      .forecasts = {{.name = "mean", .values = own.mean}},
      .bands = {{"90% band", own.quantiles.col(0), own.quantiles.col(3)},
                {"50% band", own.quantiles.col(1), own.quantiles.col(2)}},
      .y = rate_axis(),
      .note = "The mean and the bands assume no scenario. Bands take the parameters as known."};
  for (std::size_t s = 0; s < analysis.scenarios.size() && !job.options.scenarios.empty(); ++s) {
    chart.forecasts.push_back(
        {analysis.scenarios[s].name, analysis.scenarios[s].mean, Style::dashed});
  }
  report.add(chart);
  report.table("Forecast", forecast_table(analysis, job, false),
               job.options.scenarios.empty() ? "" : "A scenario's column is its mean.");
}

void add_backtest(Report& report, const Analysis& analysis, cc::Index step) {
  const cc::BacktestResult& result = analysis.backtest(analysis.model);
  const cc::Index first = analysis.segment.window;
  const cc::Sample<> tested =
      analysis.segment.sample.rows(first, analysis.segment.sample.size() - first);
  const std::vector<double> x = as_positions(result.medians(step).origins(), step - 1 - first);
  const cc::OriginSeries naive = analysis.backtest(analysis.league.benchmark).points(step);
  const auto quantile = [&](double level) -> cc::Vector<> {
    return result.quantiles(step, level).values().cwiseMax(0).cwiseMin(1);
  };
  report.add(example::LineChart{
      .title = "Backtest at step " + std::to_string(step),
      .labels = example::period_labels(tested.periods()),
      .series = {{.name = "actual", .values = tested.targets(), .style = Style::line_and_points},
                 {.name = analysis.model + ", median",
                  .values = result.medians(step).values(),
                  .x = x},
                 {.name = analysis.league.benchmark,
                  .values = naive.values(),
                  .style = Style::dashed,
                  .x = as_positions(naive.origins(), step - 1 - first)}},
      .bands = {{.name = "90% band", .lower = quantile(0.05), .upper = quantile(0.95), .x = x}},
      .y = rate_axis(),
      .note = "Every forecast comes from a fit to the periods before it."});

  report.table(
      "League", league_table(analysis, step),
      "MAE scores the median and RMSE the mean, on the origins that all share. DM is Diebold and "
      "Mariano's test of absolute errors against " +
          analysis.league.benchmark +
          "; negative favours the model. It is only a guide for a model that contains that "
          "benchmark. Kupiec's exact test and Christoffersen's are of the 95% quantile.");
  std::vector<std::string> absent;
  absent.reserve(analysis.league.unranked.size());
  for (const cc::UnrankedModel& model : analysis.league.unranked) {
    absent.push_back(model.name + " is not ranked: " + model.reason);
  }
  report.bullets(absent);
  report.table("MAE by step", scores_by_step(analysis));

  example::CoverageGrid grid{.title = "Coverage of the quantiles",
                             .columns = {"5%", "25%", "75%", "95%"},
                             .note =
                                 "Exact binomial p-values; an outcome on its quantile counts as "
                                 "inside the band. With few forecasts, a pass says little."};
  std::vector<double> p_values;
  const example::Table coverage = coverage_table(analysis, step);
  const auto exact = std::ranges::find(coverage.columns(), "exact p") - coverage.columns().begin();
  for (const example::Row& row : coverage.rows()) {
    p_values.push_back(*row[exact].number());
  }
  std::ranges::transform(analysis.league.rows, std::back_inserter(grid.rows), &cc::LeagueRow::name);
  grid.p_values = p_values;
  report.add(grid);
}

void add_models(Report& report, const Analysis& analysis) {
  const HiddenCycle& cycle = analysis.cycle;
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

}  // namespace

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
    const Analysis& analysis = results.analyses[k];
    const bool alone = results.analyses.size() == 1;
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
    add_forecast(report, analysis, results.job);
    heading("Backtest");
    report.paragraph(describe(analysis, options));
    add_backtest(report, analysis, options.step);
    heading("Models");
    add_models(report, analysis);
  }
  add_losses(report, results);
  if (!notes.others.empty()) {
    report.section("Notes on the input");
    report.bullets(notes.others);
  }
  return report;
}

}  // namespace pd
