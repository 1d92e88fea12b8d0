#include <creditcycle/evaluate/berkowitz.hpp>
#include <creditcycle/evaluate/heteroskedasticity.hpp>
#include <creditcycle/evaluate/serial_correlation.hpp>
#include <creditcycle/evaluate/stability.hpp>

#include "report_parts.hpp"

#include <algorithm>

namespace pd {
namespace {

using example::Report;
using example::Style;

std::vector<double> as_positions(const std::vector<cc::Index>& origins, cc::Index shift) {
  std::vector<double> positions;
  positions.reserve(origins.size());
  for (const cc::Index origin : origins) {
    positions.push_back(static_cast<double>(origin + shift));
  }
  return positions;
}

void add_calibration(Report& report, const cc::OriginSeries& pit) {
  const cc::Index bins = pit.size() < 50 ? 5 : 10;
  const double even = 1 / static_cast<double>(bins);
  cc::Vector<> shares = cc::Vector<>::Zero(bins);
  for (const double value : pit.values()) {
    shares(std::min(static_cast<cc::Index>(value / even), bins - 1)) += 1;
  }
  example::Labels labels;
  for (cc::Index bin = 0; bin < bins; ++bin) {
    labels.push_back(std::to_string(100 * bin / bins) + "-" +
                     std::to_string(100 * (bin + 1) / bins) + "%");
  }
  report.add(example::LineChart{
      .title = "Calibration: where the outcomes fell in their forecast distributions",
      .labels = labels,
      .series = {{"share of outcomes", shares / shares.sum(), Style::columns}},
      .rules = {even},
      .y = {.unit = example::Unit::percent, .low = 0},
      .note = "A true model fills the bins evenly. High outer bins mean that its bands are too "
              "narrow, and high inner bins that they are too wide."});
}

}  // namespace

void add_backtest(Report& report, const Analysis& analysis, const Options& options) {
  const cc::Index step = options.step;
  report.paragraph(describe(analysis, options));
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
      "League", league_table(analysis, options),
      "MAE scores the median and RMSE the mean, on the origins that all share. DM is Diebold and "
      "Mariano's test of the " +
          score_name(options) + " against " + analysis.league.benchmark +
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

void add_diagnostics(Report& report, const Analysis& analysis) {
  const cc::BacktestResult& result = analysis.backtest(analysis.model);
  const cc::OriginSeries errors = result.errors(1);
  constexpr cc::Index fewest = 10;
  if (errors.size() < fewest) {
    report.paragraph("The backtest has fewer than ten forecasts, which are too few to test.");
    return;
  }
  add_calibration(report, result.pit(1));
  const cc::Index lags =
      std::clamp<cc::Index>(errors.size() / 5, 1, std::max(analysis.design.periods_per_year, 2));
  example::Table tests({"test", "looks for", "statistic", "p-value"});
  Notes remarks;
  const auto add = [&](const std::string& name, const char* fault,
                       const std::function<cc::TestResult()>& test) {
    try {
      const cc::TestResult found = test();
      tests.add({name, fault, example::fixed(found.statistic, 2), tested(found.p_value)});
      for (const std::string& warning : found.warnings) {
        remarks.push_back(name + ": " + warning);
      }
    } catch (const cc::InputError& error) {
      remarks.push_back("There is no " + name + " test: " + error.what());
    }
  };
  const std::string order = " (" + std::to_string(lags) + ")";
  add("Berkowitz", "a wrong forecast distribution", [&] { return cc::berkowitz(result.pit(1)); });
  add("Durbin-Watson", "errors that follow the one before",
      [&] { return cc::durbin_watson(errors); });
  add("Ljung-Box" + order, "errors that follow earlier ones",
      [&] { return cc::ljung_box(errors, lags); });
  add("ARCH-LM" + order, "large errors that come together",
      [&] { return cc::arch_lm(errors, lags); });
  add("CUSUM", "a shift in the errors' level", [&] { return cc::cusum(errors); });
  report.table("Tests of " + analysis.model, tests,
               "On its " + std::to_string(errors.size()) +
                   " backtest forecasts of step 1, whose mean CRPS is " +
                   rate_cell(result.crps(1)).text() + ". A small p-value points to the fault.");
  report.bullets(remarks);
}

}  // namespace pd
