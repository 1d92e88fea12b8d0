#pragma once

#include <creditcycle/cointegration/detail/reduction.hpp>
#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/cointegration/vecm.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/normality.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <algorithm>
#include <string>
#include <utility>

namespace creditcycle {

/// Each row w restricts every relation alike: w beta = 0, or w alpha = 0. So the row (1, 1, 0) of
/// `beta` says that the first two series have equal and opposite coefficients.
struct VecmRestrictions {
  /// A column for each row of the fit's beta. Empty leaves beta free.
  Matrix<double> beta{};
  /// A column for each target. Empty leaves alpha free.
  Matrix<double> alpha{};
};

namespace detail::cointegration {

/// Columns recombined so that the first `bound` are those the restrictions name.
template <Real T>
struct Split {
  Matrix<T> columns;
  Index bound = 0;
};

/// The columns are first scaled to length 1, which multiplies a row of beta by the length
/// (`power` 1) and divides a row of alpha by it (`power` -1).
template <Real T>
Split<T> split_columns(const Check& check, const std::string& name, Matrix<T> columns,
                       Matrix<T> rows, int power, Index rank) {
  const Index count = columns.cols();
  if (rows.size() == 0) {
    return {.columns = std::move(columns)};
  }
  check.equal("the number of columns of the restrictions on " + name, rows.cols(), count);
  check.finite("the restrictions on " + name, rows);
  for (Index j = 0; j < count; ++j) {
    const T length = columns.col(j).norm();
    columns.col(j) /= length;
    rows.col(j) *= power > 0 ? 1 / length : length;
  }
  const Qr<T> named = decompose_qr<T>(rows.transpose());
  check.between("the number of independent restrictions on " + name, named.rank(), 0, count - rank);
  return {.columns = apply_qt<T>(named, columns.transpose()).transpose(), .bound = named.rank()};
}

/// Under the restrictions the long run is the free combinations of the levels, and the combinations
/// of the changes that do not adjust become regressors (Johansen, 1995, chapters 7 and 8).
template <Real T>
TestResult likelihood_ratio(const System<T>& system, const VecmRestrictions& restrictions) {
  constexpr Check check("restriction_test");
  check_estimated(check, system);
  check.that(system.rank > 0, "the rank is 0; there must be a relation to restrict");
  const Design& design = system.design;
  const Index size = design.long_run + design.targets;
  const Matrix<T> net = system.factor.bottomRightCorner(size, size);
  const Split<T> levels = split_columns<T>(check, "beta", net.leftCols(design.long_run),
                                           restrictions.beta, 1, system.rank);
  const Split<T> changes = split_columns<T>(check, "alpha", net.rightCols(design.targets),
                                            restrictions.alpha, -1, system.rank);
  check.that(levels.bound + changes.bound > 0, "there is no restriction; at least one is needed");

  const Index free_levels = design.long_run - levels.bound;
  const Index adjusting = design.targets - changes.bound;
  Matrix<T> restricted(size, free_levels + design.targets);
  restricted.leftCols(changes.bound) = changes.columns.leftCols(changes.bound);
  restricted.middleCols(changes.bound, free_levels) = levels.columns.rightCols(free_levels);
  restricted.rightCols(adjusting) = changes.columns.rightCols(adjusting);
  const Vector<T> cotangents =
      canonical_angles(triangular_factor(restricted), free_levels, adjusting).values;
  double statistic = 0;
  for (Index k = 0; k < system.rank; ++k) {
    statistic += relation_gain(system.cotangents(k), system.rows()) -
                 relation_gain(cotangents(k), system.rows());
  }
  return chi_squared_test("Likelihood ratio of the restrictions", (std::max)(statistic, 0.0),
                          system.rank * (levels.bound + changes.bound), system.rows());
}

CREDITCYCLE_INSTANCE(TestResult likelihood_ratio(const System<double>&, const VecmRestrictions&));

}  // namespace detail::cointegration

/// The likelihood-ratio test of restrictions on beta, on alpha or on both, at the fit's rank.
/// Throws `InputError` if there are none, or too many to leave that rank.
template <Real Scalar>
TestResult restriction_test(const VecmFit<Scalar>& fit, const VecmRestrictions& restrictions) {
  return detail::cointegration::likelihood_ratio(system_of(fit), restrictions);
}

/// Tests that a target's row of alpha is zero: it drives the relations and does not adjust to them.
template <Real Scalar>
TestResult weak_exogeneity_test(const VecmFit<Scalar>& fit, const Column& column) {
  const Index targets = system_of(fit).design.targets;
  const Index target = column.position(detail::Check("weak_exogeneity_test"), "the target",
                                       system_of(fit).sample.target_names());
  VecmRestrictions restrictions{.alpha = Matrix<double>::Zero(1, targets)};
  restrictions.alpha(0, target) = 1;
  TestResult test = restriction_test(fit, restrictions);
  test.name = "Weak exogeneity of " + system_of(fit).sample.target_names()[target];
  return test;
}

}  // namespace creditcycle
