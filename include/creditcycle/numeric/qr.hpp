#pragma once

#include <creditcycle/core/types.hpp>

#include <cmath>
#include <utility>
#include <vector>

namespace creditcycle::detail {

/// X = Q R by Householder reflections, over the independent columns of X in their given order.
/// A column is dependent, and set aside, when all but `tolerance` of its length lies in the span of
/// the columns before it. So the units of a column never matter.
template <Real T>
struct Qr {
  /// R on and above the diagonal of the first `rank()` columns; the reflectors below it.
  Matrix<T> packed;
  Vector<T> tau;
  std::vector<Index> independent;
  std::vector<Index> dependent;

  [[nodiscard]] Index rank() const { return std::ssize(independent); }
  [[nodiscard]] bool full_rank() const { return dependent.empty(); }
};

/// Applies reflector `k` to a column that is stored in one piece.
template <Real T>
void reflect(const Qr<T>& qr, Index k, T* column) {
  const Index below = qr.packed.rows() - k - 1;
  const Eigen::Map<const Vector<T>> reflector(&qr.packed(k, k) + 1, below);
  Eigen::Map<Vector<T>> tail(column + k + 1, below);
  const T step = qr.tau(k) * (column[k] + reflector.dot(tail));
  column[k] -= step;
  tail -= step * reflector;
}

/// The Euclidean length, also where the squares would overflow or underflow.
template <Real T>
T length(const T* values, Index count) {
  const Eigen::Map<const Vector<T>> vector(values, count);
  const T plain = vector.norm();
  if (count == 0 || (plain > 1e-140 && plain < 1e140)) {
    return plain;
  }
  const T largest = vector.cwiseAbs().maxCoeff();
  return largest > 0 ? largest * (vector / largest).norm() : 0;
}

template <Real T>
Qr<T> decompose_qr(Matrix<T> x, double tolerance = 1e-12) {
  const Index rows = x.rows();
  const Index columns = x.cols();
  Qr<T> qr{.packed = std::move(x), .tau = Vector<T>(columns), .independent = {}, .dependent = {}};
  qr.independent.reserve(columns);
  for (Index j = 0; j < columns; ++j) {
    const Index k = qr.rank();
    T* column = qr.packed.data() + (j * rows);
    for (Index i = 0; i < k; ++i) {
      reflect(qr, i, column);
    }
    const T rest = length(column + k, rows - k);
    if (rest <= tolerance * length(column, k) || std::isnan(rest)) {
      qr.dependent.push_back(j);
      continue;
    }
    const T diagonal = -std::copysign(rest, column[k]);
    qr.tau(k) = (diagonal - column[k]) / diagonal;
    Eigen::Map<Vector<T>>(column + k + 1, rows - k - 1) *= 1 / (column[k] - diagonal);
    column[k] = diagonal;
    if (j != k) {
      qr.packed.col(k) = qr.packed.col(j);
    }
    qr.independent.push_back(j);
  }
  return qr;
}

/// Q' y, with all the rows of y.
template <Real T>
Matrix<T> apply_qt(const Qr<T>& qr, Matrix<T> y) {
  for (Index j = 0; j < y.cols(); ++j) {
    for (Index k = 0; k < qr.rank(); ++k) {
      reflect(qr, k, &y(0, j));
    }
  }
  return y;
}

/// Q y, for y with as many rows as X.
template <Real T>
Matrix<T> apply_q(const Qr<T>& qr, Matrix<T> y) {
  for (Index j = 0; j < y.cols(); ++j) {
    for (Index k = qr.rank() - 1; k >= 0; --k) {
      reflect(qr, k, &y(0, j));
    }
  }
  return y;
}

/// Rank x rank, upper triangular.
template <Real T>
Matrix<T> r_factor(const Qr<T>& qr) {
  return qr.packed.topLeftCorner(qr.rank(), qr.rank()).template triangularView<Eigen::Upper>();
}

/// Rows x rank, with orthonormal columns.
template <Real T>
Matrix<T> q_factor(const Qr<T>& qr) {
  return apply_q<T>(qr, Matrix<T>::Identity(qr.packed.rows(), qr.rank()));
}

/// Solves U b = y, where U is the upper triangle of the leading block of `upper` that fits y.
template <Real T>
Matrix<T> solve_upper(const Matrix<T>& upper, Matrix<T> y) {
  for (Index j = 0; j < y.cols(); ++j) {
    for (Index k = y.rows() - 1; k >= 0; --k) {
      const T solved = y(k, j) /= upper(k, k);
      for (Index i = 0; i < k; ++i) {
        y(i, j) -= solved * upper(i, k);
      }
    }
  }
  return y;
}

/// Spreads rows that belong to the independent columns over all columns, with 0 for the others.
template <Real T>
Matrix<T> for_all_columns(const Qr<T>& qr, const Matrix<T>& rows) {
  Matrix<T> all = Matrix<T>::Zero(qr.packed.cols(), rows.cols());
  for (Index k = 0; k < qr.rank(); ++k) {
    all.row(qr.independent[k]) = rows.row(k);
  }
  return all;
}

/// The least-squares coefficients of each column of y; 0 for a dependent column of X. For a square
/// X of full rank, this solves X b = y.
template <Real T>
Matrix<T> solve(const Qr<T>& qr, const Matrix<T>& y) {
  return for_all_columns(qr, solve_upper<T>(qr.packed, apply_qt(qr, y).topRows(qr.rank())));
}

/// What least squares leaves of each column of y.
template <Real T>
Matrix<T> residuals(const Qr<T>& qr, const Matrix<T>& y) {
  Matrix<T> rotated = apply_qt(qr, y);
  rotated.topRows(qr.rank()).setZero();
  return apply_q(qr, std::move(rotated));
}

/// The inverse of X'X, with zeros in the rows and columns of dependent columns.
template <Real T>
Matrix<T> inverse_gram(const Qr<T>& qr) {
  const Matrix<T> root =
      for_all_columns(qr, solve_upper<T>(qr.packed, Matrix<T>::Identity(qr.rank(), qr.rank())));
  return root.lazyProduct(root.transpose());
}

CREDITCYCLE_INSTANCE(Qr<double> decompose_qr(Matrix<double>, double));
CREDITCYCLE_INSTANCE(Matrix<double> apply_qt(const Qr<double>&, Matrix<double>));
CREDITCYCLE_INSTANCE(Matrix<double> apply_q(const Qr<double>&, Matrix<double>));
CREDITCYCLE_INSTANCE(Matrix<double> r_factor(const Qr<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> q_factor(const Qr<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> solve_upper(const Matrix<double>&, Matrix<double>));
CREDITCYCLE_INSTANCE(Matrix<double> solve(const Qr<double>&, const Matrix<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> residuals(const Qr<double>&, const Matrix<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> inverse_gram(const Qr<double>&));

}  // namespace creditcycle::detail
