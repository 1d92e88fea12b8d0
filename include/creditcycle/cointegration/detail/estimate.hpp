#pragma once

// Maximum likelihood for a VAR or VECM: reduced-rank regression on the design's triangle.

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/cointegration/detail/inference.hpp>
#include <creditcycle/cointegration/detail/rank_distribution.hpp>
#include <creditcycle/cointegration/detail/reduction.hpp>
#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <cmath>
#include <optional>
#include <utility>
#include <vector>

namespace creditcycle::detail::cointegration {

/// The first rank that the trace test does not reject.
template <Real T>
Index tested_rank(const System<T>& system, double significance) {
  const Design& design = system.design;
  for (Index rank = 0; rank < design.targets; ++rank) {
    const RankDistribution limit(trace_surfaces, design.deterministic, design.targets - rank);
    if (limit.p_value(trace_statistic(system.cotangents, rank, system.rows())) >= significance) {
      return rank;
    }
  }
  return design.targets;
}

/// The square roots of the diagonal of (X'X)^-1.
template <Real T>
Vector<T> unit_errors(const Matrix<T>& x) {
  return divide_by_upper<T>(Matrix<T>::Identity(x.cols(), x.cols()), triangular_factor(x))
      .rowwise()
      .norm();
}

/// Johansen's normalisation: the first independent rows of beta become the identity. Returns them
/// and the other rows.
template <Real T>
Qr<T> normalize_relations(const Check& check, System<T>& system, const Matrix<T>& vectors) {
  Qr<T> rows = decompose_qr<T>(vectors.transpose());
  check.that(rows.rank() == system.rank,
             "the lagged levels explain nothing in some direction; the rank must be lower");
  system.beta = solve_upper<T>(rows.packed, apply_qt<T>(rows, vectors.transpose())).transpose();
  for (Index k = 0; k < system.rank; ++k) {
    system.beta.row(rows.independent[k]) = Vector<T>::Unit(system.rank, k);
  }
  return rows;
}

/// The free rows B of beta have covariance (alpha' Sigma^-1 alpha)^-1 (x) (X'X)^-1, where X holds
/// their lagged levels net of the short run (Johansen, 1995, theorem 13.5).
template <Real T>
Matrix<T> beta_errors(const System<T>& system, const std::vector<Index>& free_rows, T inflation) {
  const Design& design = system.design;
  Matrix<T> levels(design.long_run, std::ssize(free_rows));
  for (Index i = 0; i < levels.cols(); ++i) {
    levels.col(i) = system.factor.col(design.short_run + free_rows[i])
                        .segment(design.short_run, design.long_run);
  }
  const Vector<T> of_row = unit_errors(levels);
  const Vector<T> of_relation = unit_errors<T>(
      divide_by_upper<T>(system.coefficients.bottomRows(system.rank), system.shocks).transpose());
  Matrix<T> errors = Matrix<T>::Zero(design.long_run, system.rank);
  for (Index i = 0; i < levels.cols(); ++i) {
    errors.row(free_rows[i]) = (inflation * of_row(i)) * of_relation.transpose();
  }
  return errors;
}

/// Sets the weights, the likelihood and the covariance, given the orthonormal `directions` in which
/// the long run may act. The covariance is divided by T for a VECM, and by T less the regressors
/// for a VAR.
template <Real T>
void regress(System<T>& system, const Matrix<T>& directions) {
  const Design& design = system.design;
  Matrix<T> explained = system.factor.topRightCorner(design.regressors(), design.targets);
  Matrix<T> left =
      system.factor.bottomRightCorner(design.long_run + design.targets, design.targets);
  const Matrix<T> loadings = directions.transpose().lazyProduct(left.topRows(design.long_run));
  explained.bottomRows(design.long_run) = directions.lazyProduct(loadings);
  left.topRows(design.long_run) -= explained.bottomRows(design.long_run);

  system.weights = solve_upper(system.factor, std::move(explained));
  system.transition = levels_transition(design, system.weights);
  system.shocks = triangular_factor(left);
  system.log_likelihood = concentrated_likelihood(system.shocks, design.targets, system.rows());
  const Index divisor = design.corrects_errors() ? system.rows() : system.degrees_of_freedom();
  system.shocks *= 1 / std::sqrt(static_cast<T>(divisor));
}

/// Sets beta, and the coefficients and standard errors of the regression on its relations.
template <Real T>
void report_coefficients(const Check& check, System<T>& system, const Matrix<T>& directions) {
  const Design& design = system.design;
  const Index count = design.short_run + system.rank;
  // Each weight is its row of `root` times independent errors.
  Matrix<T> root = Matrix<T>::Identity(design.regressors(), count);
  root.bottomRightCorner(design.long_run, system.rank) = directions;
  root = solve_upper(system.factor, std::move(root));

  const Qr<T> rows =
      normalize_relations<T>(check, system, root.bottomRightCorner(design.long_run, system.rank));
  const T inflation = system.inflation();
  const Vector<T> deviations = inflation * system.shocks.colwise().norm().transpose();
  system.coefficients.resize(count, design.targets);
  system.standard_errors.resize(count, design.targets);
  system.regressor_factor.resize(count, count);
  for (Index i = 0; i < count; ++i) {
    // Where beta is the identity, the weights are alpha.
    const Index j =
        i < design.short_run ? i : design.short_run + rows.independent[i - design.short_run];
    system.coefficients.row(i) = system.weights.row(j);
    system.regressor_factor.row(i) = root.row(j);
    system.standard_errors.row(i) = root.row(j).norm() * deviations.transpose();
  }
  system.beta_errors = beta_errors(system, rows.dependent, inflation);
}

/// Without a `rank`, the trace test chooses it.
template <Real T>
System<T> estimate(const Check& check, const Design& design, const Sample<T>& sample,
                   std::optional<Index> rank, double significance,
                   const Inference& inference = {}) {
  System<T> system{.design = design, .sample = sample, .inference = inference};
  system.factor = factorize(check, system.design, sample);
  Svd<T> angles = canonical_angles(system.factor, system.design.long_run, system.design.targets);
  system.cotangents = std::move(angles.values);
  system.rank = rank ? *rank : tested_rank(system, significance);
  const Matrix<T> directions = angles.u.leftCols(system.rank);
  regress(system, directions);
  report_coefficients(check, system, directions);
  check_errors(check, inference.options, system.rows());
  if (inference.options.errors != StandardErrors::classical) {
    set_robust_errors(check, system);
  }
  if (inference.parameter_uncertainty) {
    set_uncertainty(system, directions);
  }
  return system;
}

CREDITCYCLE_INSTANCE(System<double> estimate(const Check&, const Design&, const Sample<double>&,
                                             std::optional<Index>, double, const Inference&));

}  // namespace creditcycle::detail::cointegration
