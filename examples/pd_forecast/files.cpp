#include "results.hpp"

#include <functional>

namespace pd {
namespace {

using example::Row;
using example::Table;

/// The segments' tables below each other, under the columns of the first.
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
  output.write("league.csv",
               stacked(results, [&](const Analysis& one) { return league_table(one, step); }));
  output.write("coverage.csv",
               stacked(results, [&](const Analysis& one) { return coverage_table(one, step); }));
  output.write("backtest.csv", stacked(results, backtest_table));
  output.write("failures.csv", stacked(results, failures_table));
  output.write("forecast.csv", stacked(results, [&](const Analysis& one) {
                 return forecast_table(one, job, true);
               }));
}

}  // namespace pd
