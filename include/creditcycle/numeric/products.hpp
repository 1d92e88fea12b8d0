#pragma once

// Whole-matrix operations as functions. Each shape of Eigen expression is compiled anew, at up to a
// tenth of a second in every user's file; these are compiled once.

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/columns.hpp>

#include <cmath>

namespace creditcycle::detail {

/// Where column j starts, also in a matrix without rows.
template <Dense Plain>
auto column_of(Plain& a, Index j) {
  return a.data() + (j * a.outerStride());
}

/// A copy of the block of `a` that starts at (`row`, `column`).
template <Real T>
Matrix<T> submatrix(const Matrix<T>& a, Index row, Index column, Index rows, Index columns) {
  Matrix<T> part(rows, columns);
  for (Index j = 0; j < columns; ++j) {
    for (Index i = 0; i < rows; ++i) {
      part(i, j) = a(row + i, column + j);
    }
  }
  return part;
}

/// Overwrites the block of `a` that starts at (`row`, `column`).
template <Real T>
void set_submatrix(Matrix<T>& a, Index row, Index column, const Matrix<T>& part) {
  for (Index j = 0; j < part.cols(); ++j) {
    for (Index i = 0; i < part.rows(); ++i) {
      a(row + i, column + j) = part(i, j);
    }
  }
}

template <Real T>
Matrix<T> transpose_of(const Matrix<T>& a) {
  Matrix<T> result(a.cols(), a.rows());
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) {
      result(j, i) = a(i, j);
    }
  }
  return result;
}

template <Real T>
Matrix<T> multiple_of(T scale, Matrix<T> a) {
  multiply_by(scale, a.data(), a.size());
  return a;
}

/// A B.
template <Real T>
Matrix<T> matrix_product(const Matrix<T>& a, const Matrix<T>& b) {
  Matrix<T> result = Matrix<T>::Zero(a.rows(), b.cols());
  for (Index j = 0; j < b.cols(); ++j) {
    for (Index k = 0; k < a.cols(); ++k) {
      subtract_multiple(-b(k, j), column_of(a, k), column_of(result, j), a.rows());
    }
  }
  return result;
}

/// A'A, which is exactly symmetric.
template <Real T>
Matrix<T> gram_of(const Matrix<T>& a) {
  Matrix<T> result(a.cols(), a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i <= j; ++i) {
      result(i, j) = result(j, i) = sum_of_products(column_of(a, i), column_of(a, j), a.rows());
    }
  }
  return result;
}

template <Real T>
T column_length(const Matrix<T>& a, Index j) {
  return std::sqrt(sum_of_products(column_of(a, j), column_of(a, j), a.rows()));
}

template <Real T>
T row_length(const Matrix<T>& a, Index i) {
  T squares = 0;
  for (Index j = 0; j < a.cols(); ++j) {
    squares += a(i, j) * a(i, j);
  }
  return std::sqrt(squares);
}

}  // namespace creditcycle::detail
