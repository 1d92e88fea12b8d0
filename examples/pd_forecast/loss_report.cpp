#include "loss_report.hpp"

#include "loss_tables.hpp"

#include <algorithm>
#include <ostream>

namespace pd {
namespace {

using example::Report;
using example::Row;
using example::Unit;

std::string shift_note(const cc::SegmentAllowance<>& cycle, const example::Labels& grades,
                       bool by_grade) {
  if (by_grade) {
    return "Each grade's row is shifted until it defaults at its forecast rate. A grade without a "
           "cycle of its own follows the nearest that has one.";
  }
  std::vector<std::string> shares;
  shares.reserve(grades.size());
  for (cc::Index grade = 0; grade < cycle.grade_weights.size(); ++grade) {
    shares.push_back(grades[grade] + " " + example::percent(cycle.grade_weights(grade), 0).text());
  }
  return shares.empty() ? "The long-run matrix, without a cycle."
                        : "The long-run matrix is shifted until these obligors default at the "
                          "forecast rate: " +
                              listed(shares) + ".";
}

/// What a validator needs to follow the sum.
std::vector<std::string> loss_assumptions(const Results& results) {
  const Options& options = results.job.options;
  const cc::Index steps = *options.loans.steps_per_year;
  return {options.level == cc::PdLevel::history
              ? "The matrix's PDs are shifted to the level of the history (--level history)."
              : "The matrix gives the level of the PDs, and the forecast only the cycle (--level "
                "matrix).",
          "Migration moves " + example::fixed_text(results.losses.migration_loading, 2) +
              " times as far as default" +
              (options.migration_loading ? "." : ", as estimated from the bundled S&P data."),
          "Beyond the forecast, " + example::percent(options.persistence, 0).text() +
              " of the cycle is left after each year.",
          options.cyclical_lgd ? "The LGD follows the default rate, by Frye and Jacobs' formula."
                               : "The LGD does not move with the cycle.",
          "A loan's calendar has " + std::to_string(steps) + (steps > 1 ? " steps" : " step") +
              " a year. Unless a loan has its own rate, " +
              example::percent(options.loans.prepayment, 1).text() + " is repaid early each year."};
}

void add_cycle(Report& report, const cc::SegmentAllowance<>& cycle, const Results& results) {
  const std::vector<MacroScenario>& scenarios = results.job.scenarios;
  const cc::RatingScale scale = results.portfolio.matrix.scale();
  const std::vector<std::string> states = scale.names();
  const example::Labels grades(states.begin(), states.begin() + scale.grades());
  report.subsection(results.losses.by_grade ? "From the grades' forecasts to one matrix"
                                            : "From '" + cycle.name + "' to the grades");

  // The worst year of all shows the shift best.
  std::size_t worst = 0;
  for (std::size_t s = 0; s < scenarios.size(); ++s) {
    worst = cycle.scenarios[s].z.minCoeff() < cycle.scenarios[worst].z.minCoeff() ? s : worst;
  }
  cc::Index step = 0;
  const double z = cycle.scenarios[worst].z.minCoeff(&step);
  report.add(example::HeatMap{
      .title = "Transition matrix of year " + std::to_string(step + 1) + " under '" +
               scenarios[worst].name + "'" +
               (results.losses.by_grade ? "" : ", Z = " + example::fixed_text(z, 2)),
      .rows = grades,
      .columns = {states.begin(), states.end() - 1},
      .values = cycle.scenarios[worst].matrices[step].probabilities(),
      .unit = Unit::percent,
      .logarithmic = true,
      .note = shift_note(cycle, grades, results.losses.by_grade)});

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
      << ecl_by_scenario(results) << "\nThe 12-month PD as forecast and as booked, under --level "
      << (results.job.options.level == cc::PdLevel::history ? "history" : "matrix") << "\n\n"
      << booked_pds(results, results.losses.ecl.segments.size() == 1) << '\n';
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
  const std::vector<cc::SegmentAllowance<>>& segments = results.losses.ecl.segments;
  report.table(
      "The 12-month PD as forecast and as booked", booked_pds(results, segments.size() == 1),
      results.losses.by_grade
          ? "The booked PD is the grade's, before any floor."
          : "The booked PD is the mean over the exposures outside stage 3, before any floor.");
  report.bullets(loss_assumptions(results));
  const std::size_t shown = results.losses.by_grade ? 1 : most_segments;
  for (std::size_t k = 0; k < std::min(segments.size(), shown); ++k) {
    add_cycle(report, segments[k], results);
  }
}

}  // namespace pd
