#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/migration_counts.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace creditcycle {

/// Every matrix is grades x outcomes.
struct CellComparison {
  /// A truth value for each cell.
  using Flags = Eigen::Matrix<bool, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>;

  /// The first probability less the second; NaN where either sample has nobody in the grade.
  Matrix<double> difference{};
  /// The difference over its standard error.
  Matrix<double> statistic{};
  /// Two-sided, by the normal distribution.
  Matrix<double> p_value{};
  /// Whether n p (1 - p) > 10 in both samples, so that the normal approximation holds.
  Flags testable{};
  /// Reasons to doubt the tests, such as overlapping cohorts.
  std::vector<std::string> warnings{};

  /// The testable cells whose p-value is below `significance`.
  [[nodiscard]] Flags significant(double significance = 0.05) const {
    Flags flags = testable;
    for (Index i = 0; i < flags.size(); ++i) {
      flags(i) = flags(i) && p_value(i) < significance;
    }
    return flags;
  }
};

/// Tests each cell of two independent samples, such as expansions and contractions, for equal
/// probabilities (Mansourati and Olsson, 2006): z = (p1 - p2) / sqrt(se1^2 + se2^2).
template <Real Scalar>
CellComparison compare_cells(const MigrationCounts<Scalar>& first,
                             const MigrationCounts<Scalar>& second,
                             Withdrawn withdrawn = Withdrawn::exclude) {
  const detail::migration::Tally& one = tally_of(first);
  const detail::migration::Tally& other = tally_of(second);
  one.check_alike(detail::Check("compare_cells"), other);
  const Matrix<double> blank =
      Matrix<double>::Constant(first.grades(), one.outcomes(withdrawn), missing<>);
  CellComparison result{blank, blank, blank,
                        CellComparison::Flags::Zero(blank.rows(), blank.cols()),
                        (first + second).warnings()};
  for (Index i = 0; i < blank.rows(); ++i) {
    const double n = one.obligors(i, withdrawn);
    const double m = other.obligors(i, withdrawn);
    if (n == 0 || m == 0) {
      result.warnings.push_back(first.scale().name(i) +
                                " is not compared: a sample has nobody in it");
      continue;
    }
    for (Index j = 0; j < blank.cols(); ++j) {
      const double p = one.counts(i, j) / n;
      const double q = other.counts(i, j) / m;
      const double z = p == q ? 0 : (p - q) / std::sqrt((p * (1 - p) / n) + (q * (1 - q) / m));
      result.difference(i, j) = p - q;
      result.statistic(i, j) = z;
      result.p_value(i, j) = 2 * normal_cdf(-std::abs(z));
      result.testable(i, j) = (std::min)(n * p * (1 - p), m * q * (1 - q)) > 10;
    }
  }
  return result;
}

}  // namespace creditcycle
