// The data as Verspeek describes them: Tables 3 and 4, and Figures 6 and 7.
#include <creditcycle/credit/vasicek.hpp>
#include <creditcycle/factors/pca.hpp>

#include "study.hpp"

#include <algorithm>

namespace regime_study {
namespace {

void add_components(example::Report& report, example::Output& output,
                    const cc::Sample<>& quarters) {
  // Every component that the drivers have, which is fewer than the drivers if one is redundant.
  constexpr double nearly_all = 1 - 1e-9;
  const cc::PcaFit<> fit = cc::Pca{.components = cc::explained_share(nearly_all)}.fit(quarters);
  const Names names = fit.transform(quarters).driver_names();
  const Eigen::VectorXd shares = fit.explained_ratio();
  Names headings = names;
  for (Index k = 0; k < fit.components(); ++k) {
    headings[k] += ": " + example::percent(shares(k), 0).text();
  }
  const example::Values loadings = fit.loadings();
  report.add(example::HeatMap{
      .title = "Principal components of the drivers: variance explained, and loadings",
      .rows = fit.series_names(),
      .columns = headings,
      .values = loadings,
      .note = "The drivers are standardised. The search estimates pc1 again in each window."});
  output.write("loadings.csv", example::side_by_side("driver", fit.series_names(),
                                                     example::columns_of(names, loadings)));

  const example::Labels periods = example::period_labels(quarters.periods());
  std::vector<example::Series> scores = example::columns_of(names, fit.scores());
  output.write("components.csv", example::side_by_side("period", periods, scores));
  constexpr std::size_t most_drawn = 3;
  scores.resize(std::min(scores.size(), most_drawn));
  report.add(example::LineChart{.title = "The first principal components",
                                .labels = periods,
                                .series = scores,
                                .y = {.title = "standard deviations"}});
}

}  // namespace

void add_description(example::Report& report, example::Output& output, const Data& data,
                     const Settings& settings) {
  report.section("The data");
  const cc::Sample<> longest =
      as_quarters(*std::ranges::max_element(data.samples, {}, &cc::Sample<>::size), data, settings);
  std::vector<example::Series> series;
  for (const cc::Sample<>& sample : data.samples) {
    const cc::Sample<> quarters = as_quarters(sample, data, settings);
    series.push_back({.name = quarters.target_names()[0],
                      .values = quarters.targets(),
                      .first = quarters.period(0) - longest.period(0)});
  }
  for (const example::Series& driver : example::columns_of(data.drivers, longest.drivers())) {
    series.push_back(driver);
  }
  const example::Table statistics = example::descriptives(series);
  const bool interpolated = data.annual || settings.paper_quarters;
  report.table("The rates and the drivers, by quarter", statistics,
               std::string("Rates and growth rates are fractions.") +
                   (interpolated ? " The rates' quarters are interpolated through all the years, "
                                   "and each is about a fourth of its year's rate."
                                 : ""));
  output.write("descriptives.csv", statistics);
  const example::Correlations correlations(series);
  report.add(correlations.chart("Correlations"));
  output.write("correlations.csv", correlations.table());
  if (data.drivers.size() < 2) {
    return;
  }
  try {
    add_components(report, output, longest);
  } catch (const cc::InputError& error) {
    report.warning(std::string("The principal components are left out. ") + error.what());
  }
}

void add_vasicek_factor(example::Report& report, example::Table& table, const cc::Sample<>& sample,
                        const Settings& settings) {
  const cc::VasicekFit fit = cc::vasicek(sample.targets(), {.floor = settings.floor});
  report.key_figures(
      {{"Through-the-cycle rate", example::percent(fit.ttc_pd()), "Vasicek, whole sample"},
       {"Correlation", example::fixed(fit.correlation(), 3), "Vasicek, whole sample"}});
  for (const std::string& warning : fit.summary().warnings) {
    report.warning(warning);
  }
  const std::string& name = sample.target_names()[0];
  const example::Labels periods = example::period_labels(sample.periods());
  const example::Values rates = sample.targets();
  const example::Values factor = fit.factor();
  report.add(example::LineChart{.title = "The rate, and its through-the-cycle level",
                                .labels = periods,
                                .series = {{.values = rates}},
                                .rules = {fit.ttc_pd()},
                                .y = {.unit = example::Unit::percent},
                                .half_width = true});
  report.add(example::LineChart{.title = "The Vasicek factor Z, which rises with the rate",
                                .labels = periods,
                                .series = {{.values = factor}},
                                .half_width = true});
  for (std::size_t t = 0; t < periods.size(); ++t) {
    table.add({name, periods[t], rates[t], fit.ttc_pd(), factor[t]});
  }
}

}  // namespace regime_study
