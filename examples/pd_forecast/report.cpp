#include "results.hpp"

#include <algorithm>

namespace pd {
namespace {

using example::Report;
using example::Style;
using example::Unit;

/// Further segments are in the overview and in the CSV files.
constexpr std::size_t most_segments = 12;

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

void add_cycle(Report& report, const SegmentCycle& cycle, const Results& results) {
  const std::vector<MacroScenario>& scenarios = results.job.scenarios;
  const cc::RatingScale scale = results.portfolio.matrix.scale();
  const std::vector<std::string> states = scale.names();
  const example::Labels grades(states.begin(), states.begin() + scale.grades());
  report.subsection("From '" + cycle.segment + "' to the grades");

  // The worst step of all shows the shift best.
  std::size_t worst = 0;
  for (std::size_t s = 0; s < scenarios.size(); ++s) {
    worst = cycle.scenarios[s].z.minCoeff() < cycle.scenarios[worst].z.minCoeff() ? s : worst;
  }
  cc::Index step = 0;
  const double z = cycle.scenarios[worst].z.minCoeff(&step);
  std::vector<std::string> shares;
  shares.reserve(grades.size());
  for (cc::Index grade = 0; grade < cycle.grade_weights.size(); ++grade) {
    shares.push_back(grades[grade] + " " + example::percent(cycle.grade_weights(grade), 0).text());
  }
  report.add(example::HeatMap{.title = "Transition matrix of step " + std::to_string(step + 1) +
                                       " under '" + scenarios[worst].name +
                                       "', Z = " + example::fixed_text(z, 2),
                              .rows = grades,
                              .columns = {states.begin(), states.end() - 1},
                              .values = cycle.scenarios[worst].matrices[step].probabilities(),
                              .unit = Unit::percent,
                              .logarithmic = true,
                              .note = shares.empty() ? "The long-run matrix, unshifted."
                                                     : "The long-run matrix is shifted until these "
                                                       "obligors default at the forecast rate: " +
                                                           listed(shares) + "."});

  for (std::size_t s = 0; s < scenarios.size(); ++s) {
    const cc::PdTermStructure<>& structure = cycle.scenarios[s].term_structure;
    const cc::Vector<> years = cc::Vector<>::LinSpaced(10, 1, 10);
    example::LineChart chart{
        .title = "Cumulative PD under '" + scenarios[s].name + "'",
        .x = {.title = "years"},
        .y = {.unit = Unit::percent, .logarithmic = true, .low = 1e-5, .high = 1},
        .half_width = scenarios.size() > 1};
    for (cc::Index grade = 0; grade < scale.grades(); ++grade) {
      if (!structure.is_empty(grade)) {
        const auto pd = [&](double time) {
          const double value = structure.cumulative_at(time, grade);
          return value < 1e-5 ? cc::missing<> : value;
        };
        chart.series.push_back({.name = grades[grade], .values = years.unaryExpr(pd), .x = years});
      }
    }
    report.add(chart);
  }
}

void add_losses(Report& report, const Results& results) {
  report.section("Expected credit loss");
  if (results.job.options.example_portfolio) {
    report.warning("The portfolio is a made-up example.");
  }
  const example::Table totals = ecl_by_scenario(results);
  example::BarChart chart{.title = "ECL by scenario", .unit = Unit::amount};
  for (const example::Row& row : totals.rows()) {
    chart.labels.push_back(row[0].text());
  }
  for (const std::size_t column : {2, 3, 4}) {
    std::vector<double> values;
    for (const example::Row& row : totals.rows()) {
      values.push_back(*row[column].number());
    }
    chart.series.push_back({totals.columns()[column], values});
  }
  report.add(chart);
  report.table(
      "By scenario", totals,
      "The allowance is the 12-month ECL in stage 1, and the lifetime ECL in stages 2 and 3.");
  report.table("By stage and grade, weighted", ecl_by_grade_and_stage(results));
  for (std::size_t k = 0; k < std::min(results.losses.cycles.size(), most_segments); ++k) {
    add_cycle(report, results.losses.cycles[k], results);
  }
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
  const example::Row total = ecl_by_scenario(results).rows().back();
  figures.push_back({options.example_portfolio ? "Allowance, example portfolio" : "Allowance",
                     total[4], total[5].text() + " of EAD"});
  report.key_figures(figures);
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
  if (!results.notes.empty()) {
    report.section("Notes on the input");
    report.bullets(results.notes);
  }
  return report;
}

}  // namespace pd
