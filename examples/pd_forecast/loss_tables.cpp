#include "loss_tables.hpp"

#include <creditcycle/data/csv_text.hpp>

#include "loss_report.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>
#include <ostream>

namespace pd {
namespace {

using example::Row;
using example::Table;
using example::Tone;

void write_term_structures(std::ostream& out, const Results& results) {
  example::write_csv_row(out, Row{"segment", "scenario", "grade", "years", "marginal PD",
                                  "cumulative PD", "survival"});
  for (const cc::SegmentAllowance<>& cycle : results.losses.ecl.segments) {
    for (std::size_t s = 0; s < cycle.scenarios.size(); ++s) {
      const cc::PdTermStructure<>& structure = cycle.scenarios[s].term_structure;
      const cc::Matrix<> marginal = structure.marginal();
      const cc::Matrix<> cumulative = structure.cumulative();
      for (cc::Index grade = 0; grade < structure.grades(); ++grade) {
        for (cc::Index t = 0; t < structure.periods() && !structure.is_empty(grade); ++t) {
          example::write_csv_row(
              out, Row{cycle.name, results.job.scenarios[s].name, structure.scale().name(grade),
                       static_cast<double>(t + 1) * structure.period_years(), marginal(t, grade),
                       cumulative(t, grade), 1 - cumulative(t, grade)});
        }
      }
    }
  }
}

/// A line for each exposure, written without a `Table`, as there may be millions.
void write_exposures(std::ostream& out, const Results& results) {
  const cc::Allowance<>& ecl = results.losses.ecl;
  Row header{"id", "grade", "stage", "EAD", "12-month ECL", "lifetime ECL", "allowance"};
  std::vector<const cc::Vector<>*> columns{&ecl.weighted.twelve_month, &ecl.weighted.lifetime,
                                           &ecl.weighted.allowance};
  for (std::size_t s = 0; s < ecl.scenarios.size() && ecl.scenarios.size() > 1; ++s) {
    header.emplace_back("12-month ECL, " + results.job.scenarios[s].name);
    header.emplace_back("lifetime ECL, " + results.job.scenarios[s].name);
    columns.insert(columns.end(), {&ecl.scenarios[s].twelve_month, &ecl.scenarios[s].lifetime});
  }
  if (ecl.pd_ratio.size() > 0) {
    header.emplace_back("lifetime PD over that at origination");
    columns.push_back(&ecl.pd_ratio);
  }
  example::write_csv_row(out, header);

  const Portfolio& portfolio = results.portfolio;
  const std::optional<cc::Index> id = portfolio.id;
  const std::vector<std::string> grades = portfolio.matrix.scale().names();
  std::string line;
  const auto add = [&line](double value) {
    std::array<char, 32> digits{','};
    line.append(digits.data(), std::isnan(value)
                                   ? &digits[1]
                                   : std::to_chars(&digits[1], &digits.back(), value).ptr);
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

Table ecl_by_scenario(const Results& results) {
  double ead = 0;
  for (const cc::Exposure& exposure : results.portfolio.exposures) {
    ead += exposure.ead;
  }
  Table table({"scenario", "weight", "12-month ECL", "lifetime ECL", "allowance", "of EAD"});
  const auto add = [&](const std::string& name, double weight, const cc::Ecl& ecl, Tone tone) {
    table.add({name, example::percent(weight, 0), example::amount(ecl.twelve_month.sum()),
               example::amount(ecl.lifetime.sum()), example::amount(ecl.allowance.sum()),
               example::percent(ecl.allowance.sum() / ead)},
              tone);
  };
  const std::vector<MacroScenario>& scenarios = results.job.scenarios;
  for (std::size_t s = 0; s < scenarios.size(); ++s) {
    add(scenarios[s].name, scenarios[s].weight, results.losses.ecl.scenarios[s], Tone::plain);
  }
  if (scenarios.size() > 1) {
    add("weighted", 1, results.losses.ecl.weighted, Tone::strong);
  }
  return table;
}

Table ecl_by_grade_and_stage(const Results& results) {
  const std::vector<cc::Exposure>& exposures = results.portfolio.exposures;
  const cc::Ecl& ecl = results.losses.ecl.weighted;
  std::map<std::pair<cc::Stage, cc::Index>, std::array<double, 5>> sums;
  for (cc::Index i = 0; i < std::ssize(exposures); ++i) {
    std::array<double, 5>& sum = sums[{exposures[i].stage, exposures[i].grade}];
    const std::array one{1.0, exposures[i].ead, ecl.twelve_month(i), ecl.lifetime(i),
                         ecl.allowance(i)};
    std::ranges::transform(sum, one, sum.begin(), std::plus());
  }
  Table table({"stage", "grade", "exposures", "EAD", "12-month ECL", "lifetime ECL", "allowance"});
  for (const auto& [key, sum] : sums) {
    Row row{static_cast<int>(key.first), results.portfolio.matrix.scale().name(key.second)};
    for (const double value : sum) {
      row.push_back(example::amount(value));
    }
    table.add(row);
  }
  return table;
}

Table booked_pds(const Results& results, bool by_scenario) {
  Table table({"segment", "scenario", "forecast PD", "booked PD", "ratio", "correlation"});
  const std::vector<MacroScenario>& scenarios = results.job.scenarios;
  for (const cc::SegmentAllowance<>& segment : results.losses.ecl.segments) {
    const auto add = [&](const std::string& name, const cc::PdComparison& pd, Tone tone) {
      const double ratio = pd.forecast > 0 ? pd.booked / pd.forecast : cc::missing<>;
      const double correlation = segment.correlation > 0 ? segment.correlation : cc::missing<>;
      table.add({segment.name, name, example::percent(pd.forecast), example::percent(pd.booked),
                 example::fixed(ratio, 2), example::fixed(correlation, 3)},
                tone);
    };
    for (std::size_t s = 0; s < scenarios.size() && (by_scenario || scenarios.size() == 1); ++s) {
      add(scenarios[s].name, segment.pds[s], Tone::plain);
    }
    if (scenarios.size() > 1) {
      add("weighted", segment.weighted_pd, by_scenario ? Tone::strong : Tone::plain);
    }
  }
  return table;
}

void write_loss_tables(example::Output& output, const Results& results) {
  output.write("term_structures.csv",
               [&](std::ostream& out) { write_term_structures(out, results); });
  output.write("booked_pd.csv", booked_pds(results, true));
  output.write("ecl_by_scenario.csv", ecl_by_scenario(results));
  output.write("ecl_by_exposure.csv", [&](std::ostream& out) { write_exposures(out, results); });
}

}  // namespace pd
