#include "study.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace regime_study {
namespace {

using example::Report;
using example::Table;

/// The rates, and each pass's best forecasts of them.
example::LineChart forecast_chart(const Results& results, const RatingResult& rating) {
  const Index horizon = rating.passes[0].search.horizons[results.headline];
  example::LineChart chart{
      .title = "The rate, and the best forecasts " + horizon_name(results, horizon) + " ahead",
      .labels = example::period_labels(rating.sample.periods()),
      .series = {{.name = rating.name(), .values = rating.sample.targets()}},
      .y = {.unit = example::Unit::percent}};
  for (const Pass& pass : rating.passes) {
    if (const std::vector<Index> order = pass.search.ranking(horizon); !order.empty()) {
      const cc::SearchRow& best = pass.search.rows[order[0]];
      chart.series.push_back(
          {.name = best.name() + (results.annual || pass.looks_ahead ? ", " + pass.name : ""),
           .values = best.backtest.points(horizon).values(),
           .style = pass.looks_ahead ? example::Style::dashed : example::Style::line,
           .first = best.backtest.origins()[0] + horizon - 1});
    }
  }
  return chart;
}

/// The benchmarks, the models of one driver and each horizon's three best.
Table leaders_table(const Results& results, const cc::DriverSearch& search) {
  Names columns{"model"};
  for (const Index horizon : search.horizons) {
    columns.push_back("RMSE " + horizon_name(results, horizon));
  }
  columns.insert(
      columns.end(),
      {"MCS p " + horizon_name(results, search.horizons[results.headline]), "AIC", "BIC"});
  Table table(columns);
  for (const cc::SearchRow& row : search.rows) {
    const auto leads = [](const cc::SearchScore& score) { return score.rank.value_or(4) <= 3; };
    if (row.drivers.size() <= 1 || std::ranges::any_of(row.scores, leads)) {
      example::Row cells{row.name()};
      for (const cc::SearchScore& score : row.scores) {
        cells.push_back(score_cell(score));
      }
      cells.push_back(example::fixed(
          row.scores[results.headline].confidence_p_value.value_or(cc::missing<>), 3));
      // The long-run mean is fitted on other rows than the rest.
      const bool comparable = &row != &search.rows[1];
      for (const auto criterion : {row.first_fit.aic(), row.first_fit.bic()}) {
        cells.push_back(example::fixed(comparable && criterion ? *criterion : cc::missing<>, 1));
      }
      table.add(cells);
    }
  }
  return table;
}

/// For each model, the rank of each pair of drivers, with single drivers on the diagonal.
void add_rank_maps(Report& report, const Results& results, const cc::DriverSearch& search) {
  std::map<std::string, std::map<Names, double>> ranks;
  Names drivers;
  for (const cc::SearchRow& row : search.rows) {
    const std::optional<Index> rank = row.scores[results.headline].rank;
    if (row.drivers.size() == 1 && std::ranges::count(drivers, row.drivers[0]) == 0) {
      drivers.push_back(row.drivers[0]);
    }
    if (rank && !row.drivers.empty() && row.drivers.size() <= 2) {
      ranks[row.model][{row.drivers.front(), row.drivers.back()}] = static_cast<double>(*rank);
    }
  }
  for (const auto& [model, by_pair] : ranks) {
    std::vector<double> values;
    for (const std::string& first : drivers) {
      for (const std::string& second : drivers) {
        const auto found = by_pair.find({first, second});
        values.push_back(found == by_pair.end() ? cc::missing<> : found->second);
      }
    }
    report.add(example::HeatMap{
        .title = model + ": rank by RMSE " +
                 horizon_name(results, search.horizons[results.headline]) + " ahead",
        .rows = drivers,
        .columns = drivers,
        .values = values,
        .decimals = 0,
        .note = model.ends_with("STAR") ? "Lighter is better. The row is the transition variable."
                                        : "Lighter is better. Each pair is shown once."});
  }
}

void add_rating(Report& report, EstimateTables& tables, const Results& results,
                const RatingResult& rating, const Data& data, const Settings& settings) {
  report.section(rating.name());
  try {
    add_vasicek_factor(report, tables.factor, rating.sample, settings);
  } catch (const cc::InputError& error) {
    report.warning(error.what());
  }
  report.add(forecast_chart(results, rating));
  for (const Pass& pass : rating.passes) {
    report.subsection("Quarters: " + pass.name);
    report.table("The benchmarks, each single driver, and the leading subsets",
                 leaders_table(results, pass.search),
                 "AIC and BIC are those of the first window. search.csv has every model.");
    report.bullets(pass.search.warnings);
    if (&pass == rating.passes.data()) {
      add_rank_maps(report, results, pass.search);
    }
  }
  add_estimates(report, tables, results, rating, data, settings);
}

void add_orders(Report& report, example::Output& output, const Results& results, const Data& data,
                const Settings& settings) {
  report.section("Regimes and lags");
  const Table orders = orders_table(results, data, settings);
  report.table("The criteria on the first window, without drivers", orders,
               "The regimes are those of Markov switching with the search's lags, and the lags "
               "are those of a linear autoregression. The search keeps two regimes and --lags, "
               "whatever this table chooses.");
  if (data.annual || settings.paper_quarters) {
    report.warning(
        "Interpolated quarters are not independent evidence, so the criteria can choose too "
        "many regimes and lags.");
  }
  output.write("orders.csv", orders);
}

void add_failures(Report& report, const Results& results) {
  report.section("Failed windows");
  const Table failures = failures_table(results);
  std::map<Names, Index> counts;
  for (const example::Row& row : failures.rows()) {
    ++counts[{row[0].text(), row[1].text(), row[4].text()}];
  }
  Table table({"rating", "quarters", "reason", "windows"});
  for (const auto& [key, count] : counts) {
    table.add({key[0], key[1], key[2], count});
  }
  if (counts.empty()) {
    report.paragraph("Every model gave a forecast from every origin.");
  } else {
    report.table("Why models are not ranked", table, "failures.csv names each model and origin.");
  }
}

}  // namespace

