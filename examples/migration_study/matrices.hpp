#pragma once

#include <creditcycle/migration/compare_cells.hpp>
#include <creditcycle/migration/distances.hpp>
#include <creditcycle/migration/generator.hpp>

#include "page.hpp"

#include <cmath>
#include <numeric>
#include <string>
#include <vector>

namespace study {

/// Mansourati and Olsson's Tables 1 and 9, or their kin for one state, and the intervals that they
/// lack.
inline void show_counts(Page& page, const std::string& name, const std::string& title,
                        const cc::MigrationCounts<>& counts, cc::Withdrawn withdrawn) {
  const cc::RatingScale scale = counts.scale();
  page.heat_map(name, title, counts.transition_matrix(withdrawn));
  page.table(name + "_errors", title + ": standard errors",
             percent_table(scale, counts.standard_errors(withdrawn)));
  const auto bounds = counts.intervals(withdrawn);
  const cc::Matrix<> moves = counts.counts();
  example::Table cells({"from", "to", "count", "lower 95%", "upper 95%"});
  for (cc::Index i = 0; i < bounds.lower.rows(); ++i) {
    for (cc::Index j = 0; j < bounds.lower.cols(); ++j) {
      cells.add({scale.name(i), scale.name(j), example::amount(moves(i, j)),
                 example::percent(bounds.lower(i, j), 3), example::percent(bounds.upper(i, j), 3)});
    }
  }
  page.table(name + "_intervals", title + ": counts and Clopper-Pearson intervals", cells);
}

/// Their Tables 2 to 4, 10 and 11.
inline void show_states(Page& page, const cc::MigrationCounts<>& high,
                        const cc::MigrationCounts<>& low, cc::Withdrawn withdrawn) {
  show_counts(page, "high", "The high state", high, withdrawn);
  show_counts(page, "low", "The low state", low, withdrawn);
  const cc::CellComparison cells = cc::compare_cells(high, low, withdrawn);
  const auto stars = cells.significant();
  const auto starred = [&](cc::Index i, cc::Index j) {
    const example::Cell cell = example::percent(cells.difference(i, j), 1);
    return stars(i, j) ? example::Cell::shown_as(cells.difference(i, j), '*' + cell.text())
                             .with(example::Tone::strong)
                       : cell;
  };
  page.headline("difference", "High less low; * differs at the 5% level",
                grade_table(high.scale(), stars.cols(), starred),
                "A cell is tested only where n p (1 - p) exceeds 10 in both states. Each is tested "
                "alone, so one in twenty is starred by chance.");
  page.table("difference_p_values", "The p-values of the cells that can be tested",
             grade_table(high.scale(), stars.cols(), [&](cc::Index i, cc::Index j) {
               return example::p_value(cells.testable(i, j) ? cells.p_value(i, j) : cc::missing<>);
             }));
  page.warn(cells.warnings);
  const auto mobility = [&](const cc::MigrationCounts<>& counts) {
    return cc::mobility(counts.transition_matrix(withdrawn));
  };
  page.report.key_figures({{"Cells that differ", stars.count(),
                            "of " + std::to_string(cells.testable.count()) + " tested"},
                           {"Mobility, high state", mobility(high), "Jafry and Schuermann"},
                           {"Mobility, low state", mobility(low), "Jafry and Schuermann"}});
}

inline void show_generator(Page& page, const cc::TransitionMatrix<>& matrix,
                           cc::GeneratorAdjustment adjustment) {
  const cc::GeneratorEmbedding<> embedding = cc::embed(matrix, adjustment);
  const cc::Matrix<> rates = embedding.generator.intensities();
  page.table("generator", "The generator: intensities a year",
             grade_table(matrix.scale(), rates.cols(),
                         [&](cc::Index i, cc::Index j) {
                           return example::fixed(matrix.is_empty(i) ? cc::missing<> : rates(i, j),
                                                 4);
                         }),
             std::to_string(embedding.negative_intensities) +
                 " negative intensities were removed, which moved the matrix by a distance of " +
                 example::significant_text(embedding.distance, 2) + '.');
  page.table(
      "quarter", "The matrix for three months",
      percent_table(matrix.scale(), estimates(embedding.generator.transition_matrix(0.25)), 3));
}

/// What a matrix implies for shorter and longer periods.
inline void show_horizons(Page& page, const cc::TransitionMatrix<>& given,
                          const Settings& settings) {
  const cc::TransitionMatrix<> matrix = given.without_withdrawn();
  page.report.subsection("Other horizons, without withdrawals");
  page.attempt("The generator", [&] { show_generator(page, matrix, settings.adjustment); });

  const auto structure =
      matrix.cumulative_pd(std::lround(std::ceil((settings.years / matrix.period_years()) - 1e-9)));
  example::LineChart chart{.title = page.titled("Cumulative PD"),
                           .x = {.title = "years"},
                           .y = {.unit = example::Unit::percent, .logarithmic = true}};
  example::Labels columns{"years"};
  std::vector<double> years(settings.years);
  std::iota(years.begin(), years.end(), 1.0);
  for (cc::Index grade = 0; grade < matrix.grades(); ++grade) {
    std::vector<double> pds = years;
    for (double& value : pds) {
      value = structure.is_empty(grade) ? cc::missing<> : structure.cumulative_at(value, grade);
    }
    columns.push_back(matrix.scale().name(grade));
    chart.series.push_back({.name = columns.back(), .values = pds, .x = years});
  }
  example::Table table(columns);
  for (int t = 0; t < settings.years; ++t) {
    example::Row row{t + 1};
    for (const example::Series& series : chart.series) {
      row.push_back(example::percent(series.values[t], 3));
    }
    table.add(row);
  }
  page.report.add(chart);
  page.table("term_structure", "Cumulative PD", table);
  page.warn(structure.warnings());
}

}  // namespace study
