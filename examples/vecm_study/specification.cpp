// What comes before the estimate: trends, unit roots, lags and rank.
#include <creditcycle/cointegration/adf.hpp>
#include <creditcycle/cointegration/johansen.hpp>
#include <creditcycle/cointegration/kpss.hpp>
#include <creditcycle/cointegration/trend_test.hpp>
#include <creditcycle/data/series.hpp>

#include "study.hpp"

#include <algorithm>
#include <cmath>

namespace study {
namespace {

using example::Cell;
using example::fixed;
using example::Table;
using example::Tone;

cc::LagSelection compare_orders(const Settings& settings, const cc::Sample<>& sample) {
  // Two rows for each coefficient of an equation.
  const Index allowed = (sample.size() - (2 * std::max<Index>(settings.seasons, 1))) /
                        ((2 * sample.target_count()) + 1);
  return cc::select_lags(sample,
                         {.max_lags = settings.max_lags.value_or(std::clamp<Index>(allowed, 1, 4)),
                          .deterministic = unrestricted(settings.deterministic),
                          .seasons = settings.seasons,
                          .lutkepohl = true,
                          .rows_per_coefficient = 2});
}

/// The columns of a table of lag orders, after some of the caller's.
Table order_table(std::vector<std::string> columns) {
  columns.insert(columns.end(), {"lags", "log-likelihood", "LR", "p-value", "FPE", "AIC", "HQ",
                                 "BIC", "chosen by"});
  return Table(columns);
}

void add_orders(Table& table, const example::Row& start, const cc::LagSelection& selection) {
  using Criterion = cc::LagCriterion;
  for (const cc::LagOrder& order : selection.orders) {
    std::string choosers;
    const auto marked = [&](const Cell& cell, Criterion criterion, const std::string& name) {
      const bool best = selection.best(criterion) == order.lags;
      choosers += best ? (choosers.empty() ? "" : " ") + name : "";
      return cell.with(best ? Tone::strong : Tone::plain);
    };
    const auto& ratio = order.likelihood_ratio;
    example::Row row = start;
    row.insert(row.end(), {order.lags, fixed(order.log_likelihood, 3),
                           marked(fixed(ratio ? ratio->statistic : cc::missing<>, 2),
                                  Criterion::likelihood_ratio, "LR"),
                           example::p_value(ratio ? ratio->p_value : cc::missing<>),
                           marked(std::exp(order.log_fpe), Criterion::fpe, "FPE"),
                           marked(fixed(order.aic, 4), Criterion::aic, "AIC"),
                           marked(fixed(order.hq, 4), Criterion::hq, "HQ"),
                           marked(fixed(order.bic, 4), Criterion::bic, "BIC"), choosers});
    table.add(row);
  }
}

void show_orders(const Study& study) {
  const cc::LagSelection selection = compare_orders(study.settings, study.sample);
  Table table = order_table({});
  add_orders(table, {}, selection);
  study.show("lag_order.csv", "Lag order", table,
             "Lütkepohl's form, on the same " + std::to_string(selection.observations) +
                 " rows. The VECM takes at least one lag.");
}

/// Neves's Table 9: the order of each series' own autoregression, with the terms of its ADF test.
void show_orders_by_series(const Study& study, const std::vector<cc::Deterministic>& terms) {
  using Criterion = cc::LagCriterion;
  // Neves's ten lags, where they leave two rows for each coefficient.
  const Index longest = std::clamp<Index>((study.sample.size() - 4) / 3, 1, 10);
  Table all = order_table({"series", "terms"});
  Table chosen({"series", "terms", "rows", "LR", "FPE", "AIC", "HQ", "BIC"});
  for (Index k = 0; k < study.sample.target_count(); ++k) {
    const cc::LagSelection selection = cc::select_lags(
        study.sample.target(k),
        {.max_lags = longest, .deterministic = terms[k], .rows_per_coefficient = 2});
    example::Row row{study.names()[k], to_string(terms[k])};
    add_orders(all, row, selection);
    row.emplace_back(selection.observations);
    for (const Criterion criterion : {Criterion::likelihood_ratio, Criterion::fpe, Criterion::aic,
                                      Criterion::hq, Criterion::bic}) {
      row.emplace_back(selection.best(criterion));
    }
    chosen.add(row);
  }
  study.show("lags_by_series.csv", "The lags that each criterion chooses for each series alone",
             chosen, "An autoregression of p lags is an ADF regression with p - 1 lagged changes.");
  study.report.table("Lag order by series", all);
  study.output.write("lag_order_by_series.csv", all);
}

void draw_changes(const Study& study) {
  study.report.subsection("First differences");
  for (const example::Series& series : example::columns_of(study.names(), study.sample.targets())) {
    study.report.add(example::LineChart{.title = "Change of " + series.name,
                                        .labels = study.labels(),
                                        .series = {{.values = cc::diff(series.values.numbers())}},
                                        .half_width = true});
  }
}

void show_rank(const Study& study, const cc::Vecm& model) {
  const cc::JohansenTests tests = cc::johansen(
      study.sample,
      {.lags = model.lags, .deterministic = model.deterministic, .seasons = model.seasons});
  Table table({"rank", "log-likelihood", "eigenvalue", "trace", "trace 5%", "trace p-value",
               "maximum", "maximum 5%", "maximum p-value"});
  for (Index rank = 0; rank < tests.eigenvalues.size(); ++rank) {
    example::Row row{rank, fixed(tests.log_likelihoods(rank), 3),
                     fixed(tests.eigenvalues(rank), 5)};
    for (const cc::TabulatedTest* test : {&tests.trace[rank], &tests.max_eigenvalue[rank]}) {
      row.insert(row.end(), {fixed(test->statistic, 3), fixed(test->critical.five_percent, 2),
                             study.verdict(test->p_value)});
    }
    table.add(row);
  }
  study.show(
      "johansen.csv", "Johansen's tests", table,
      "Each row's null is its rank, and its eigenvalue the one that a higher rank would add. "
      "The p-values are asymptotic, and reject too often in short samples.");
}

}  // namespace

cc::Deterministic unrestricted(cc::Deterministic deterministic) {
  if (deterministic == cc::Deterministic::restricted_constant) {
    return cc::Deterministic::constant;
  }
  return deterministic == cc::Deterministic::restricted_trend ? cc::Deterministic::trend
                                                              : deterministic;
}

cc::Vecm choose_model(const Settings& settings, const cc::Sample<>& sample) {
  const Index lags =
      settings.lags ? *settings.lags : compare_orders(settings, sample).best(settings.criterion);
  return {.lags = std::max<Index>(lags, 1),
          .rank = settings.rank,
          .deterministic = settings.deterministic,
          .seasons = settings.seasons,
          .significance = settings.significance};
}

void test_series(const Study& study) {
  study.report.section("The series");
  Table trends(
      {"series", "t", "p-value of t", "t squared", "p-value of t squared", "F", "p-value"});
  Table roots({"series", "terms", "lags", "ADF", "ADF 5%", "ADF p-value", "KPSS", "KPSS p-value",
               "ADF p-value of changes"});
  std::vector<cc::Deterministic> all_terms;
  for (Index k = 0; k < study.sample.target_count(); ++k) {
    const Eigen::VectorXd y = study.sample.targets().col(k);
    const std::string& name = study.names()[k];
    study.report.add(example::LineChart{
        .title = name, .labels = study.labels(), .series = {{name, y}}, .half_width = true});

    const cc::TrendTest trend = cc::trend_test(y);
    trends.add({name, trend.linear.estimate, study.verdict(trend.linear.p_value),
                trend.quadratic.estimate, study.verdict(trend.quadratic.p_value),
                fixed(trend.statistic, 2), study.verdict(trend.p_value)});

    const cc::Deterministic terms = trend.rejects(study.settings.significance)
                                        ? cc::Deterministic::trend
                                        : cc::Deterministic::constant;
    all_terms.push_back(terms);
    const cc::UnitRootTest adf =
        cc::adf(y, {.deterministic = terms, .criterion = cc::LagCriterion::bic});
    const cc::UnitRootTest kpss = cc::kpss(y, {.deterministic = terms});
    const cc::UnitRootTest changes =
        cc::adf(y.tail(y.size() - 1) - y.head(y.size() - 1), {.criterion = cc::LagCriterion::bic});
    roots.add({name, to_string(terms), adf.lags, fixed(adf.statistic, 3),
               fixed(adf.critical.five_percent, 3), study.verdict(adf.p_value),
               fixed(kpss.statistic, 3), study.verdict(kpss.p_value),
               study.verdict(changes.p_value)});
  }
  draw_changes(study);
  study.report.subsection("Trends, unit roots and lags");
  study.show(
      "trends.csv", "Linear and quadratic trends", trends,
      "The tests assume independent errors, so a persistent series shows a trend too often.");
  study.show(
      "unit_roots.csv", "Unit roots", roots,
      "ADF's null is a unit root, and KPSS's is stationarity. A series has a trend term where "
      "the F test above rejects. BIC chooses the lagged changes.");
  show_orders_by_series(study, all_terms);
}

void specify(const Study& study, const cc::Vecm& model) {
  study.report.section("Lags, causality and rank");
  show_orders(study);
  estimate_var(study, model);
  show_rank(study, model);
}

}  // namespace study
