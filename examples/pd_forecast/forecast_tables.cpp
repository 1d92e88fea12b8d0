#include <creditcycle/workflow/rate_summary.hpp>

#include "tables.hpp"

#include <algorithm>

namespace pd {
namespace {

using example::Row;
using example::Table;

std::string percent_text(double level) { return example::fixed_text(100 * level, 0) + "%"; }

}  // namespace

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
    columns.emplace_back("model");
  }
  Table table(columns);
  const cc::Period last = analysis.segment.sample.periods().back();
  for (std::size_t p = 0; p < (bands ? paths.size() : 1); ++p) {
    for (cc::Index t = 0; t < paths[p]->mean.size(); ++t) {
      Row row{(last + t + 1).to_string(), rate_cell(paths[p]->mean(t)),
              rate_cell(paths[p]->median(t))};
      for (const double quantile : paths[p]->quantiles.row(t)) {
        row.push_back(rate_cell(quantile));
      }
      for (std::size_t s = 1; s < paths.size() && !bands; ++s) {
        row.push_back(rate_cell(paths[s]->mean(t)));
      }
      if (bands) {
        row.insert(row.begin(), p == 0 ? "none" : paths[p]->name);
        row.emplace_back(analysis.model);
      }
      table.add(row);
    }
  }
  return table;
}

Table scenario_table(const Analysis& analysis, const Job& job) {
  const cc::Period last = analysis.segment.sample.periods().back();
  const cc::Index horizon = analysis.forecast.mean.size();
  const auto summary_of = [&](const RatePath& path) {
    return cc::summarize_rates(path.mean, last.frequency(), job.options.annualised);
  };
  const bool nine = summary_of(analysis.forecast).nine_quarters.has_value();
  std::vector<std::string> columns{"scenario",   "peak",       "peak period",
                                   "first year", "cumulative", "to"};
  if (nine) {
    columns.emplace_back("nine quarters");
  }
  Table table(columns);
  const auto add = [&](const std::string& name, const RatePath& path) {
    const cc::RateSummary summary = summary_of(path);
    Row row{name,
            rate_cell(summary.peak),
            (last + summary.peak_step).to_string(),
            rate_cell(summary.first_year.value_or(cc::missing<>)),
            rate_cell(summary.cumulative),
            (last + horizon).to_string()};
    if (nine) {
      row.push_back(rate_cell(*summary.nine_quarters));
    }
    table.add(row);
  };
  add("none", analysis.forecast);
  for (std::size_t s = 0; s < analysis.scenarios.size() && !job.options.scenarios.empty(); ++s) {
    add(analysis.scenarios[s].name, analysis.scenarios[s]);
  }
  return table;
}

std::string scenario_note(const Options& options) {
  return options.annualised
             ? "The peak is annualised. The sums are not: they are shares of a constant balance."
             : "The sums add up the periods' mean rates, as for a constant balance.";
}

Table overview_table(const Results& results) {
  Table table({"segment", "last", "next mean", "5%", "95%", "MAE", "benchmark MAE", "best model"});
  for (const Analysis& analysis : results.analyses) {
    const auto mae = [&](const std::string& name) {
      const auto row = std::ranges::find(analysis.league.rows, name, &cc::LeagueRow::name);
      return rate_cell(row == analysis.league.rows.end() ? cc::missing<> : row->mae);
    };
    const cc::Sample<>& sample = analysis.segment.sample;
    const RatePath& next = analysis.forecast;
    table.add({analysis.segment.name, rate_cell(sample.targets()(sample.size() - 1, 0)),
               rate_cell(next.mean(0)), rate_cell(next.quantiles(0, 0)),
               rate_cell(next.quantiles(0, levels.size() - 1)), mae(analysis.model),
               mae(analysis.league.benchmark), analysis.league.rows[0].name});
  }
  return table;
}

}  // namespace pd