Report make_report(const Results& results, const Data& data, const Settings& settings,
                   example::Output& output) {
  Report report("Regime-switching forecasts of default rates",
                "A search over macroeconomic drivers, after Verspeek (2022)");
  report.section("The best models");
  report.paragraph(
      "Each model is refitted at every origin on an expanding window, and its drivers stay at "
      "their last known values. The first principal component (pc1) and the Vasicek factor "
      "(lagged_z) are estimated inside each window. The lowest RMSE of many is partly luck: the "
      "Model Confidence "
      "Set holds the models that the data cannot tell from the best.");
  if (results.annual || settings.paper_quarters) {
    report.warning(
        "The whole-sample spline is Verspeek's. It passes through later years, so its errors "
        "could not have been achieved at the time.");
  }
  report.table("The lowest RMSE, and the benchmarks'", winners_table(results),
               "* beats every other model with as many drivers, by Diebold-Mariano tests at 5%. "
               "+ is one of several that beat all the rest and do not differ among themselves.");
  report.bullets(data.notes);
  add_description(report, output, data, settings);
  add_orders(report, output, results, data, settings);
  EstimateTables tables;
  for (const RatingResult& rating : results.ratings) {
    add_rating(report, tables, results, rating, data, settings);
  }
  output.write("vasicek_factor.csv", tables.factor);
  output.write("coefficients.csv", tables.coefficients);
  output.write("regimes.csv", tables.regimes);
  report.section("Robustness");
  report.table("Normality of the rates", normality_table(results),
               "The tests assume independent periods, and reject too often on persistent rates.");
  if (!results.noisy.empty()) {
    report.table("One-driver models of " + results.noisy_rating + " with added noise",
                 robustness_table(results),
                 "The noise's deviation is " + example::significant_text(settings.noise, 2) +
                     " times that of the rate.");
  }
  add_failures(report, results);
  return report;
}

}  // namespace regime_study
