#include "report.hpp"

#include "support/descriptives.hpp"
#include "tables.hpp"

#include <array>
#include <utility>

namespace spreads {
namespace {

using example::Cell;
using example::Report;
using example::Row;
using example::Table;
using example::Tone;

std::string at_horizon(const Findings& findings, std::size_t h) {
  return "horizon " + std::to_string(findings.settings.horizons[h]);
}

/// Some leading columns, then one for each level.
Table table_by_level(Names columns, const Settings& settings) {
  for (const double level : settings.levels) {
    columns.push_back(level_name(level));
  }
  return Table(columns);
}

void add_deviations(Report& page, const Findings& findings) {
  page.section("Coverage deviation");
  page.paragraph(
      "The mean distance between hit rate and level. The tails are the levels up to 10% "
      "and from 90% on.");
  for (std::size_t h = 0; h < findings.settings.horizons.size(); ++h) {
    for (const auto& [part, member] :
         {std::pair{"Centre", &Case::centre}, {"Tails", &Case::tails}}) {
      Names models;
      std::vector<double> values;
      for (const ModelFindings& model : findings.models) {
        models.push_back(model.name);
        for (const Case& found : model.cases[h]) {
          values.push_back(found.*member);
        }
      }
      page.add(example::HeatMap{.title = part + (", " + at_horizon(findings, h)),
                                .rows = models,
                                .columns = findings.spreads,
                                .values = values,
                                .unit = example::Unit::percent,
                                .half_width = findings.spreads.size() <= 4});
    }
  }
}

void add_pass_grids(Report& page, const Findings& findings) {
  page.section("Pass grids");
  page.paragraph("Hit rates in per cent, at " + at_horizon(findings, 0) +
                 ". Green passes both Kupiec's and Christoffersen's test; † fails one, and ‡ both. "
                 "coverage.csv has every horizon, with the dynamic quantile test and the Basel "
                 "zones.");
  constexpr std::array tones{Tone::bad, Tone::plain, Tone::good};
  constexpr std::array marks{"‡", "†", ""};
  for (const ModelFindings& model : findings.models) {
    Table grid = table_by_level({"Spread"}, findings.settings);
    for (std::size_t j = 0; const Case& found : model.cases.front()) {
      Row row{findings.spreads[j++]};
      for (const Quantile& q : found.quantiles) {
        const std::string text = example::fixed(100 * q.hit_rate, 1).text() + marks.at(q.passed);
        row.push_back(Cell::shown_as(q.hit_rate, text).with(tones.at(q.passed)));
      }
      grid.add(row);
    }
    page.table(model.name, grid);
  }
}

void add_tracks(Report& page, const Findings& findings) {
  page.section("Forecasts and outcomes");
  const Settings& settings = findings.settings;
  const auto first = findings.periods.begin() + settings.window + settings.horizons.front() - 1;
  for (const ModelFindings& model : findings.models) {
    const Case& found = model.cases.front().front();
    example::LineChart chart{.title = model.name + ": change of " + findings.spreads.front() +
                                      " at " + at_horizon(findings, 0),
                             .labels = {first, findings.periods.end()},
                             .series = {{.name = "outcome", .values = found.changes}},
                             .y = {.title = "basis points"}};
    const std::size_t last = settings.levels.size() - 1;
    for (std::size_t k = 0; k < 2 && 2 * k < last; ++k) {
      chart.bands.push_back(
          {level_name(settings.levels[k]) + " to " + level_name(settings.levels[last - k]),
           found.quantiles[k].forecasts, found.quantiles[last - k].forecasts});
    }
    page.add(chart);
  }
}

void add_outlook(Report& page, const Findings& findings) {
  page.section("Beyond the data");
  Table table = table_by_level({"Spread", "Model"}, findings.settings);
  std::string last = "In " + findings.periods.back() + ":";
  for (std::size_t j = 0; j < findings.spreads.size(); ++j) {
    last += (j == 0 ? " " : ", ") + findings.spreads[j] + " " +
            example::fixed(findings.last_spreads[j], 0).text();
    for (const ModelFindings& model : findings.models) {
      Row row{findings.spreads[j], model.name};
      for (const Quantile& quantile : model.cases.front()[j].quantiles) {
        row.push_back(example::fixed(quantile.next, 0));
      }
      table.add(row);
    }
  }
  page.table("Quantiles of the spreads in " + findings.next_periods.front() + ", in basis points",
             table, last + ". outlook.csv has every horizon, with expected shortfalls.");
}

void add_factors(Report& page, const Findings& findings) {
  if (findings.curves.empty()) {
    return;
  }
  page.section("In sample");
  page.paragraph(
      "These use all rows, so they describe and do not forecast. coefficients.csv has "
      "every model and spread.");
  for (const Curve& curve : findings.curves) {
    Names components;
    std::vector<double> loadings;
    for (std::size_t k = 0; k < curve.loadings.size(); ++k) {
      components.push_back(curve.name + std::to_string(k + 1) + ": " +
                           example::percent(curve.explained[k], 1).text());
      loadings.insert(loadings.end(), curve.loadings[k].begin(), curve.loadings[k].end());
    }
    Names series;
    for (const std::string& name : curve.series) {
      series.push_back(name.substr(0, name.rfind(' ', name.rfind(' ') - 1)));
    }
    page.add(example::HeatMap{.title = curve.name + " factors: variance explained, and loadings",
                              .rows = components,
                              .columns = series,
                              .values = loadings,
                              .half_width = series.size() <= 4});
  }
  if (const ModelFindings& model = findings.models.front(); !model.in_sample.empty()) {
    cc::Summary summary = model.in_sample.front();
    summary.title =
        model.name + ": change of " + findings.spreads.front() + " at " + at_horizon(findings, 0);
    page.summary(summary);
  }
}

void add_series(Report& page, const Findings& findings) {
  page.section("The data");
  page.table("The series", example::descriptives(findings.levels),
             "Spreads and yields are in basis points, and returns are fractions.");
  if (findings.regressors.empty()) {
    return;
  }
  page.add(example::Correlations(findings.regressors)
               .chart("Correlations of the regressors",
                      "The factors come from all rows, so those of one curve are uncorrelated."));
  page.table("Augmented Dickey-Fuller tests of the regressors", unit_roots(findings),
             "The null is a unit root. Each test has a constant, and AIC chooses its lags.");
  page.subsection("The regressors over time");
  page.paragraph("The scores of the factors are scaled to a variance of 1.");
  for (const example::Series& regressor : findings.regressors) {
    page.add(example::LineChart{.title = regressor.name,
                                .labels = findings.periods,
                                .series = {{.values = regressor.values}},
                                .half_width = true});
  }
}

}  // namespace

std::string subtitle(const Findings& findings) {
  const Settings& settings = findings.settings;
  return std::to_string(findings.periods.size()) + " " + findings.frequency + " rows from " +
         findings.periods.front() + " to " + findings.periods.back() + "; " +
         std::to_string(std::ssize(findings.periods) - settings.window) + " rolling windows of " +
         std::to_string(settings.window) + ".";
}

std::string league_note(const Settings& settings) {
  return "Deviation: mean |hit rate - level|. Pass: the share of quantiles that pass, at " +
         level_name(settings.significance) +
         ", both Kupiec and Christoffersen, or the dynamic quantile test. Loss: pinball loss over "
         "that of historical simulation.";
}

Report report(const Findings& findings) {
  Report page("The distribution of credit spread changes", subtitle(findings));
  for (const std::string& warning : findings.warnings) {
    page.warning(warning);
  }
  page.section("The models");
  page.paragraph(
      "Quantile regressions after Zahl (2022). CS and RF are principal components of "
      "the changes in the credit and the risk-free curve. Historical simulation takes "
      "the quantiles of past changes.");
  page.table("Out of sample, averaged over the spreads", league(findings),
             league_note(findings.settings));
  if (!findings.notes.empty()) {
    page.bullets(findings.notes);
  }
  add_deviations(page, findings);
  add_pass_grids(page, findings);
  add_tracks(page, findings);
  add_outlook(page, findings);
  add_factors(page, findings);
  add_series(page, findings);
  return page;
}

}  // namespace spreads
