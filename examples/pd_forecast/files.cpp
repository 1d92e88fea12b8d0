#include "tables.hpp"

namespace pd {
namespace {

using example::Row;
using example::Table;

Table backtest_table(const Analysis& analysis) {
  Table table({"model", "step", "period", "actual", "point", "median", "5%", "25%", "75%", "95%"});
  const std::vector<cc::Period> periods = analysis.segment.sample.periods();
  for (const auto& [name, result] : analysis.backtests) {
    for (cc::Index step = 1; step <= result.horizon(); ++step) {
      const std::vector<cc::Index> origins = result.errors(step).origins();
      std::vector<cc::Vector<>> columns{result.actuals(step).at(origins).values(),
                                        result.points(step).values(),
                                        result.medians(step).values()};
      for (const double level : levels) {
        columns.emplace_back(result.quantiles(step, level).values().cwiseMax(0).cwiseMin(1));
      }
      for (cc::Index i = 0; i < std::ssize(origins); ++i) {
        Row row{name, step, periods[origins[i] + step - 1].to_string()};
        for (const cc::Vector<>& column : columns) {
          row.emplace_back(column(i));
        }
        table.add(row);
      }
    }
  }
  return table;
}

Table failures_table(const Analysis& analysis) {
  Table table({"model", "origin", "reason"});
  const std::vector<cc::Period> periods = analysis.segment.sample.periods();
  for (const Candidate& candidate : analysis.candidates) {
    if (!candidate.model) {
      table.add({candidate.name, "all", candidate.description});
      continue;
    }
    for (const cc::FailedWindow& window : analysis.backtest(candidate.name).failures()) {
      table.add({candidate.name, periods[window.origin].to_string(), window.reason});
    }
  }
  return table;
}

}  // namespace

void write_tables(example::Output& output, const Results& results) {
  const Job& job = results.job;
  const cc::Index step = job.options.step;
  output.write("league.csv", stacked(results, [&](const Analysis& one) {
                 return league_table(one, job.options);
               }));
  output.write("coverage.csv",
               stacked(results, [&](const Analysis& one) { return coverage_table(one, step); }));
  output.write("backtest.csv", stacked(results, backtest_table));
  output.write("failures.csv", stacked(results, failures_table));
  output.write("forecast.csv", stacked(results, [&](const Analysis& one) {
                 return forecast_table(one, job, true);
               }));
  output.write("scenario_summary.csv",
               stacked(results, [&](const Analysis& one) { return scenario_table(one, job); }));
  const Table since =
      stacked(results, [&](const Analysis& one) { return monitoring_table(one, job.options); });
  if (!since.rows().empty()) {
    output.write("monitoring.csv", since);
  }
}

}  // namespace pd
