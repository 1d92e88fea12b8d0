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
#include <creditcycle/numeric/householder.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/scratch.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <algorithm>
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

/// Writes the square roots of the diagonal of (X'X)^-1.
template <Real T>
void unit_errors(const Matrix<T>& x, T* errors) {
  const Matrix<T> upper = triangular_factor(x);
  const Index size = upper.cols();
  // Row i of the triangle's inverse is found in the places of the errors still to come.
  for (Index i = 0; i < size; ++i) {
    T squares = 0;
    for (Index j = i; j < size; ++j) {
      T rest = j == i ? 1 : 0;
      for (Index k = i; k < j; ++k) {
        rest -= errors[k] * upper(k, j);
      }
      errors[j] = rest / upper(j, j);
      squares += errors[j] * errors[j];
    }
    errors[i] = std::sqrt(squares);
  }
}

/// Johansen's normalisation of the relations at the bottom right of `root`: the first independent
/// rows of beta become the identity. Returns the numbers of those rows, and then of the others.
template <Real T>
std::vector<Index> normalize_relations(const Check& check, System<T>& system,
                                       const Matrix<T>& root) {
  const Index first = system.design.short_run;
  const Index rows = system.design.long_run;
  const Index rank = system.rank;
  Scratch<T> scratch((rank * (rows + 1)) + rows);
  T* const row = scratch.data();
  T* const tau = row + rank;
  T* const packed = tau + rows;
  const auto copy_row = [&](Index i, T* to) {
    for (Index k = 0; k < rank; ++k) {
      to[k] = root(first + i, first + k);
    }
  };
  for (Index i = 0; i < rows; ++i) {
    copy_row(i, packed + (i * rank));
  }
  std::vector<Index> order(rows);
  const Reflections<T> q = qr_in_place(packed, rank, rows, tau, order.data());
  check.that(q.rank == rank,
             "the lagged levels explain nothing in some direction; the rank must be lower");
  system.beta = Matrix<T>::Zero(rows, rank);
  for (Index i = 0, bound = 0; i < rows; ++i) {
    if (bound < rank && order[bound] == i) {
      system.beta(i, bound++) = 1;
      continue;
    }
    order[rank + i - bound] = i;
    copy_row(i, row);
    q.apply_qt(row);
    solve_upper_in_place(packed, rank, rank, row);
    for (Index k = 0; k < rank; ++k) {
      system.beta(i, k) = row[k];
    }
  }
  return order;
}

/// The free rows B of beta have covariance (alpha' Sigma^-1 alpha)^-1 (x) (X'X)^-1, where X holds
/// their lagged levels net of the short run (Johansen, 1995, theorem 13.5).
template <Real T>
Matrix<T> beta_errors(const System<T>& system, const Index* free_rows, T inflation) {
  const Design& design = system.design;
  Matrix<T> levels(design.long_run, design.long_run - system.rank);
  for (Index i = 0; i < levels.cols(); ++i) {
    std::copy_n(&system.factor(design.short_run, design.short_run + free_rows[i]), design.long_run,
                column_of(levels, i));
  }
  Scratch<T> scratch(design.long_run);
  T* const of_row = scratch.data();
  T* const of_relation = of_row + levels.cols();
  unit_errors(levels, of_row);
  unit_errors(whitened_alpha(system), of_relation);
  Matrix<T> errors = Matrix<T>::Zero(design.long_run, system.rank);
  for (Index k = 0; k < system.rank; ++k) {
    for (Index i = 0; i < levels.cols(); ++i) {
      errors(free_rows[i], k) = inflation * of_row[i] * of_relation[k];
    }
  }
  return errors;
}

/// Sets the weights, the likelihood and the covariance, given the orthonormal `directions` in which
/// the long run may act. The covariance is divided by T for a VECM, and by T less the regressors
/// for a VAR.
template <Real T>
void regress(System<T>& system, const Matrix<T>& directions) {
  const Design& design = system.design;
  const Index responses = design.regressors();
  Matrix<T> explained = submatrix(system.factor, 0, responses, responses, design.targets);
  Matrix<T> left = submatrix(system.factor, design.short_run, responses,
                             design.long_run + design.targets, design.targets);
  for (Index k = 0; k < design.targets; ++k) {
    T* const whole = column_of(left, k);
    T* const projected = column_of(explained, k) + design.short_run;
    std::fill_n(projected, design.long_run, T{0});
    for (Index j = 0; j < system.rank; ++j) {
      const T loading = sum_of_products(column_of(directions, j), whole, design.long_run);
      subtract_multiple(-loading, column_of(directions, j), projected, design.long_run);
    }
    subtract_multiple(T{1}, projected, whole, design.long_run);
  }
  system.weights = solve_upper(system.factor, std::move(explained));
  system.transition = levels_transition(design, system.weights);
  system.shocks = triangular_factor(left);
  system.log_likelihood = concentrated_likelihood(system.shocks, design.targets, system.rows());
  const Index divisor = design.corrects_errors() ? system.rows() : system.degrees_of_freedom();
  multiply_by(1 / std::sqrt(static_cast<T>(divisor)), system.shocks.data(), system.shocks.size());
}

/// Sets beta, and the coefficients and standard errors of the regression on its relations.
template <Real T>
void report_coefficients(const Check& check, System<T>& system, const Matrix<T>& directions) {
  const Design& design = system.design;
  const Index count = design.short_run + system.rank;
  // Each weight is its row of `root` times independent errors.
  const Matrix<T> root = weights_root(system, directions);
  const std::vector<Index> order = normalize_relations(check, system, root);
  const T inflation = system.inflation();
  Scratch<T> scratch(design.targets);
  T* const deviations = scratch.data();
  for (Index k = 0; k < design.targets; ++k) {
    deviations[k] = inflation * column_length(system.shocks, k);
  }
  system.coefficients.resize(count, design.targets);
  system.standard_errors.resize(count, design.targets);
  system.regressor_factor.resize(count, count);
  for (Index i = 0; i < count; ++i) {
    // Where beta is the identity, the weights are alpha.
    const Index j = i < design.short_run ? i : design.short_run + order[i - design.short_run];
    const T unit_error = row_length(root, j);
    for (Index k = 0; k < design.targets; ++k) {
      system.coefficients(i, k) = system.weights(j, k);
      system.standard_errors(i, k) = unit_error * deviations[k];
    }
    for (Index k = 0; k < count; ++k) {
      system.regressor_factor(i, k) = root(j, k);
    }
  }
  system.beta_errors = beta_errors(system, order.data() + system.rank, inflation);
}

/// Without a `rank`, the trace test chooses it.
template <Real T>
// NOLINTNEXTLINE(performance-unnecessary-value-param): the design is moved into the system.
System<T> estimate(const Check& check, Design design, Sample<T> sample, std::optional<Index> rank,
                   double significance, const Inference& inference = {}) {
  System<T> system{
      .design = std::move(design), .sample = std::move(sample), .inference = inference};
  system.factor = factorize(check, system.design, system.sample);
  Svd<T> angles = canonical_angles(system.factor, system.design.long_run, system.design.targets);
  system.cotangents = std::move(angles.values);
  system.rank = rank ? *rank : tested_rank(system, significance);
  const Matrix<T> directions = submatrix(angles.vectors, 0, 0, system.design.long_run, system.rank);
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

CREDITCYCLE_INSTANCE(System<double> estimate(const Check&, Design, Sample<double>,
                                             std::optional<Index>, double, const Inference&));

}  // namespace creditcycle::detail::cointegration
