#pragma once

#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail {

/// Rows that are reflected together, and of which a block holds a whole number.
inline constexpr Index row_group = 8;

/// Subtracts `step` times `reflector` from `column`, and returns the product of the result with
/// `next`, which may be the column itself. One pass so serves two reflections.
template <Real T>
T reflect_and_project(T* column, T step, const T* reflector, const T* next, Index rows) {
  using Group = Eigen::Array<T, row_group, 1>;
  Group sum = Group::Zero();
  for (Index i = 0; i < rows; i += row_group) {
    const Group rest =
        Eigen::Map<const Group>(column + i) - (step * Eigen::Map<const Group>(reflector + i));
    Eigen::Map<Group>(column + i) = rest;
    sum += rest * Eigen::Map<const Group>(next + i);
  }
  return sum.sum();
}

/// Replaces the triangle `upper` by that of [upper; block], with one Householder reflection a
/// column. It destroys the block. `products` is workspace, one number a column.
template <Real T>
void absorb_rows(Matrix<T>& upper, Eigen::Map<Matrix<T>> block, T* products) {
  const Index rows = block.rows();
  for (Index k = 0; k < block.cols(); ++k) {
    products[k] = block.col(k).dot(block.col(0));
  }
  for (Index j = 0; j < block.cols(); ++j) {
    const T diagonal = upper(j, j);
    const T length = std::sqrt((diagonal * diagonal) + products[j]);
    const T head = diagonal + length;
    const T shrink = length > 0 ? 1 / length : 0;
    const T weight = length > 0 ? 1 / head : 0;
    upper(j, j) = length;
    for (Index k = j + 1; k < block.cols(); ++k) {
      const T before = upper(j, k);
      const T after = length > 0 ? ((diagonal * before) + products[k]) * shrink : before;
      upper(j, k) = after;
      products[k] = reflect_and_project(&block(0, k), (before + after) * weight, &block(0, j),
                                        &block(0, j + 1), rows);
    }
  }
}

/// The R of X = Q R, with no negative diagonal entry, for a tall X that is never stored:
/// `fill(first, block)` writes its rows from `first` on, a cache's worth at a time. The squares of
/// the entries must neither overflow nor underflow.
template <Real T, std::invocable<Index, Eigen::Ref<Matrix<T>>> Fill>
Matrix<T> triangular_factor(Index rows, Index columns, const Fill& fill) {
  constexpr Index block_rows = 16 * row_group;
  const auto padded = [](Index count) { return (count + row_group - 1) / row_group * row_group; };
  Matrix<T> upper = Matrix<T>::Zero(columns, columns);
  Vector<T> storage((padded((std::min)(rows, block_rows)) + 1) * columns);
  for (Index first = 0; first < rows; first += block_rows) {
    const Index count = (std::min)(rows - first, block_rows);
    Eigen::Map<Matrix<T>> block(storage.data(), padded(count), columns);
    if (count < block.rows()) {
      block.template bottomRows<row_group>().setZero();
    }
    fill(first, Eigen::Ref<Matrix<T>>(block.topRows(count)));
    absorb_rows(upper, block, storage.data() + block.size());
  }
  return upper;
}

template <Real T>
Matrix<T> triangular_factor(const Matrix<T>& x) {
  return triangular_factor<T>(x.rows(), x.cols(), [&x](Index first, Eigen::Ref<Matrix<T>> block) {
    block = x.middleRows(first, block.rows());
  });
}

/// A U^-1, where U is the upper triangle of the trailing block of `upper` that fits A.
template <Real T>
Matrix<T> divide_by_upper(Matrix<T> a, const Matrix<T>& upper) {
  const Index first = upper.cols() - a.cols();
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index k = 0; k < j; ++k) {
      a.col(j) -= upper(first + k, first + j) * a.col(k);
    }
    a.col(j) *= 1 / upper(first + j, first + j);
  }
  return a;
}

CREDITCYCLE_INSTANCE(Matrix<double> triangular_factor(const Matrix<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> divide_by_upper(Matrix<double>, const Matrix<double>&));

}  // namespace creditcycle::detail
