#include "study.hpp"

#include <creditcycle/evaluate/coverage_deviation.hpp>
#include <creditcycle/evaluate/dynamic_quantile.hpp>
#include <creditcycle/evaluate/every_nth.hpp>
#include <creditcycle/evaluate/pass_grid.hpp>
#include <creditcycle/evaluate/traffic_light.hpp>
#include <creditcycle/quantile/shortfall.hpp>

#include "models.hpp"
#include "support/charts.hpp"
#include "support/progress_line.hpp"
#include "support/table.hpp"

#include <algorithm>
#include <stdexcept>

namespace spreads {
namespace {

/// Scores one model's backtest.
class Scorer {
 public:
  Scorer(const SpreadModel& model, const cc::BacktestResult& result, const Data& data,
         const Settings& settings)
      : settings_(settings),
        result_(result),
        next_(model.forecast()),
        spreads_(data.frame.matrix(data.spreads)) {}

  [[nodiscard]] std::vector<Case> cases(cc::Index step) const {
    const cc::PassGrid grid = cc::pass_grid(
        result_, step,
        {.significance = settings_.significance, .overlapping = settings_.overlapping_tests});
    std::vector<Case> found;
    for (cc::Index spread = 0; spread < spreads_.cols(); ++spread) {
      const cc::CoverageDeviation deviation = cc::coverage_deviation(result_, step, spread);
      found.push_back({.changes = changes(result_.actuals(step, spread), spread),
                       .deviation = deviation.all,
                       .centre = deviation.centre.value_or(cc::missing<>),
                       .tails = deviation.tails.value_or(cc::missing<>)});
      for (cc::Index k = 0; k < std::ssize(settings_.levels); ++k) {
        Quantile scored = quantile(step, spread, settings_.levels[k]);
        scored.hit_rate = deviation.hit_rates[k];
        scored.kupiec = grid.kupiec(spread, k);
        scored.christoffersen = grid.christoffersen(spread, k);
        scored.passed = grid.passed(spread, k);
        found.back().quantiles.push_back(std::move(scored));
      }
    }
    return found;
  }

 private:
  /// Less the last spread that was known, with a place for every origin.
  [[nodiscard]] std::vector<double> changes(const cc::OriginSeries& levels,
                                            cc::Index spread) const {
    std::vector<double> found(levels.size() + levels.gaps(), cc::missing<>);
    const Eigen::VectorXd values = levels.values();
    for (cc::Index i = 0; const cc::Index origin : levels.origins()) {
      found[origin - settings_.window] = values(i++) - spreads_(origin - 1, spread);
    }
    return found;
  }

  [[nodiscard]] Quantile quantile(cc::Index step, cc::Index spread, double level) const {
    const cc::OriginSeries hits = result_.hits(step, level, spread);
    const cc::OriginSeries tested = cc::every_nth(hits, settings_.overlapping_tests ? 1 : step);
    const std::vector<double> forecasts = changes(result_.quantiles(step, level, spread), spread);
    std::vector<cc::Index> origins = result_.origins();
    origins.resize(forecasts.size());
    const cc::Distribution next = next_.distribution(step, spread);
    return {.forecasts = forecasts,
            .ties = hits.ties(),
            .pinball_loss = result_.pinball_loss(step, level, spread),
            .dynamic_quantile = cc::dynamic_quantile(tested, {origins, forecasts}, level).p_value,
            .zone = std::string(cc::to_string(cc::traffic_light(tested, level).zone)),
            .next = next.quantile(level),
            .next_shortfall = cc::expected_shortfall(next, level)};
  }

  const Settings& settings_;
  cc::BacktestResult result_;
  cc::DistributionForecast<> next_;
  Eigen::MatrixXd spreads_;
};

/// Of all the quantiles forecast, the share that equalled the outcome.
double tied_share(const std::vector<Case>& cases) {
  double ties = 0;
  double forecasts = 0;
  for (const Case& found : cases) {
    for (const Quantile& quantile : found.quantiles) {
      ties += static_cast<double>(quantile.ties);
      forecasts += static_cast<double>(quantile.forecasts.size());
    }
  }
  return ties / forecasts;
}

ModelFindings examine(const Specification& specification, const Data& data, int threads,
                      Findings& findings) {
  const SpreadModel model(specification, data, findings.settings);
  ModelFindings found{.name = specification.name};
  for (cc::Index j = 0; !specification.is_historical() && j < std::ssize(data.spreads); ++j) {
    found.in_sample.push_back(model.in_sample(j));
  }
  const cc::BacktestResult result =
      model.backtest(cc::threads(threads), example::ProgressLine(found.name));
  const Names warnings = result.warnings();
  if (2 * result.failures().size() > result.origins().size()) {
    throw std::invalid_argument(warnings.front());
  }
  for (const std::string& warning : warnings) {
    findings.warnings.push_back(found.name + ": " + warning);
  }
  const Scorer scorer(model, result, data, findings.settings);
  for (const cc::Index step : findings.settings.horizons) {
    found.cases.push_back(scorer.cases(step));
  }
  if (const double tied = tied_share(found.cases.front()); tied > 0.01) {
    findings.notes.push_back(found.name + ": " + example::percent(tied, 1).text() +
                             " of the quantiles at the first horizon equal their outcome. A tie is "
                             "no hit, so the hit rates are low");
  }
  return found;
}

Findings describe(const Data& data, const Settings& settings) {
  const std::vector<cc::Period>& periods = data.frame.periods();
  Findings findings{
      .settings = settings,
      .spreads = data.spreads,
      .frequency = std::string(cc::to_string(data.frame.frequency())),
      .periods = example::period_labels(periods),
      .last_spreads = example::Values(data.frame.matrix(data.spreads).bottomRows(1)).numbers(),
      .notes = data.notes};
  for (const cc::Index step : settings.horizons) {
    findings.next_periods.push_back((periods.back() + step).to_string());
  }
  if (settings.whole_sample_factors) {
    findings.warnings.emplace_back("look-ahead: the factors come from the whole sample");
  }
  if (settings.overlapping_tests && settings.horizons.back() > 1) {
    findings.warnings.emplace_back(
        "beyond one step the tested forecasts overlap, so even a true "
        "model fails");
  }
  return findings;
}

}  // namespace

Findings study(const Data& data, const Settings& settings, int threads) {
  Findings findings = describe(data, settings);
  constexpr cc::Index fewest_tested = 20;
  const cc::Index needed = settings.window + fewest_tested * settings.horizons.back();
  if (data.frame.size() < needed) {
    throw std::invalid_argument("the series share " + std::to_string(data.frame.size()) + " " +
                                findings.frequency + " rows, from " + findings.periods.front() +
                                " to " + findings.periods.back() + "; " + std::to_string(needed) +
                                " are needed, or a shorter --window or --horizons");
  }
  std::string skipped;
  for (const Specification& specification : specifications()) {
    if (!specification.can_run(data.drivers)) {
      skipped += (skipped.empty() ? "" : ", ") + specification.name;
      continue;
    }
    try {
      findings.models.push_back(examine(specification, data, threads, findings));
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument("model " + specification.name + ": " + error.what());
    }
  }
  if (!skipped.empty()) {
    findings.notes.push_back("not run, for lack of drivers: " + skipped);
  }
  describe_series(data, findings);
  return findings;
}

}  // namespace spreads
