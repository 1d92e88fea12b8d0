// The pictures of forecasts.
#include <creditcycle/cointegration/vecm.hpp>
#include <creditcycle/compose/transformed.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/satellite/satellite.hpp>

#include "gallery.hpp"

#include <vector>

namespace pictures {
namespace {

using namespace example;

cc::Sample<> nonperforming_loans(const Gallery& gallery) {
  cc::Frame us = gallery.read("us_quarterly.csv");
  us.add("share", us["nonperforming_loans"] / 100);
  return us.sample({.targets = {"share"}});
}

FanChart satellite(const Gallery& gallery) {
  cc::Frame us = gallery.read("us_quarterly.csv");
  us.add("losses", us["net_loan_losses"] / 100);
  us.add("change", cc::diff(us["unemployment"]));
  us.add("growth", 100 * cc::growth(us["real_gdp"]));
  const auto sample = us.sample({.targets = {"losses"}, .drivers = {"change", "growth"}});
  const auto fit = cc::Satellite{.rises_with = {"change"}, .falls_with = {"growth"}}.fit(sample);

  constexpr cc::Index steps = 8;
  constexpr cc::Index shown = 60;
  const auto under = [&](double change, double growth) {
    return fit.forecast({.drivers = cc::Matrix<>{{change, growth}}.replicate(steps, 1)});
  };
  const auto recession = under(0.5, -0.5);
  const auto recent = sample.rows(sample.size() - shown, shown);
  return {.title = "Net loan losses of US banks, under two made-up scenarios",
          .labels = period_labels(recent.periods(), steps),
          .history = recent.targets(),
          .forecasts = {{.name = "Recession", .values = recession.point()},
                        {.name = "Calm", .values = under(0, 0.5).point(), .colour = 1}},
          .bands = {band(recession, 90, " of the recession")},
          .y = {.unit = Unit::percent, .low = 0}};
}

FanChart autoregression(const Gallery& gallery) {
  constexpr cc::Index steps = 12;
  const cc::Sample<> sample = nonperforming_loans(gallery);
  const auto forecast = cc::log(cc::Autoregression{.lags = 2}).fit(sample).forecast(steps);
  return {.title = "Nonperforming loans of US banks, and an AR(2) of their logarithm",
          .labels = period_labels(sample.periods(), steps),
          .history = sample.targets(),
          .forecasts = {{.name = "Mean", .values = forecast.point()}},
          .bands = {band(forecast, 90), band(forecast, 50)},
          .y = {.unit = Unit::percent, .low = 0}};
}

LineChart cointegration(const Gallery& gallery) {
  constexpr cc::Index steps = 24;
  constexpr cc::Index shown = 240;
  const auto sample = gallery.read("us_rates_monthly.csv").sample({.targets = {"baa", "aaa"}});
  const cc::Vecm model{.rank = 1, .deterministic = cc::Deterministic::restricted_constant};
  const auto forecast = model.fit(sample).forecast(steps);
  const auto recent = sample.rows(sample.size() - shown, shown);

  LineChart chart{.title = "Moody's Baa and Aaa yields, and the forecast of a VECM of rank 1",
                  .labels = period_labels(recent.periods(), steps),
                  .bands = {band(forecast, 90, " of Baa")},
                  .y = {.title = "Per cent"}};
  chart.bands[0].first = shown;
  for (const int k : {0, 1}) {
    chart.series.push_back({.name = k == 0 ? "Baa" : "Aaa",
                            .values = cc::Vector<>(recent.targets().col(k)),
                            .colour = k});
    chart.series.push_back({.values = cc::Vector<>(forecast.point().col(k)),
                            .style = Style::dashed,
                            .first = shown,
                            .colour = k});
  }
  return chart;
}

LineChart backtesting(const Gallery& gallery) {
  constexpr cc::Index steps = 6;
  const cc::Sample<> sample = nonperforming_loans(gallery);
  const auto result = cc::backtest(cc::log(cc::Autoregression{.lags = 2}), sample,
                                   {.window = cc::expanding(60), .horizon = steps, .stride = 4});
  LineChart chart{.title = "Nonperforming loans of US banks, and six quarters forecast every year",
                  .labels = period_labels(sample.periods()),
                  .series = {{.name = "What came true", .values = sample.targets()}},
                  .y = {.unit = Unit::percent, .low = 0}};
  for (const cc::Index origin : result.points(steps).origins()) {
    std::vector<double> path{sample.targets()(origin - 1, 0)};
    for (cc::Index step = 1; step <= steps; ++step) {
      path.push_back(result.points(step).at({origin}).values()(0));
    }
    chart.series.push_back({.name = chart.series.size() == 1 ? "AR(2) of the logarithm" : "",
                            .values = path,
                            .first = origin - 1,
                            .colour = 1});
  }
  return chart;
}

}  // namespace

void draw_forecasts(const Gallery& gallery) {
  gallery.write("satellite", html(satellite(gallery)));
  gallery.write("linear-models", html(autoregression(gallery)));
  gallery.write("cointegration", html(cointegration(gallery)));
  gallery.write("backtesting", html(backtesting(gallery)));
}

}  // namespace pictures
