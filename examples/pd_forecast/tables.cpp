#include <creditcycle/evaluate/coverage.hpp>

#include "results.hpp"

#include <algorithm>

namespace pd {
namespace {

using example::Cell;
using example::Row;
using example::Table;
using example::Tone;

Cell rate(double value) { return example::percent(value, 3); }

Cell tested(double p_value) {
  return example::p_value(p_value).with(p_value < 0.05 ? Tone::bad : Tone::plain);
}

cc::OriginSeries hits_of(const Analysis& analysis, const std::string& model, cc::Index step,
                         double level) {
  // Origins a whole horizon apart keep the hits independent under a right model.
  std::vector<cc::Index> origins = analysis.league.origins;
  const cc::Index first = origins.front();
  std::erase_if(origins, [&](cc::Index origin) { return (origin - first) % step != 0; });
  const cc::BacktestResult& result = analysis.backtest(model);
  cc::OriginSeries hits = result.hits(step, level).at(origins, step);
  if (level < 0.5 || hits.ties() == 0) {
    return hits;
  }
  // A count can equal its quantile. It is then inside the band, at the upper end as at the lower.
  std::vector<double> covered;
  for (const double excess : result.quantile_errors(step, level).at(origins).values()) {
    covered.push_back(excess <= 1e-12 ? 1 : 0);
  }
  return {origins, covered, {step, step}};
}

std::string percent_text(double level) { return example::fixed_text(100 * level, 0) + "%"; }

}  // namespace

std::string describe(const Analysis& analysis, const Options& options) {
  const cc::Sample<>& sample = analysis.segment.sample;
  const std::vector<cc::Period> periods = sample.periods();
  std::string drivers = sample.driver_count() == 0 ? "no drivers" : listed(sample.driver_names());
  if (analysis.segment.components > 0) {
    drivers = std::to_string(analysis.segment.components) + " principal component" +
              (analysis.segment.components > 1 ? "s of " : " of ") + drivers;
  }
  const std::vector<cc::Index>& origins = analysis.league.origins;
  return periods.front().to_string() + " to " + periods.back().to_string() + ", on " + drivers +
         ". " + std::to_string(origins.size()) + " forecasts of step " +
         std::to_string(options.step) + ", " +
         periods[origins.front() + options.step - 1].to_string() + " to " +
         periods[origins.back() + options.step - 1].to_string() + ", from " +
         (options.rolling ? "a rolling" : "an expanding") + " window.";
}

Table league_table(const Analysis& analysis, cc::Index step) {
  Table table({"model", "MAE", "RMSE", "pinball", "DM", "DM p", "above 95%", "Kupiec p",
               "Christoffersen p", "failed"});
  for (const cc::LeagueRow& row : analysis.league.rows) {
    const cc::OriginSeries hits = hits_of(analysis, row.name, step, 0.95);
    const cc::KupiecResult kupiec = cc::kupiec(hits, 0.95);
    const std::optional<cc::TestResult>& test = row.against_benchmark;
    table.add(
        {row.name, rate(row.mae), rate(row.rmse), rate(row.pinball_loss.value_or(cc::missing<>)),
         example::fixed(test ? test->statistic : cc::missing<>, 2),
         example::p_value(test ? test->p_value : cc::missing<>), hits.size() - kupiec.hits,
         tested(kupiec.exact_p_value), tested(cc::christoffersen(hits, 0.95).conditional.p_value),
         row.failed_windows},
        row.name == analysis.model ? Tone::strong : Tone::plain);
  }
  return table;
}

Table coverage_table(const Analysis& analysis, cc::Index step) {
  Table table({"model", "level", "forecasts", "hits", "Kupiec p", "exact p", "independence p",
               "conditional p"});
  for (const cc::LeagueRow& row : analysis.league.rows) {
    for (const double level : levels) {
      const cc::OriginSeries hits = hits_of(analysis, row.name, step, level);
      const cc::KupiecResult kupiec = cc::kupiec(hits, level);
      const cc::ChristoffersenResult chain = cc::christoffersen(hits, level);
      table.add({row.name, example::percent(level, 0), hits.size(), kupiec.hits,
                 tested(kupiec.p_value), tested(kupiec.exact_p_value),
                 tested(chain.independence.p_value), tested(chain.conditional.p_value)});
    }
  }
  return table;
}

Table scores_by_step(const Analysis& analysis) {
  std::vector<std::string> columns{"model"};
  for (cc::Index step = 1; step <= analysis.design.horizon; ++step) {
    columns.push_back("step " + std::to_string(step));
  }
  Table table(columns);
  for (const cc::LeagueRow& ranked : analysis.league.rows) {
    Row row{ranked.name};
    for (cc::Index step = 1; step <= analysis.design.horizon; ++step) {
      const cc::OriginSeries errors =
          analysis.backtest(ranked.name).median_errors(step).at(analysis.league.origins);
      row.push_back(rate(errors.size() > 0 ? cc::mae(errors) : cc::missing<>));
    }
    table.add(row, ranked.name == analysis.model ? Tone::strong : Tone::plain);
  }
  return table;
}

Table forecast_table(const Analysis& analysis, const Job& job, bool bands) {
  std::vector<std::string> columns{"period", "mean", "median"};
  std::ranges::transform(levels, std::back_inserter(columns), percent_text);
  std::vector<const RatePath*> paths{&analysis.forecast};
  if (!job.options.scenarios.empty()) {
    for (const RatePath& scenario : analysis.scenarios) {
      paths.push_back(&scenario);
      if (!bands) {
        columns.push_back(scenario.name);
      }
    }
  }
  if (bands) {
    columns.insert(columns.begin(), "scenario");
  }
  Table table(columns);
  const cc::Period last = analysis.segment.sample.periods().back();
  for (std::size_t p = 0; p < (bands ? paths.size() : 1); ++p) {
    for (cc::Index t = 0; t < paths[p]->mean.size(); ++t) {
      Row row{(last + t + 1).to_string(), rate(paths[p]->mean(t)), rate(paths[p]->median(t))};
      for (const double quantile : paths[p]->quantiles.row(t)) {
        row.push_back(rate(quantile));
      }
      for (std::size_t s = 1; s < paths.size() && !bands; ++s) {
        row.push_back(rate(paths[s]->mean(t)));
      }
      if (bands) {
        row.insert(row.begin(), p == 0 ? "none" : paths[p]->name);
      }
      table.add(row);
    }
  }
  return table;
}

Table overview_table(const Results& results) {
  Table table({"segment", "last", "next mean", "5%", "95%", "MAE", "benchmark MAE", "best model"});
  for (const Analysis& analysis : results.analyses) {
    const auto mae = [&](const std::string& name) {
      const auto row = std::ranges::find(analysis.league.rows, name, &cc::LeagueRow::name);
      return rate(row == analysis.league.rows.end() ? cc::missing<> : row->mae);
    };
    const cc::Sample<>& sample = analysis.segment.sample;
    const RatePath& next = analysis.forecast;
    table.add({analysis.segment.name, rate(sample.targets()(sample.size() - 1, 0)),
               rate(next.mean(0)), rate(next.quantiles(0, 0)),
               rate(next.quantiles(0, levels.size() - 1)), mae(analysis.model),
               mae(analysis.league.benchmark), analysis.league.rows[0].name});
  }
  return table;
}

}  // namespace pd
