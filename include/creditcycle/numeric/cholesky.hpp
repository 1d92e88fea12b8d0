#pragma once

#include <creditcycle/core/types.hpp>

#include <cmath>
#include <optional>

namespace creditcycle::detail {

/// Overwrites the lower triangle of a symmetric matrix with L, where A = L L', and allocates
/// nothing. Fails when a pivot is not above `tolerance` times its diagonal entry, so units do not
/// matter.
template <Real T>
bool cholesky_in_place(Matrix<T>& a, double tolerance = 1e-14) {
  const Index size = a.rows();
  for (Index j = 0; j < size; ++j) {
    const T diagonal = a(j, j);
    for (Index k = 0; k < j; ++k) {
      a.col(j).tail(size - j) -= a(j, k) * a.col(k).tail(size - j);
    }
    if (!std::isfinite(a(j, j)) || a(j, j) <= tolerance * std::abs(diagonal)) {
      return false;
    }
    a.col(j).tail(size - j) *= 1 / std::sqrt(a(j, j));
  }
  return true;
}

/// The lower factor, or nothing if `a` is not positive definite.
template <Real T>
std::optional<Matrix<T>> cholesky(Matrix<T> a) {
  if (!cholesky_in_place(a)) {
    return std::nullopt;
  }
  a.template triangularView<Eigen::StrictlyUpper>().setZero();
  return a;
}

/// Overwrites the numbers at `b` with the solution of L L' x = b.
template <Real T>
void cholesky_solve_in_place(const Matrix<T>& lower, T* b) {
  const Index size = lower.rows();
  Eigen::Map<Vector<T>> x(b, size);
  for (Index k = 0; k < size; ++k) {
    x(k) /= lower(k, k);
    x.tail(size - k - 1) -= x(k) * lower.col(k).tail(size - k - 1);
  }
  for (Index k = size - 1; k >= 0; --k) {
    x(k) = (x(k) - lower.col(k).tail(size - k - 1).dot(x.tail(size - k - 1))) / lower(k, k);
  }
}

/// Solves L L' X = B.
template <Real T>
Matrix<T> cholesky_solve(const Matrix<T>& lower, Matrix<T> b) {
  for (Index j = 0; j < b.cols(); ++j) {
    cholesky_solve_in_place(lower, b.col(j).data());
  }
  return b;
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

CREDITCYCLE_INSTANCE(bool cholesky_in_place(Matrix<double>&, double));
CREDITCYCLE_INSTANCE(std::optional<Matrix<double>> cholesky(Matrix<double>));
CREDITCYCLE_INSTANCE(void cholesky_solve_in_place(const Matrix<double>&, double*));
CREDITCYCLE_INSTANCE(Matrix<double> cholesky_solve(const Matrix<double>&, Matrix<double>));
CREDITCYCLE_INSTANCE(std::optional<Matrix<double>> inverse_spd(Matrix<double>));

}  // namespace creditcycle::detail
