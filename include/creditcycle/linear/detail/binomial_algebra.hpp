#pragma once

#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cstddef>
#include <span>

// The linear algebra of the count models, on a few vectorised loops. Their matrices are thin, so
// Eigen's blocked products gain nothing, and each distinct expression slows every user's build.
namespace creditcycle::detail::binomial {

template <Dense Plain>
std::span<const double> column(const Plain& values, Index j = 0) {
  return {values.data() + (j * values.rows()), static_cast<std::size_t>(values.rows())};
}

template <Dense Plain>
std::span<double> column(Plain& values, Index j = 0) {
  return {values.data() + (j * values.rows()), static_cast<std::size_t>(values.rows())};
}

template <Real T = double>
Eigen::Map<const Vector<T>> as_vector(std::span<const double> x) {
  return {x.data(), static_cast<Index>(x.size())};
}

template <Real T = double>
T dot(std::span<const double> x, std::span<const double> y) {
  return as_vector<T>(x).dot(as_vector<T>(y));
}

/// y += scale x, over the length of y.
template <Real T = double>
void add_scaled(double scale, std::span<const double> x, std::span<double> y) {
  Eigen::Map<Vector<T>>(y.data(), std::ssize(y)) += scale * as_vector<T>(x.first(y.size()));
}

/// z += scale x y, entry by entry, over the length of z.
template <Real T = double>
void add_products(double scale, std::span<const double> x, std::span<const double> y,
                  std::span<double> z) {
  Eigen::Map<Vector<T>>(z.data(), std::ssize(z)) +=
      scale * as_vector<T>(x.first(z.size())).cwiseProduct(as_vector<T>(y.first(z.size())));
}

template <Real T = double>
T largest_magnitude(std::span<const double> x) {
  return as_vector<T>(x).cwiseAbs().maxCoeff();
}

/// A B, for a matrix or a vector B.
template <Real T, Dense Plain>
Plain product(const Matrix<T>& a, const Plain& b) {
  Plain result = Plain::Zero(a.rows(), b.cols());
  for (Index j = 0; j < b.cols(); ++j) {
    for (Index k = 0; k < a.cols(); ++k) {
      if (b(k, j) != 0) {
        add_scaled<T>(b(k, j), column(a, k), column(result, j));
      }
    }
  }
  return result;
}

/// A'B, for a matrix or a vector B.
template <Real T, Dense Plain>
Plain cross_product(const Matrix<T>& a, const Plain& b) {
  Plain result = Plain::Zero(a.cols(), b.cols());
  for (Index j = 0; j < b.cols(); ++j) {
    for (Index i = 0; i < a.cols(); ++i) {
      result(i, j) = dot<T>(column(a, i), column(b, j));
    }
  }
  return result;
}

template <Real T>
Matrix<T> transposed(const Matrix<T>& a) {
  Matrix<T> result(a.cols(), a.rows());
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) {
      result(j, i) = a(i, j);
    }
  }
  return result;
}

/// J C J'.
template <Real T>
Matrix<T> sandwich(const Matrix<T>& jacobian, const Matrix<T>& covariance) {
  return product(product(jacobian, covariance), transposed(jacobian));
}

/// A copy of the block of `a` that starts at (row, col).
template <Real T>
Matrix<T> block_of(const Matrix<T>& a, Index row, Index col, Index rows, Index cols) {
  Matrix<T> result(rows, cols);
  for (Index j = 0; j < cols; ++j) {
    std::copy_n(column(a, col + j).begin() + row, rows, column(result, j).begin());
  }
  return result;
}

/// Adds scale B to the block of `a` that starts at (row, col).
template <Real T>
void add_block(double scale, const Matrix<T>& b, Matrix<T>& a, Index row = 0, Index col = 0) {
  for (Index j = 0; j < b.cols(); ++j) {
    add_scaled<T>(scale, column(b, j), column(a, col + j).subspan(row, b.rows()));
  }
}

template <Real T = double>
Vector<T> copy_of(std::span<const double> x) {
  Vector<T> result(std::ssize(x));
  std::copy(x.begin(), x.end(), result.data());
  return result;
}

}  // namespace creditcycle::detail::binomial
