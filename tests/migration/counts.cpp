#include <creditcycle/migration/compare_cells.hpp>
#include <creditcycle/migration/distances.hpp>
#include <creditcycle/migration/migration_counts.hpp>

#include "support/ratings.hpp"
#include "support/test.hpp"

#include <cmath>
#include <string>
#include <vector>

using Eigen::MatrixXd;

namespace {

cc::MigrationCounts<> paper_counts(const std::string& state) {
  return cc::MigrationCounts<>(
      cc::read_migration_table(test::data_file("sp_migration_counts_" + state + ".csv")).values);
}

/// In per cent, with withdrawals as a state, as the paper prints them.
MatrixXd printed_shares(const cc::MigrationCounts<>& counts) {
  return 100 * counts.transition_matrix(cc::Withdrawn::keep).probabilities();
}

MatrixXd printed_errors(const cc::MigrationCounts<>& counts) {
  return 100 * counts.standard_errors(cc::Withdrawn::keep);
}

}  // namespace

TEST_CASE("the bundled counts give Tables 1 to 3 of Mansourati and Olsson") {
  const auto high = paper_counts("expansion");
  const auto low = paper_counts("contraction");
  const auto table_1 = MatrixXd{{94.4, 4.6, 0.6, 0.0, 0.1, 0.0, 0.0, 0.0, 0.2},
                                {0.5, 88.8, 9.8, 0.6, 0.0, 0.0, 0.0, 0.0, 0.3},
                                {0.0, 1.7, 91.4, 5.8, 0.2, 0.1, 0.1, 0.0, 0.7},
                                {0.0, 0.1, 4.1, 89.7, 4.0, 0.6, 0.1, 0.0, 1.3},
                                {0.0, 0.1, 0.1, 7.2, 83.3, 7.2, 0.5, 0.1, 1.5},
                                {0.0, 0.0, 0.0, 0.4, 8.9, 85.0, 3.1, 0.7, 1.8},
                                {0.6, 0.0, 0.0, 0.0, 3.5, 21.1, 56.6, 7.2, 11.0}};
  const auto table_2 = MatrixXd{{93.3, 5.3, 0.9, 0.0, 0.2, 0.0, 0.0, 0.0, 0.2},
                                {0.8, 90.9, 6.8, 0.8, 0.1, 0.1, 0.0, 0.0, 0.6},
                                {0.0, 1.7, 92.3, 5.0, 0.1, 0.1, 0.0, 0.0, 0.8},
                                {0.0, 0.1, 3.9, 90.9, 3.7, 0.4, 0.0, 0.0, 1.2},
                                {0.0, 0.0, 0.1, 7.3, 83.4, 6.7, 0.2, 0.1, 2.1},
                                {0.0, 0.0, 0.0, 0.4, 9.3, 86.4, 2.1, 0.3, 1.5},
                                {0.0, 0.0, 0.0, 0.0, 3.0, 19.5, 62.0, 4.5, 11.0}};
  const auto table_3 = MatrixXd{{95.7, 3.8, 0.3, 0.0, 0.0, 0.0, 0.0, 0.0, 0.3},
                                {0.1, 86.7, 12.8, 0.4, 0.0, 0.0, 0.0, 0.0, 0.1},
                                {0.1, 1.7, 90.4, 6.8, 0.4, 0.1, 0.1, 0.1, 0.5},
                                {0.0, 0.2, 4.3, 88.4, 4.4, 1.0, 0.2, 0.1, 1.4},
                                {0.0, 0.1, 0.1, 7.0, 83.2, 7.7, 1.0, 0.3, 0.6},
                                {0.0, 0.0, 0.0, 0.4, 8.5, 83.5, 4.3, 1.3, 2.0},
                                {1.4, 0.0, 0.0, 0.0, 4.1, 23.3, 49.3, 11.0, 11.0}};
  CHECK_NEAR(printed_shares(high + low), 0.05, table_1);
  CHECK_NEAR(printed_shares(high), 0.05, table_2);
  CHECK_NEAR(printed_shares(low), 0.05, table_3);
}

