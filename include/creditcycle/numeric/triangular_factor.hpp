#pragma once

// The R of a QR decomposition without its Q. It stands beside `decompose_qr` because it never holds
// more than a block of the rows, and is faster: see bench/decompositions.cpp.

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/scratch.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>

namespace creditcycle::detail {

/// Some rows of a matrix, for a caller to write.
template <Real T>
using RowBlock = Eigen::Map<Matrix<T>, Eigen::Unaligned, Eigen::OuterStride<>>;

/// The columns that are reflected in one pass, which hides the latency of their sums.
inline constexpr int column_group = 4;

/// Subtracts `steps` times `reflector` from a group of columns, and leaves in `products` their
/// products with `next`, which may be the first of them. One pass so serves two reflections.
template <Real T>
CREDITCYCLE_INLINE void reflect_and_project(T* columns, Index rows, const T* steps,
                                            const T* reflector, const T* next, T* products) {
  using P = Lanes<T>;
  struct Column {
    T* values;
    P step;
    P sum{};

    CREDITCYCLE_INLINE P reflect(Index i, const P& along) const {
      const P rest = P::load(values + i) - (step * along);
      rest.store(values + i);
      return rest;
    }
  };
  Column first{columns, steps[0]};
  Column second{columns + rows, steps[1]};
  Column third{columns + (2 * rows), steps[2]};
  Column fourth{columns + (3 * rows), steps[3]};
  for (Index i = 0; i < rows; i += P::size) {
    const P along = P::load(reflector + i);
    const P rest = first.reflect(i, along);
    const P onto = P::load(next + i);
    first.sum += rest * onto;
    second.sum += second.reflect(i, along) * onto;
    third.sum += third.reflect(i, along) * onto;
    fourth.sum += fourth.reflect(i, along) * onto;
  }
  products[0] = first.sum.sum();
  products[1] = second.sum.sum();
  products[2] = third.sum.sum();
  products[3] = fourth.sum.sum();
}

/// Replaces the triangle `upper` by that of [upper; block], with one Householder reflection a
/// column. It destroys the block, whose `rows` fill whole lanes and whose columns are followed by
/// zeros to complete a group. `work` has room for two numbers for each of those columns.
template <Real T>
void absorb_rows(Matrix<T>& upper, T* block, Index rows, T* work) {
  // A smaller square has lost digits to underflow, and would give no true reflection.
  constexpr T least_square = (std::numeric_limits<T>::min)() / std::numeric_limits<T>::epsilon();
  const Index columns = upper.cols();
  T* const products = work;
  T* const steps = work + columns + column_group - 1;
  std::fill_n(work, 2 * (columns + column_group - 1), T{0});
  for (Index k = 0; k < columns; k += column_group) {
    // Steps of 0 change nothing, so this only finds the products with the first column.
    reflect_and_project(block + (k * rows), rows, steps + k, block, block, products + k);
  }
  for (Index j = 0; j < columns; ++j) {
    const T diagonal = upper(j, j);
    const T square = (diagonal * diagonal) + products[j];
    const T length = std::sqrt(square);
    const T shrink = 1 / length;
    if (square < least_square) {
      std::fill(steps + j, steps + columns, T{0});
    } else if (diagonal == 0) {
      // In an empty row of the triangle, the next pass need not wait for the square root.
      const T weight = 1 / square;
      upper(j, j) = length;
      for (Index k = j + 1; k < columns; ++k) {
        upper(j, k) = products[k] * shrink;
      }
      for (Index k = j + 1; k < columns; k += column_group) {
        (weight * Lanes<T, column_group>::load(products + k)).store(steps + k);
      }
    } else {
      const T weight = 1 / (diagonal + length);
      upper(j, j) = length;
      for (Index k = j + 1; k < columns; ++k) {
        const T before = upper(j, k);
        const T after = ((diagonal * before) + products[k]) * shrink;
        upper(j, k) = after;
        steps[k] = (before + after) * weight;
      }
    }
    const T* const reflector = block + (j * rows);
    for (Index k = j + 1; k < columns; k += column_group) {
      reflect_and_project(block + (k * rows), rows, steps + k, reflector, reflector + rows,
                          products + k);
    }
  }
}

/// The R of X = Q R, with no negative diagonal entry, for a tall X that is never stored:
/// `fill(first, block)` writes its rows from `first` on, a cache's worth at a time. The squares of
/// the entries must neither overflow nor underflow.
template <Real T, std::invocable<Index, RowBlock<T>> Fill>
Matrix<T> triangular_factor(Index rows, Index columns, const Fill& fill) {
  using P = Lanes<T>;
  // Not a power of two, which would put the columns into the same sets of the cache.
  constexpr Index block_rows = 120;
  const Index width = columns + column_group - 1;
  const Index longest = rounded_up((std::min)(rows, block_rows), P::size);
  Matrix<T> upper = Matrix<T>::Zero(columns, columns);
  Scratch<T> scratch((longest + 2) * width);
  T* const block = scratch.data();
  for (Index first = 0; first < rows; first += block_rows) {
    const Index count = (std::min)(rows - first, block_rows);
    const Index padded = rounded_up(count, P::size);
    for (Index j = 1; j <= columns; ++j) {
      P{}.store(block + (j * padded) - P::size);
    }
    std::fill(block + (columns * padded), block + (width * padded), T{0});
    fill(first, RowBlock<T>(block, count, columns, Eigen::OuterStride<>(padded)));
    absorb_rows(upper, block, padded, block + (longest * width));
  }
  return upper;
}

template <Real T>
Matrix<T> triangular_factor(const Matrix<T>& x) {
  return triangular_factor<T>(x.rows(), x.cols(), [&x](Index first, RowBlock<T> block) {
    for (Index j = 0; j < x.cols(); ++j) {
      std::copy_n(&x(first, j), block.rows(), column_of(block, j));
    }
  });
}

/// A U^-1, where U is the upper triangle of the trailing block of `upper` that fits A.
template <Real T>
Matrix<T> divide_by_upper(Matrix<T> a, const Matrix<T>& upper) {
  const Index first = upper.cols() - a.cols();
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index k = 0; k < j; ++k) {
      subtract_multiple(upper(first + k, first + j), column_of(a, k), column_of(a, j), a.rows());
    }
    multiply_by(1 / upper(first + j, first + j), column_of(a, j), a.rows());
  }
  return a;
}

CREDITCYCLE_INSTANCE(Matrix<double> triangular_factor(const Matrix<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> divide_by_upper(Matrix<double>, const Matrix<double>&));

}  // namespace creditcycle::detail
