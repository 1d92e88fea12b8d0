#include "tables.hpp"

#include <creditcycle/evaluate/coverage.hpp>

#include <algorithm>

namespace pd {
namespace {

using example::Cell;
using example::Row;
using example::Table;
using example::Tone;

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

}  // namespace

Cell rate_cell(double value) { return example::percent(value, 3); }

Cell tested(double p_value) {
  return example::p_value(p_value).with(p_value < 0.05 ? Tone::bad : Tone::plain);
}

Table stacked(const Results& results, const std::function<Table(const Analysis&)>& table_of) {
  std::optional<Table> all;
  for (const Analysis& analysis : results.analyses) {
    const Table one = table_of(analysis);
    if (!all) {
      std::vector<std::string> columns = one.columns();
      columns.insert(columns.begin(), "segment");
      all.emplace(columns);
    }
    for (Row row : one.rows()) {
      row.insert(row.begin(), analysis.segment.name);
      all->add(row);
    }
  }
  return *all;
}

std::string score_name(const Options& options) {
  return options.rank_by == "crps"   ? "CRPS"
         : options.rank_by == "rmse" ? "squared errors"
                                     : "absolute errors";
}

std::string describe(const Analysis& analysis, const Options& options) {
  const cc::Sample<>& sample = analysis.segment.sample;
  const std::vector<cc::Period> periods = sample.periods();
  std::string drivers = sample.driver_count() == 0 ? "no drivers" : listed(sample.driver_names());
  const std::string components = std::to_string(analysis.segment.components) +
                                 " principal component" +
                                 (analysis.segment.components > 1 ? "s" : "");
  if (analysis.compressed()) {
    drivers = components + " of " + drivers;
  } else if (analysis.segment.components > 0) {
    drivers += "; the families take " + components + " of them";
  }
  const std::vector<cc::Index>& origins = analysis.league.origins;
  return periods.front().to_string() + " to " + periods.back().to_string() + ", on " + drivers +
         ". " + std::to_string(origins.size()) + " forecasts of step " +
         std::to_string(options.step) + ", " +
         periods[origins.front() + options.step - 1].to_string() + " to " +
         periods[origins.back() + options.step - 1].to_string() + ", from " +
         (options.rolling ? "a rolling" : "an expanding") + " window.";
}

Table league_table(const Analysis& analysis, const Options& options) {
  std::vector<std::string> columns{"model", "MAE",       "RMSE",     "pinball",          "DM",
                                   "DM p",  "above 95%", "Kupiec p", "Christoffersen p", "failed"};
  const bool crps = options.rank_by == "crps";
  if (crps) {
    columns.emplace_back("CRPS");
  }
  Table table(columns);
  for (const cc::LeagueRow& row : analysis.league.rows) {
    const cc::OriginSeries hits = hits_of(analysis, row.name, options.step, 0.95);
    const cc::KupiecResult kupiec = cc::kupiec(hits, 0.95);
    const std::optional<cc::TestResult>& test = row.against_benchmark;
    Row cells{row.name,
              rate_cell(row.mae),
              rate_cell(row.rmse),
              rate_cell(row.pinball_loss.value_or(cc::missing<>)),
              example::fixed(test ? test->statistic : cc::missing<>, 2),
              example::p_value(test ? test->p_value : cc::missing<>),
              hits.size() - kupiec.hits,
              tested(kupiec.exact_p_value),
              tested(cc::christoffersen(hits, 0.95).conditional.p_value),
              row.failed_windows};
    if (crps) {
      cells.push_back(rate_cell(*row.crps));
    }
    table.add(cells, row.name == analysis.model ? Tone::strong : Tone::plain);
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
      row.push_back(rate_cell(errors.size() > 0 ? cc::mae(errors) : cc::missing<>));
    }
    table.add(row, ranked.name == analysis.model ? Tone::strong : Tone::plain);
  }
  return table;
}

}  // namespace pd
