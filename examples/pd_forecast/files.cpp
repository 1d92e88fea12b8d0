#include <creditcycle/data/csv_text.hpp>

#include "results.hpp"

#include <array>
#include <charconv>
#include <functional>
#include <ostream>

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

void write_term_structures(std::ostream& out, const Results& results) {
  example::write_csv_row(out, Row{"segment", "scenario", "grade", "years", "marginal PD",
                                  "cumulative PD", "survival"});
  for (const SegmentCycle& cycle : results.losses.cycles) {
    for (std::size_t s = 0; s < cycle.scenarios.size(); ++s) {
      const cc::PdTermStructure<>& structure = cycle.scenarios[s].term_structure;
      const cc::Matrix<> marginal = structure.marginal();
      const cc::Matrix<> cumulative = structure.cumulative();
      for (cc::Index grade = 0; grade < structure.grades(); ++grade) {
        for (cc::Index t = 0; t < structure.periods() && !structure.is_empty(grade); ++t) {
          example::write_csv_row(
              out, Row{cycle.segment, results.job.scenarios[s].name, structure.scale().name(grade),
                       static_cast<double>(t + 1) * structure.period_years(), marginal(t, grade),
                       cumulative(t, grade), 1 - cumulative(t, grade)});
        }
      }
    }
  }
}

/// A line for each exposure, written without a `Table`, as there may be millions.
void write_exposures(std::ostream& out, const Results& results) {
  const cc::PortfolioEcl& ecl = results.losses.ecl;
  Row header{"id", "grade", "stage", "EAD", "12-month ECL", "lifetime ECL", "allowance"};
  std::vector<const cc::Vector<>*> columns{&ecl.weighted.twelve_month, &ecl.weighted.lifetime,
                                           &ecl.weighted.allowance};
  for (std::size_t s = 0; s < ecl.scenarios.size() && ecl.scenarios.size() > 1; ++s) {
    header.emplace_back("12-month ECL, " + results.job.scenarios[s].name);
    header.emplace_back("lifetime ECL, " + results.job.scenarios[s].name);
    columns.insert(columns.end(), {&ecl.scenarios[s].twelve_month, &ecl.scenarios[s].lifetime});
  }
  example::write_csv_row(out, header);

  const Portfolio& portfolio = results.portfolio;
  const auto id =
      portfolio.table.find({"id", "loan id", "exposure id", "account", "contract", "name"});
  const std::vector<std::string> grades = portfolio.matrix.scale().names();
  std::string line;
  const auto add = [&line](double value) {
    std::array<char, 32> digits{','};
    line.append(digits.data(), std::to_chars(&digits[1], &digits.back(), value).ptr);
  };
  for (cc::Index row = 0; row < std::ssize(portfolio.exposures); ++row) {
    const cc::Exposure& exposure = portfolio.exposures[row];
    line = id ? cc::csv_field(portfolio.table.cell(row, *id)) : std::to_string(row + 1);
    line += ',' + cc::csv_field(grades[exposure.grade]);
    add(static_cast<int>(exposure.stage));
    add(exposure.ead);
    for (const cc::Vector<>* column : columns) {
      add((*column)(row));
    }
    out << line << '\n';
  }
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
  output.write("term_structures.csv",
               [&](std::ostream& out) { write_term_structures(out, results); });
  output.write("ecl_by_scenario.csv", ecl_by_scenario(results));
  output.write("ecl_by_exposure.csv", [&](std::ostream& out) { write_exposures(out, results); });
}

}  // namespace pd
