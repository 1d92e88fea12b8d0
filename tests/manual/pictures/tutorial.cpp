// The pictures of docs/tutorial.md, which follow its steps.
#include <creditcycle/data/align.hpp>
#include <creditcycle/data/join.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/workflow/allowance.hpp>
#include <creditcycle/workflow/auto_pd.hpp>
#include <creditcycle/workflow/read_portfolio.hpp>
#include <creditcycle/workflow/read_scenarios.hpp>
#include <creditcycle/workflow/read_transition_matrix.hpp>

#include "gallery.hpp"

#include <vector>

namespace pictures {
namespace {

using namespace example;

cc::Sample<> tutorial_sample(const Gallery& gallery) {
  const cc::Frame sp = gallery.read("sp_defaults_annual.csv");
  cc::Frame rates = gallery.read("us_rates_monthly.csv");
  rates.add("spread", rates["baa"] - rates["gs10"]);
  rates.add("slope", rates["gs10"] - rates["gs1"]);
  return cc::join(sp, cc::align(rates, sp.periods()))
      .sample({.defaults = {"defaults"}, .exposures = {"issuers"}, .drivers = {"spread", "slope"}});
}

LineChart history(const cc::Sample<>& sample) {
  return {.title = "S&P's default rate, and the two drivers in December",
          .labels = period_labels(sample.periods()),
          .series = {{.name = "Default rate",
                      .values = cc::Vector<>(100 * sample.targets()),
                      .style = Style::columns,
                      .colour = 6},
                     {.name = "Spread", .values = cc::Vector<>(sample.drivers().col(0))},
                     {.name = "Slope", .values = cc::Vector<>(sample.drivers().col(1))}},
          .y = {.title = "Per cent"}};
}

LineChart track_record(const cc::Sample<>& sample) {
  constexpr cc::Index first = 20;
  const auto result = cc::backtest(cc::AutoPd{}, sample,
                                   {.window = cc::expanding(first), .quantiles = {0.05, 0.95}});
  return {.title = "Each year's default rate, as AutoPd forecast it at the end of the year before",
          .labels = period_labels(result.periods(1)),
          .series = {{.name = "Forecast mean", .values = result.points(1).values()},
                     {.name = "What came true",
                      .values = result.actuals(1).values(),
                      .style = Style::points}},
          .bands = {{.name = "90% band",
                     .lower = result.quantiles(1, 0.05).values(),
                     .upper = result.quantiles(1, 0.95).values()}},
          .y = {.unit = Unit::percent, .low = 0}};
}

BarChart allowance(const Gallery& gallery, const cc::Sample<>& sample,
                   const std::vector<cc::ForecastScenario<>>& outlooks) {
  const auto file = cc::read_transition_matrix(gallery.data() / "sp_transition_average.csv");
  const auto loans = cc::read_portfolio(gallery.data() / "example_portfolio.csv", file.matrix);
  const auto result = cc::allowance(outlooks, file.matrix, loans.exposures,
                                    {.segments = {{.history = sample.targets()}}});
  Labels labels;
  std::vector<double> totals;
  for (std::size_t i = 0; i < outlooks.size(); ++i) {
    labels.push_back(outlooks[i].name);
    totals.push_back(result.scenarios[i].allowance.sum());
  }
  labels.emplace_back("weighted");
  totals.push_back(result.total());
  return {.title = "The allowance of a made-up portfolio of 100 million, under made-up scenarios",
          .labels = labels,
          .series = {{.values = totals}},
          .unit = Unit::amount};
}

}  // namespace

void draw_tutorial(const Gallery& gallery) {
  const cc::Sample<> sample = tutorial_sample(gallery);
  gallery.write("tutorial-history", html(history(sample)));
  gallery.write("tutorial-backtest", html(track_record(sample)));

  const auto fit = cc::AutoPd{}.fit(sample);
  FanChart fan{.title = "The default rate under three made-up scenarios",
               .history = sample.targets(),
               .y = {.unit = Unit::percent, .low = 0}};
  std::vector<cc::ForecastScenario<>> outlooks;
  const auto file = cc::read_scenarios(std::vector{gallery.data() / "example_scenarios.csv"});
  for (const cc::ScenarioSeries& scenario : file.scenarios) {
    const auto forecast = fit.forecast(scenario.series.scenario());
    if (outlooks.empty()) {
      fan.labels = period_labels(sample.periods(), forecast.horizon());
      fan.bands = {band(forecast, 90, " of the " + scenario.name)};
    }
    fan.forecasts.push_back({.name = scenario.name, .values = forecast.point()});
    outlooks.push_back({scenario.name, scenario.weight, cc::rate_forecasts(forecast)});
  }
  gallery.write("tutorial-scenarios", html(fan));
  gallery.write("allowance", html(allowance(gallery, sample, outlooks)));
}

}  // namespace pictures
