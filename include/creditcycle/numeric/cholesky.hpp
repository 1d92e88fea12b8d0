#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/cholesky_kernel.hpp>
#include <creditcycle/numeric/columns.hpp>

#include <cmath>
#include <optional>

namespace creditcycle::detail {

/// A pivot below this share of its diagonal entry is rounding.
inline constexpr double pivot_tolerance = 1e-14;

/// Overwrites the lower triangle of a symmetric matrix, whose columns are `stride` apart, with L,
/// where A = L L'. Fails when a pivot is not above `tolerance` times its diagonal entry, so units
/// do not matter. That column of L is then 0, and the others are still computed.
template <Real T>
bool cholesky_in_place(T* a, Index size, Index stride, double tolerance = pivot_tolerance) {
  bool definite = true;
  factor_lower_triangle<T>(
      size, [a, stride](Index i, Index j) -> T& { return a[i + (j * stride)]; },
      [&definite, tolerance](T& diagonal, T rest) {
        const bool positive = std::isfinite(rest) && rest > tolerance * std::abs(diagonal);
        definite = definite && positive;
        diagonal = positive ? std::sqrt(rest) : 0;
        return positive ? 1 / diagonal : 0;
      });
  return definite;
}

template <Real T>
bool cholesky_in_place(Matrix<T>& a, double tolerance = pivot_tolerance) {
  return cholesky_in_place(a.data(), a.rows(), a.rows(), tolerance);
}

template <Real T>
void clear_upper_triangle(Matrix<T>& a) {
  for (Index j = 1; j < a.cols(); ++j) {
    for (Index i = 0; i < j; ++i) {
      a(i, j) = 0;
    }
  }
}

/// The lower factor, or nothing if `a` is not positive definite.
template <Real T>
std::optional<Matrix<T>> cholesky(Matrix<T> a) {
  if (!cholesky_in_place(a)) {
    return std::nullopt;
  }
  clear_upper_triangle(a);
  return a;
}

/// The lower factor of a covariance that may be singular. A variable that those before it
/// determine, or whose variance is NaN, gets a column of zeros.
template <Real T>
Matrix<T> semidefinite_cholesky(Matrix<T> a, double tolerance = pivot_tolerance) {
  cholesky_in_place(a, tolerance);
  clear_upper_triangle(a);
  return a;
}

/// Overwrites `b` with the solution of L x = b.
template <Real T>
void solve_lower_in_place(const T* lower, Index size, Index stride, T* b) {
  for (Index k = 0; k < size; ++k) {
    const T* const column = lower + (k * stride);
    const T solved = b[k] / column[k];
    b[k] = solved;
    for (Index i = k + 1; i < size; ++i) {
      b[i] -= solved * column[i];
    }
  }
}

/// Overwrites `b` with the solution of L' x = b.
template <Real T>
void solve_transposed_in_place(const T* lower, Index size, Index stride, T* b) {
  for (Index k = size - 1; k >= 0; --k) {
    const T* const column = lower + (k * stride);
    T rest = b[k];
    // The newest unknown comes last, so that the sum need not wait for it.
    for (Index i = size - 1; i > k; --i) {
      rest -= column[i] * b[i];
    }
    b[k] = rest / column[k];
  }
}

/// Overwrites `b` with the solution of L L' x = b.
template <Real T>
void cholesky_solve_in_place(const T* lower, Index size, Index stride, T* b) {
  solve_lower_in_place(lower, size, stride, b);
  solve_transposed_in_place(lower, size, stride, b);
}

template <Real T>
void cholesky_solve_in_place(const Matrix<T>& lower, T* b) {
  cholesky_solve_in_place(lower.data(), lower.rows(), lower.rows(), b);
}

/// Solves L L' X = B.
template <Real T>
Matrix<T> cholesky_solve(const Matrix<T>& lower, Matrix<T> b) {
  for (Index j = 0; j < b.cols(); ++j) {
    cholesky_solve_in_place(lower, b.data() + (j * b.rows()));
  }
  return b;
}

/// Overwrites B with the solution of X L L' = B, which is a system for each of its `rows` rows. Its
/// columns are `stride` apart.
template <Real T>
void cholesky_solve_rows(const Matrix<T>& lower, T* b, Index rows, Index stride) {
  const Index size = lower.rows();
  for (Index j = 0; j < size; ++j) {
    for (Index k = 0; k < j; ++k) {
      subtract_multiple(lower(j, k), b + (k * stride), b + (j * stride), rows);
    }
    multiply_by(1 / lower(j, j), b + (j * stride), rows);
  }
  for (Index j = size - 1; j >= 0; --j) {
    for (Index k = j + 1; k < size; ++k) {
      subtract_multiple(lower(k, j), b + (k * stride), b + (j * stride), rows);
    }
    multiply_by(1 / lower(j, j), b + (j * stride), rows);
  }
}

/// The inverse of a symmetric matrix, or nothing if it is not positive definite.
template <Real T>
std::optional<Matrix<T>> inverse_spd(Matrix<T> a) {
  if (!cholesky_in_place(a)) {
    return std::nullopt;
  }
  return cholesky_solve<T>(a, Matrix<T>::Identity(a.rows(), a.rows()));
}

/// log det(L L').
template <Real T>
T cholesky_log_determinant(const Matrix<T>& lower) {
  T sum = 0;
  for (Index k = 0; k < lower.rows(); ++k) {
    sum += 2 * std::log(std::abs(lower(k, k)));
  }
  return sum;
}

CREDITCYCLE_INSTANCE(bool cholesky_in_place(double*, Index, Index, double));
CREDITCYCLE_INSTANCE(std::optional<Matrix<double>> cholesky(Matrix<double>));
CREDITCYCLE_INSTANCE(Matrix<double> cholesky_solve(const Matrix<double>&, Matrix<double>));
CREDITCYCLE_INSTANCE(std::optional<Matrix<double>> inverse_spd(Matrix<double>));

}  // namespace creditcycle::detail
