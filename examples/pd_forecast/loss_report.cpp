#include "loss_report.hpp"

#include <creditcycle/data/csv_text.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <ostream>

namespace pd {
namespace {

using example::Report;
using example::Row;
using example::Table;
using example::Tone;
using example::Unit;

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
  const std::optional<cc::Index> id = portfolio.id;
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

void add_cycle(Report& report, const SegmentCycle& cycle, const Results& results) {
  const std::vector<MacroScenario>& scenarios = results.job.scenarios;
  const cc::RatingScale scale = results.portfolio.matrix.scale();
  const std::vector<std::string> states = scale.names();
  const example::Labels grades(states.begin(), states.begin() + scale.grades());
  report.subsection("From '" + cycle.segment + "' to the grades");

  // The worst step of all shows the shift best.
  std::size_t worst = 0;
  for (std::size_t s = 0; s < scenarios.size(); ++s) {
    worst = cycle.scenarios[s].z.minCoeff() < cycle.scenarios[worst].z.minCoeff() ? s : worst;
  }
  cc::Index step = 0;
  const double z = cycle.scenarios[worst].z.minCoeff(&step);
  std::vector<std::string> shares;
  shares.reserve(grades.size());
  for (cc::Index grade = 0; grade < cycle.grade_weights.size(); ++grade) {
    shares.push_back(grades[grade] + " " + example::percent(cycle.grade_weights(grade), 0).text());
  }
  report.add(example::HeatMap{.title = "Transition matrix of step " + std::to_string(step + 1) +
                                       " under '" + scenarios[worst].name +
                                       "', Z = " + example::fixed_text(z, 2),
                              .rows = grades,
                              .columns = {states.begin(), states.end() - 1},
                              .values = cycle.scenarios[worst].matrices[step].probabilities(),
                              .unit = Unit::percent,
                              .logarithmic = true,
                              .note = shares.empty() ? "The long-run matrix, unshifted."
                                                     : "The long-run matrix is shifted until these "
                                                       "obligors default at the forecast rate: " +
                                                           listed(shares) + "."});

  for (std::size_t s = 0; s < scenarios.size(); ++s) {
    const cc::PdTermStructure<>& structure = cycle.scenarios[s].term_structure;
    const cc::Vector<> years = cc::Vector<>::LinSpaced(10, 1, 10);
    example::LineChart chart{
        .title = "Cumulative PD under '" + scenarios[s].name + "'",
        .x = {.title = "years"},
        .y = {.unit = Unit::percent, .logarithmic = true, .low = 1e-5, .high = 1},
        .half_width = scenarios.size() > 1};
    for (cc::Index grade = 0; grade < scale.grades(); ++grade) {
      if (!structure.is_empty(grade)) {
        const auto pd = [&](double time) {
          const double value = structure.cumulative_at(time, grade);
          return value < 1e-5 ? cc::missing<> : value;
        };
        chart.series.push_back({.name = grades[grade], .values = years.unaryExpr(pd), .x = years});
      }
    }
    report.add(chart);
  }
}

}  // namespace

void print_losses(std::ostream& out, const Results& results) {
  out << "\nExpected credit loss of "
      << example::grouped_text(static_cast<double>(results.portfolio.exposures.size()), 0)
      << (results.job.options.example_portfolio ? " example" : "") << " exposures\n\n"
      << ecl_by_scenario(results) << '\n';
}

void write_loss_tables(example::Output& output, const Results& results) {
  output.write("term_structures.csv",
               [&](std::ostream& out) { write_term_structures(out, results); });
  output.write("ecl_by_scenario.csv", ecl_by_scenario(results));
  output.write("ecl_by_exposure.csv", [&](std::ostream& out) { write_exposures(out, results); });
}

std::vector<example::KeyFigure> loss_figures(const Results& results) {
  const Row total = ecl_by_scenario(results).rows().back();
  return {{results.job.options.example_portfolio ? "Allowance, example portfolio" : "Allowance",
           total[4], total[5].text() + " of EAD"}};
}

void add_losses(Report& report, const Results& results) {
  report.section("Expected credit loss");
  if (results.job.options.example_portfolio) {
    report.warning("The portfolio is a made-up example.");
  }
  const example::Table totals = ecl_by_scenario(results);
  example::BarChart chart{.title = "ECL by scenario", .unit = Unit::amount};
  for (const example::Row& row : totals.rows()) {
    chart.labels.push_back(row[0].text());
  }
  for (const std::size_t column : {2, 3, 4}) {
    std::vector<double> values;
    for (const example::Row& row : totals.rows()) {
      values.push_back(*row[column].number());
    }
    chart.series.push_back({totals.columns()[column], values});
  }
  report.add(chart);
  report.table(
      "By scenario", totals,
      "The allowance is the 12-month ECL in stage 1, and the lifetime ECL in stages 2 and 3.");
  report.table("By stage and grade, weighted", ecl_by_grade_and_stage(results));
  for (std::size_t k = 0; k < std::min(results.losses.cycles.size(), most_segments); ++k) {
    add_cycle(report, results.losses.cycles[k], results);
  }
}

}  // namespace pd
