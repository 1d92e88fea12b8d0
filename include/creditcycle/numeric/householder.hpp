#pragma once

// The QR decomposition on plain memory, for callers that own their work arrays.

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/columns.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail {

/// A column with less than this share of its length outside the span of those before it is
/// dependent.
inline constexpr double rank_tolerance = 1e-12;

/// The Euclidean length, also where the squares would overflow or underflow.
template <Real T>
T length(const T* values, Index count) {
  const T plain = std::sqrt(sum_of_products(values, values, count));
  if (std::isnan(plain) || (plain > 1e-140 && plain < 1e140)) {
    return plain;
  }
  T largest = 0;
  for (Index i = 0; i < count; ++i) {
    largest = (std::max)(largest, std::abs(values[i]));
  }
  T squares = 0;
  for (Index i = 0; largest > 0 && i < count; ++i) {
    squares += (values[i] / largest) * (values[i] / largest);
  }
  return largest * std::sqrt(squares);
}

/// The Q of X = Q R as `rank` reflections. `packed` has `rows` rows: R on and above the diagonal,
/// and the reflectors below it.
template <Real T>
struct Reflections {
  const T* packed;
  const T* tau;
  Index rows;
  Index rank;

  /// Overwrites the `rows` numbers at `y` with Q' y.
  void apply_qt(T* y) const {
    for (Index k = 0; k < rank; ++k) {
      reflect(k, y);
    }
  }

  /// Overwrites the `rows` numbers at `y` with Q y.
  void apply_q(T* y) const {
    for (Index k = rank - 1; k >= 0; --k) {
      reflect(k, y);
    }
  }

  void reflect(Index k, T* y) const {
    const T* const reflector = packed + (k * rows) + k + 1;
    const T step = tau[k] * (y[k] + sum_of_products(reflector, y + k + 1, rows - k - 1));
    y[k] -= step;
    subtract_multiple(step, reflector, y + k + 1, rows - k - 1);
  }
};

/// Overwrites the columns at `x` with their decomposition, over the independent ones in their given
/// order. `tau` and `independent`, which gets their numbers, have room for one entry a column.
template <Real T>
Reflections<T> qr_in_place(T* x, Index rows, Index columns, T* tau, Index* independent,
                           double tolerance = rank_tolerance) {
  Reflections<T> q{.packed = x, .tau = tau, .rows = rows, .rank = 0};
  for (Index j = 0; j < columns && q.rank < rows; ++j) {
    const Index k = q.rank;
    T* const column = x + (j * rows);
    q.apply_qt(column);
    const T rest = length(column + k, rows - k);
    if (rest <= tolerance * length(column, k) || std::isnan(rest)) {
      continue;
    }
    const T diagonal = -std::copysign(rest, column[k]);
    tau[k] = (diagonal - column[k]) / diagonal;
    multiply_by(1 / (column[k] - diagonal), column + k + 1, rows - k - 1);
    column[k] = diagonal;
    if (j != k) {
      std::copy_n(column, rows, x + (k * rows));
    }
    independent[q.rank++] = j;
  }
  return q;
}

/// Overwrites `b` with the solution of U x = b, where U's columns are `stride` apart.
template <Real T>
void solve_upper_in_place(const T* upper, Index size, Index stride, T* b) {
  for (Index k = size - 1; k >= 0; --k) {
    const T* const column = upper + (k * stride);
    const T solved = b[k] / column[k];
    b[k] = solved;
    for (Index i = 0; i < k; ++i) {
      b[i] -= solved * column[i];
    }
  }
}

}  // namespace creditcycle::detail