TEST_CASE("the bundled counts give Tables 9 to 11") {
  const auto high = paper_counts("expansion");
  const auto low = paper_counts("contraction");
  // The paper misprints AAA to BB as 0.00.
  const auto table_9 = MatrixXd{{0.56, 0.52, 0.19, 0.00, 0.09, 0.00, 0.00, 0.00, 0.12},
                                {0.09, 0.42, 0.39, 0.10, 0.02, 0.02, 0.00, 0.00, 0.07},
                                {0.02, 0.11, 0.23, 0.19, 0.04, 0.02, 0.02, 0.01, 0.07},
                                {0.01, 0.03, 0.17, 0.27, 0.17, 0.07, 0.03, 0.02, 0.10},
                                {0.01, 0.03, 0.04, 0.31, 0.45, 0.31, 0.09, 0.05, 0.14},
                                {0.00, 0.00, 0.02, 0.09, 0.40, 0.50, 0.24, 0.12, 0.18},
                                {0.41, 0.00, 0.00, 0.00, 0.98, 2.19, 2.66, 1.39, 1.68}};
  const auto table_10 = MatrixXd{{0.85, 0.76, 0.32, 0.00, 0.16, 0.00, 0.00, 0.00, 0.16},
                                 {0.17, 0.54, 0.47, 0.16, 0.05, 0.05, 0.00, 0.00, 0.14},
                                 {0.02, 0.14, 0.30, 0.25, 0.04, 0.03, 0.00, 0.00, 0.10},
                                 {0.00, 0.03, 0.23, 0.35, 0.23, 0.07, 0.00, 0.00, 0.13},
                                 {0.03, 0.00, 0.06, 0.43, 0.61, 0.41, 0.07, 0.04, 0.24},
                                 {0.00, 0.00, 0.04, 0.13, 0.55, 0.65, 0.27, 0.10, 0.23},
                                 {0.00, 0.00, 0.00, 0.00, 1.21, 2.80, 3.43, 1.47, 2.21}};
  const auto table_11 = MatrixXd{{0.73, 0.69, 0.18, 0.00, 0.00, 0.00, 0.00, 0.00, 0.18},
                                 {0.07, 0.64, 0.63, 0.11, 0.00, 0.00, 0.00, 0.00, 0.05},
                                 {0.03, 0.15, 0.35, 0.30, 0.08, 0.03, 0.04, 0.03, 0.08},
                                 {0.02, 0.05, 0.26, 0.41, 0.26, 0.13, 0.06, 0.04, 0.15},
                                 {0.00, 0.06, 0.05, 0.46, 0.67, 0.48, 0.17, 0.09, 0.14},
                                 {0.00, 0.00, 0.00, 0.13, 0.57, 0.76, 0.42, 0.23, 0.29},
                                 {0.96, 0.00, 0.00, 0.00, 1.64, 3.50, 4.14, 2.59, 2.59}};
  CHECK_NEAR(printed_errors(high + low), 0.005, table_9);
  CHECK_NEAR(printed_errors(high), 0.005, table_10);
  CHECK_NEAR(printed_errors(low), 0.005, table_11);
}

TEST_CASE("the bundled counts give Table 4, and the stars of the paper's own rule") {
  const auto cells = cc::compare_cells(paper_counts("expansion"), paper_counts("contraction"),
                                       cc::Withdrawn::keep);
  const auto table_4 = MatrixXd{{-2.3, 1.5, 0.7, 0.0, 0.2, 0.0, 0.0, 0.0, 0.0},
                                {0.7, 4.2, -5.9, 0.4, 0.1, 0.1, 0.0, 0.0, 0.5},
                                {0.0, 0.0, 1.9, -1.8, -0.3, 0.0, -0.1, -0.1, 0.4},
                                {0.0, -0.1, -0.4, 2.5, -0.7, -0.6, -0.2, -0.1, -0.3},
                                {0.0, -0.1, 0.1, 0.3, 0.2, -1.0, -0.8, -0.2, 1.5},
                                {0.0, 0.0, 0.0, 0.0, 0.8, 2.8, -2.2, -1.0, -0.5},
                                {-1.4, 0.0, 0.0, 0.0, -1.1, -3.8, 12.7, -6.5, 0.0}};
  CHECK_NEAR(100 * cells.difference, 0.05, table_4);
  CHECK_NEAR(cells.statistic(5, 8), 0.005, -1.37);

  const auto scale = cc::RatingScale::letter_grades();
  const auto significant = cells.significant();
  std::string stars;
  for (cc::Index i = 0; i < 7; ++i) {
    for (cc::Index j = 0; j < 9; ++j) {
      stars += significant(i, j) ? scale.name(i) + '-' + scale.name(j) + ' ' : "";
    }
  }
  CHECK(stars ==
        "AAA-AAA AA-AA AA-A A-A A-BBB A-NR BBB-BBB BBB-BB BBB-B BB-NR B-B B-CCC/C CCC/C-CCC/C ");
}

