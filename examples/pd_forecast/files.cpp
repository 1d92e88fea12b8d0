#include <creditcycle/data/csv_text.hpp>

#include "support/text.hpp"
#include "tables.hpp"

#include <algorithm>
#include <ostream>

namespace pd {
namespace {

using example::Table;

/// The lines of backtest.csv, which are too many to pass through a `Table`.
std::string backtest_lines(const Analysis& analysis) {
  std::vector<std::string> periods;
  for (const cc::Period period : analysis.segment.sample.periods()) {
    periods.push_back(cc::csv_field(period.to_string()));
  }
  std::string lines;
  for (const auto& [name, result] : analysis.backtests) {
    for (cc::Index step = 1; step <= result.horizon(); ++step) {
      const std::vector<cc::Index> origins = result.errors(step).origins();
      std::vector<cc::Vector<>> columns{result.actuals(step).at(origins).values(),
                                        result.points(step).values(),
                                        result.medians(step).values()};
      for (const double level : levels) {
        columns.emplace_back(result.quantiles(step, level).values().cwiseMax(0).cwiseMin(1));
      }
      const std::string start = cc::csv_field(analysis.segment.name) + ',' + cc::csv_field(name) +
                                ',' + std::to_string(step) + ',';
      for (cc::Index i = 0; i < std::ssize(origins); ++i) {
        lines += start;
        lines += periods[origins[i] + step - 1];
        for (const cc::Vector<>& column : columns) {
          lines += ',';
          lines += cc::csv_number(column(i));
        }
        lines += '\n';
      }
    }
  }
  return lines;
}

void write_backtests(std::ostream& out, const Results& results) {
  const auto is_ascii = [](const Analysis& one) {
    return example::width(one.segment.name) == one.segment.name.size();
  };
  // As a `Table` does, for Excel's sake.
  if (!std::ranges::all_of(results.analyses, is_ascii)) {
    out << "\xEF\xBB\xBF";
  }
  out << "segment,model,step,period,actual,point,median,5%,25%,75%,95%\n";
  for (const Analysis& analysis : results.analyses) {
    out << backtest_lines(analysis);
  }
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
  output.write("backtest.csv", [&](std::ostream& out) { write_backtests(out, results); });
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
