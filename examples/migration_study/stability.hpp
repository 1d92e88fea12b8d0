#pragma once

#include <creditcycle/migration/cohorts.hpp>

#include "page.hpp"

#include <string>
#include <utility>
#include <vector>

// How the obligors and their staying put vary over time: Mansourati and Olsson's Figures 1 to 4.
namespace study {

inline example::Labels start_labels(const cc::Cohorts<>& cohorts) {
  example::Labels labels;
  for (cc::Index t = 0; t < cohorts.size(); ++t) {
    labels.push_back(text_of(cohorts.start(t)));
  }
  return labels;
}

/// A series for each grade, from values that are given cohort by cohort.
inline std::vector<example::Series> by_grade(const cc::RatingScale& scale,
                                             const std::vector<double>& values) {
  std::vector<example::Series> series =
      example::columns_of(state_names(scale, scale.grades()), values);
  for (int grade = 0; example::Series & one : series) {
    one.colour = grade++;
  }
  return series;
}

inline void show_obligors(Page& page, const cc::Cohorts<>& quarters) {
  const cc::RatingScale scale = quarters.scale();
  std::vector<double> counts;
  std::vector<double> totals(quarters.size());
  for (cc::Index t = 0; t < quarters.size(); ++t) {
    for (const double count : quarters[t].obligors(cc::Withdrawn::keep)) {
      counts.push_back(count);
      totals[t] += count;
    }
  }
  const example::Labels labels = start_labels(quarters);
  std::vector<example::Series> series = by_grade(scale, counts);
  const example::Axis from_zero{.unit = example::Unit::amount, .low = 0};
  page.report.add(example::LineChart{.title = page.titled("Rated obligors at each quarter's start"),
                                     .labels = labels,
                                     .series = {{.values = totals}},
                                     .y = from_zero,
                                     .half_width = true});
  page.report.add(
      example::BarChart{.title = page.titled("By grade, summed over the quarters"),
                        .labels = state_names(scale, scale.grades()),
                        .series = {{.values = quarters.total().obligors(cc::Withdrawn::keep)}},
                        .unit = example::Unit::amount,
                        .half_width = true});
  page.report.add(example::LineChart{.title = page.titled("Obligors in each grade"),
                                     .labels = labels,
                                     .series = series,
                                     .y = from_zero});
  series.insert(series.begin(), {"all", totals});
  page.output.write(page.prefix + "obligors.csv", example::side_by_side("start", labels, series));
}

/// The grades that most obligors held, best first.
inline std::vector<cc::Index> largest_grades(const cc::Cohorts<>& cohorts) {
  constexpr cc::Index most_drawn = 4;
  const cc::Vector<> held = cohorts.total().obligors(cc::Withdrawn::keep);
  std::vector<cc::Index> grades;
  for (cc::Index i = 0; i < held.size(); ++i) {
    cc::Index larger = 0;
    for (cc::Index j = 0; j < held.size(); ++j) {
      larger += held(j) > held(i) || (held(j) == held(i) && j < i) ? 1 : 0;
    }
    if (larger < most_drawn && held(i) > 0) {
      grades.push_back(i);
    }
  }
  return grades;
}

/// The file has every grade, and the chart has those of `drawn`.
inline void show_diagonal(Page& page, const std::string& name, const cc::Cohorts<>& cohorts,
                          int months, const std::vector<cc::Index>& drawn,
                          cc::Withdrawn withdrawn) {
  std::vector<double> shares;
  for (cc::Index t = 0; t < cohorts.size(); ++t) {
    const cc::Matrix<> matrix = estimates(cohorts[t].transition_matrix(withdrawn));
    for (cc::Index grade = 0; grade < cohorts.scale().grades(); ++grade) {
      shares.push_back(matrix(grade, grade));
    }
  }
  const std::vector<example::Series> series = by_grade(cohorts.scale(), shares);
  example::LineChart chart{
      .title = page.titled("The diagonal: the share that kept its grade over " +
                           std::to_string(months) + (months == 1 ? " month" : " months")),
      .labels = start_labels(cohorts),
      .y = {.unit = example::Unit::percent},
      .note = std::string("These grades have the most obligors. ") +
              (withdrawn == cc::Withdrawn::keep ? "A withdrawal counts as a move."
                                                : "Withdrawals are excluded.")};
  for (const cc::Index grade : drawn) {
    chart.series.push_back(series[grade]);
  }
  page.report.add(chart);
  page.output.write(page.prefix + name + ".csv",
                    example::side_by_side("start", chart.labels, series));
}

inline void show_stability(Page& page, const cc::RatingHistory& history, cc::CohortOptions options,
                           const cc::Cohorts<>& cohorts, cc::Withdrawn withdrawn) {
  constexpr int quarter = 3;
  page.report.subsection("The obligors and the diagonal over time");
  const int months = std::exchange(options.months, quarter);
  const cc::Cohorts<> quarters = cc::cohorts(history, options);
  const std::vector<cc::Index> drawn = largest_grades(quarters);
  show_obligors(page, quarters);
  if (months != quarter) {
    show_diagonal(page, "diagonal_quarterly", quarters, quarter, drawn, withdrawn);
  }
  show_diagonal(page, "diagonal", cohorts, months, drawn, withdrawn);
}

}  // namespace study