TEST_CASE("a grade that one sample lacks is not compared") {
  const cc::MigrationCounts full(MatrixXd{{80, 20, 0}, {30, 60, 10}}, test::two_grades());
  const cc::MigrationCounts thin(MatrixXd{{80, 20, 0}, {0, 0, 0}}, test::two_grades());
  const auto cells = cc::compare_cells(full, thin);
  CHECK_NEAR(cells.p_value.row(0), 0, {1.0, 1.0, 1.0});
  CHECK(cells.significant().count() == 0);
  CHECK(cells.warnings.size() == 1);
  CHECK_REFUSED("same scale", cc::compare_cells(full, paper_counts("expansion")));
  CHECK_REFUSED("not negative", cc::MigrationCounts(-full.counts(), test::two_grades()));
}

TEST_CASE("intervals stay valid where nothing was observed") {
  for (const double n : {1.0, 40.0, 1e4, 1e7}) {
    const cc::MigrationCounts counts(MatrixXd{{n, 0, 0}, {0, 0, 0}}, test::two_grades());
    const auto bounds = counts.intervals();
    CHECK(bounds.lower(0, 2) == 0);
    CHECK_NEAR(bounds.upper(0, 2) / -std::expm1(std::log(0.025) / n), 1e-7, 1);
    CHECK(bounds.upper(0, 0) == 1);
    CHECK_NEAR(bounds.upper.row(1) - bounds.lower.row(1), 0, {1.0, 1.0, 1.0});
  }
}

TEST_CASE("intervals are those of Clopper and Pearson") {
  // From scipy.stats.beta.ppf.
  const cc::MigrationCounts counts(MatrixXd{{283, 0, 25}, {30'000, 969'997, 3}},
                                   test::two_grades());
  const auto bounds = counts.intervals();
  CHECK_NEAR(bounds.lower(0, 2), 1e-10, 0.05321575843426);
  CHECK_NEAR(bounds.upper(0, 2), 1e-10, 0.1174899640939);
  CHECK_NEAR(bounds.lower(1, 2), 1e-13, 6.186725501906e-07);
  CHECK_NEAR(bounds.upper(1, 2), 1e-13, 8.767247788068e-06);
  CHECK_NEAR(bounds.lower(1, 0) / 0.0296665169689, 5e-5, 1);
  CHECK_NEAR(bounds.upper(1, 0) / 0.03033620907038, 5e-5, 1);
  CHECK_REFUSED("the level", counts.intervals(cc::Withdrawn::keep, 95));
}

TEST_CASE("the four distances follow their definitions") {
  const cc::MigrationCounts observed(MatrixXd{{80, 20, 0}, {5, 15, 5}}, test::two_grades());
  const cc::TransitionMatrix forecast(MatrixXd{{0.85, 0.14, 0.01}, {0.1, 0.6, 0.3}},
                                      test::two_grades());
  const auto weight = [](double y, double n) { return y / std::sqrt(y * (1 - y) / n); };
  const auto found = cc::migration_distances(forecast, observed);
  CHECK_NEAR(found.entire, 1e-15, std::sqrt(0.0025 + 0.0036 + 0.0001 + 0.01 + 0.01));
  CHECK_NEAR(found.default_column, 1e-15, std::sqrt(0.0001 + 0.01));
  CHECK_NEAR(found.weighted, 1e-15,
             std::sqrt((0.0025 * weight(0.8, 100)) + (0.0036 * weight(0.2, 100)) +
                       (0.02 * weight(0.2, 25))));
  CHECK_NEAR(found.weighted_default_column, 1e-15, std::sqrt(0.01 * weight(0.2, 25)));
  CHECK(found.cells_left_out == 1);

  const cc::MigrationCounts thin(MatrixXd{{85, 14, 1}, {0, 0, 0}}, test::two_grades());
  CHECK(cc::migration_distances(forecast, thin).entire < 1e-15);
  CHECK(cc::migration_distances(forecast, thin).grades_left_out == 1);
}

TEST_CASE("the mobility index is the mean singular value of P - I") {
  // One row of P - I is (-p, p), and default's is zero.
  const cc::TransitionMatrix single(MatrixXd{{0.9, 0.1}}, cc::RatingScale({"all"}));
  CHECK_NEAR(cc::mobility(single), 1e-16, 0.1 * std::sqrt(2.0) / 2);
  // From numpy.linalg.svd.
  CHECK_NEAR(cc::mobility(test::sp_matrix()), 1e-12, 0.1633327487955);
}
