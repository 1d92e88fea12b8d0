#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/householder.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/scratch.hpp>

#include <algorithm>
#include <array>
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
  [[nodiscard]] Reflections<T> reflections() const {
    return {.packed = packed.data(), .tau = tau.data(), .rows = packed.rows(), .rank = rank()};
  }
};

template <Real T>
Qr<T> decompose_qr(Matrix<T> x, double tolerance = rank_tolerance) {
  const Index rows = x.rows();
  const Index columns = x.cols();
  Qr<T> qr{.packed = std::move(x),
           .tau = Vector<T>(columns),
           .independent = std::vector<Index>(columns),
           .dependent = {}};
  const Reflections<T> q =
      qr_in_place(qr.packed.data(), rows, columns, qr.tau.data(), qr.independent.data(), tolerance);
  qr.independent.erase(qr.independent.begin() + q.rank, qr.independent.end());
  qr.dependent = std::vector<Index>(columns - q.rank);
  for (Index j = 0, k = 0; j < columns; ++j) {
    if (k < q.rank && qr.independent[k] == j) {
      ++k;
    } else {
      qr.dependent[j - k] = j;
    }
  }
  return qr;
}

/// Q' y, with all the rows of y.
template <Real T>
Matrix<T> apply_qt(const Qr<T>& qr, Matrix<T> y) {
  for (Index j = 0; j < y.cols(); ++j) {
    qr.reflections().apply_qt(y.data() + (j * y.rows()));
  }
  return y;
}

/// Q y, for y with as many rows as X.
template <Real T>
Matrix<T> apply_q(const Qr<T>& qr, Matrix<T> y) {
  for (Index j = 0; j < y.cols(); ++j) {
    qr.reflections().apply_q(y.data() + (j * y.rows()));
  }
  return y;
}

/// Rank x rank, upper triangular.
template <Real T>
Matrix<T> r_factor(const Qr<T>& qr) {
  Matrix<T> upper = Matrix<T>::Zero(qr.rank(), qr.rank());
  for (Index j = 0; j < qr.rank(); ++j) {
    std::copy_n(&qr.packed(0, j), j + 1, &upper(0, j));
  }
  return upper;
}

/// Rows x rank, with orthonormal columns.
template <Real T>
Matrix<T> q_factor(const Qr<T>& qr) {
  Matrix<T> q = Matrix<T>::Zero(qr.packed.rows(), qr.rank());
  // The reflections after the j-th leave the j-th unit vector as it is.
  Reflections<T> first = qr.reflections();
  for (Index j = 0; j < q.cols(); ++j) {
    q(j, j) = 1;
    first.rank = j + 1;
    first.apply_q(&q(0, j));
  }
  return q;
}

/// Solves U b = y, where U is the upper triangle of the leading block of `upper` that fits y.
template <Real T>
Matrix<T> solve_upper(const Matrix<T>& upper, Matrix<T> y) {
  // Several columns of y are solved at once, one to a lane.
  using P = Lanes<T, 4>;
  const Index size = y.rows();
  Scratch<T> scratch(size * P::size);
  T* const rows = scratch.data();
  for (Index first = 0; first < y.cols(); first += P::size) {
    // The last column also fills the lanes that are left over.
    const auto column = [&](Index lane) {
      return column_of(y, (std::min)(first + lane, y.cols() - 1));
    };
    const std::array<T*, P::size> b{column(0), column(1), column(2), column(3)};
    for (Index i = 0; i < size; ++i) {
      T* const row = rows + (i * P::size);
      row[0] = b[0][i];
      row[1] = b[1][i];
      row[2] = b[2][i];
      row[3] = b[3][i];
    }
    for (Index k = size - 1; k >= 0; --k) {
      const T* const above = column_of(upper, k);
      const P solved = P::load(rows + (k * P::size)) / above[k];
      for (Index i = k - 1; i >= 0; --i) {
        (P::load(rows + (i * P::size)) - (above[i] * solved)).store(rows + (i * P::size));
      }
      b[0][k] = solved[0];
      b[1][k] = solved[1];
      b[2][k] = solved[2];
      b[3][k] = solved[3];
    }
  }
  return y;
}

/// Spreads rows that belong to the independent columns over all columns, with 0 for the others.
template <Real T>
Matrix<T> for_all_columns(const Qr<T>& qr, const Matrix<T>& rows) {
  Matrix<T> all = Matrix<T>::Zero(qr.packed.cols(), rows.cols());
  for (Index j = 0; j < rows.cols(); ++j) {
    for (Index k = 0; k < qr.rank(); ++k) {
      all(qr.independent[k], j) = rows(k, j);
    }
  }
  return all;
}

/// The least-squares coefficients of each column of y; 0 for a dependent column of X. For a square
/// X of full rank, this solves X b = y.
template <Real T>
Matrix<T> solve(const Qr<T>& qr, const Matrix<T>& y) {
  Matrix<T> rotated = apply_qt(qr, y);
  for (Index j = 0; j < y.cols(); ++j) {
    solve_upper_in_place(qr.packed.data(), qr.rank(), y.rows(), rotated.data() + (j * y.rows()));
  }
  return for_all_columns(qr, rotated);
}

/// What least squares leaves of each column of y.
template <Real T>
Matrix<T> residuals(const Qr<T>& qr, const Matrix<T>& y) {
  Matrix<T> rotated = apply_qt(qr, y);
  for (Index j = 0; j < y.cols(); ++j) {
    std::fill_n(rotated.data() + (j * y.rows()), qr.rank(), T{0});
  }
  return apply_q(qr, std::move(rotated));
}

/// The inverse of X'X, with zeros in the rows and columns of dependent columns.
template <Real T>
Matrix<T> inverse_gram(const Qr<T>& qr) {
  const Matrix<T> root =
      for_all_columns(qr, solve_upper<T>(qr.packed, Matrix<T>::Identity(qr.rank(), qr.rank())));
  return gram_of(transpose_of(root));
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
