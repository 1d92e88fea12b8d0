// The pictures of what a fit has estimated.
#include <creditcycle/credit/vasicek.hpp>
#include <creditcycle/data/read_migration_table.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/factors/pca.hpp>
#include <creditcycle/quantile/regression.hpp>
#include <creditcycle/regimes/binomial_defaults.hpp>
#include <creditcycle/regimes/markov_switching.hpp>
#include <creditcycle/regimes/regime_switching.hpp>
#include <creditcycle/regimes/star.hpp>

#include "gallery.hpp"
#include "support/simulated_panel.hpp"
#include "support/text.hpp"

#include <vector>

namespace pictures {
namespace {

using namespace example;

/// The rates that `probabilities` has rows for, shaded where its last regime is the likelier.
LineChart shaded_rates(const std::string& title, const cc::Sample<>& sample,
                       const cc::Matrix<>& probabilities) {
  const auto fitted = sample.rows(sample.size() - probabilities.rows(), probabilities.rows());
  return {.title = title,
          .labels = period_labels(fitted.periods()),
          .series = {{.values = fitted.targets()}},
          .shaded = cc::Vector<>(probabilities.col(probabilities.cols() - 1)),
          .y = {.unit = Unit::percent, .low = 0}};
}

LineChart markov_switching(const Gallery& gallery) {
  cc::Frame us = gallery.read("us_quarterly.csv");
  us.add("losses", us["net_loan_losses"] / 100);
  const auto sample = us.sample({.targets = {"losses"}});
  return shaded_rates("Net loan losses of US banks, grey where the turbulent regime is likelier",
                      sample,
                      cc::MarkovSwitching<2>{.lags = 0}.fit(sample).smoothed_probabilities());
}

LineChart regime_densities(const Gallery& gallery) {
  const cc::Sample<> counts = cc::read_counts(gallery.data() / "sp_defaults_annual.csv");
  const auto fit = cc::RegimeSwitching<cc::BinomialDefaults>{}.fit(counts);
  return shaded_rates("S&P's default rate, grey where the regime of many defaults is likelier",
                      counts, fit.smoothed_probabilities());
}

LineChart smooth_transition(const Gallery& gallery) {
  const cc::Vector<> lynx = gallery.read("lynx.csv")["lynx"].array().log10();
  const cc::Star<cc::Logistic> model{.lags = 2, .transition = cc::own_lag(2)};
  const cc::Vector<> weights = model.fit(cc::Sample<>(lynx)).regime_weights();
  return {.title = "The logistic transition of the Canadian lynx, with a point for each year",
          .series = {{.values = weights,
                      .style = Style::points,
                      .x = cc::Vector<>(lynx.head(weights.size()))}},
          .x = {.title = "s: log10 of the lynx trapped two years before"},
          .y = {.title = "G: the weight of the upper regime"}};
}

LineChart quantile_regression(const Gallery& gallery) {
  cc::Frame rates = gallery.read("us_rates_monthly.csv");
  rates.add("spread", 100 * (rates["baa"] - rates["gs10"]));
  rates.add("change", cc::diff(rates["spread"]));
  rates.add("level", cc::lag(rates["spread"], 1));
  constexpr cc::Index months = 360;
  const auto sample = rates.rows(rates.size() - months, months)
                          .sample({.targets = {"change"}, .drivers = {"level"}});
  const std::vector levels{0.05, 0.5, 0.95};
  const cc::Matrix<> lines = cc::QuantileRegression{.quantiles = levels}.fit(sample).coefficients();

  constexpr int grey = 7;
  LineChart chart{.title = "The Baa spread over 30 years: the wider it is, the further it moves",
                  .series = {{.values = sample.targets(),
                              .style = Style::points,
                              .x = sample.drivers(),
                              .colour = grey}},
                  .x = {.title = "Last month's spread, in basis points"},
                  .y = {.title = "This month's change"}};
  const double low = sample.drivers().minCoeff();
  const double high = sample.drivers().maxCoeff();
  for (int k = 0; k < lines.cols(); ++k) {
    chart.series.push_back(
        {.name = fixed_text(100 * levels[k], 0) + "% quantile",
         .values = {lines(0, k) + (lines(1, k) * low), lines(0, k) + (lines(1, k) * high)},
         .x = {low, high},
         .colour = k});
  }
  return chart;
}

LineChart principal_components(const Gallery& gallery) {
  const Labels yields{"gs3m", "gs6m", "gs1", "gs2", "gs3", "gs5", "gs7", "gs10"};
  const auto sample =
      gallery.read("us_rates_monthly.csv").sample({.targets = {"baa"}, .drivers = yields});
  const cc::Matrix<> loadings = cc::Pca{.components = 3, .anchor = "gs10"}.fit(sample).loadings();
  const Labels names{"1: the level", "2: the slope", "3: the curvature"};
  LineChart chart{.title = "The first three components of US Treasury yields",
                  .labels = {"3m", "6m", "1y", "2y", "3y", "5y", "7y", "10y"},
                  .x = {.title = "Maturity"},
                  .y = {.title = "Loading"}};
  for (int k = 0; k < loadings.cols(); ++k) {
    chart.series.push_back({.name = names[k],
                            .values = cc::Vector<>(loadings.col(k)),
                            .style = Style::line_and_points});
  }
  return chart;
}

LineChart frailty(const Gallery& gallery) {
  const cc::Sample<> panel = simulated_panel(gallery.data());
  const auto estimate = model_3().fit(panel).frailty();
  return {.title = "The frailty of a simulated panel of 112 cells",
          .labels = period_labels(panel.periods()),
          .series = {{.name = "Estimated", .values = estimate.mean},
                     {.name = "True (simulated)",
                      .values = gallery.read("simulated_panel_factors.csv")["true_frailty"],
                      .style = Style::dashed}},
          .bands = {{.name = "95% band", .lower = estimate.lower, .upper = estimate.upper}}};
}

HeatMap migration(const Gallery& gallery) {
  const auto table = cc::read_migration_table(gallery.data() / "sp_transition_average.csv");
  Labels outcomes = table.grades;
  outcomes.emplace_back("Default");
  return {.title = "S&P's average migration in a year, in per cent, from each row's grade",
          .rows = table.grades,
          .columns = outcomes,
          .values = cc::Matrix<>(table.values.topRows(std::ssize(table.grades))),
          .logarithmic = true};
}

LineChart credit_cycle(const Gallery& gallery) {
  const cc::Frame years = gallery.read("sp_defaults_annual.csv");
  const cc::Vector<> rates = years["defaults"].cwiseQuotient(years["issuers"]);
  return {.title = "The factor Z behind S&P's default rate, which is high in bad years",
          .labels = period_labels(years.periods()),
          .series = {{.values = cc::vasicek(rates).factor(), .style = Style::columns}},
          .y = {.title = "Standard deviations"}};
}

}  // namespace

void draw_estimates(const Gallery& gallery) {
  gallery.write("markov-switching", html(markov_switching(gallery)));
  gallery.write("regime-densities", html(regime_densities(gallery)));
  gallery.write("smooth-transition", html(smooth_transition(gallery)));
  gallery.write("quantile-regression", html(quantile_regression(gallery)));
  gallery.write("principal-components", html(principal_components(gallery)));
  gallery.write("frailty", html(frailty(gallery)));
  gallery.write("migration", html(migration(gallery)));
  gallery.write("credit-cycle", html(credit_cycle(gallery)));
}

}  // namespace pictures
