#pragma once

// The library's one Cholesky factorisation. Its entries are numbers, or lanes that hold the same
// entry of several small matrices.

#include <creditcycle/core/types.hpp>

#include <concepts>
#include <type_traits>

namespace creditcycle::detail {

template <class P>
concept MatrixEntry = std::copyable<P> && requires(P a, const P b) {
  a -= b * b;
  a *= b;
};

/// Overwrites the lower triangle `a(i, j)` of a symmetric matrix with L, where A = L L'.
/// `pivot(diagonal, rest)` is given a diagonal entry of A and what the earlier columns leave of it.
/// It overwrites the entry, and returns 1 / sqrt(rest), or 0 to drop the column.
template <MatrixEntry P, std::invocable<Index, Index> Entry, std::invocable<P&, const P&> Pivot>
void factor_lower_triangle(Index size, const Entry& a, const Pivot& pivot) {
  for (Index j = 0; j < size; ++j) {
    P rest = a(j, j);
    for (Index k = 0; k < j; ++k) {
      rest -= a(j, k) * a(j, k);
    }
    const P scale = pivot(a(j, j), rest);
    Index i = j + 1;
    if constexpr (std::is_floating_point_v<P>) {
      // A dropped column may hold NaN, which must not reach the others.
      if (scale == 0) {
        for (; i < size; ++i) {
          a(i, j) = 0;
        }
        continue;
      }
      // Four rows of plain numbers fill a vector register, as one row of lanes does.
      for (; size - i >= 4; i += 4) {
        P first = a(i, j);
        P second = a(i + 1, j);
        P third = a(i + 2, j);
        P fourth = a(i + 3, j);
        for (Index k = 0; k < j; ++k) {
          const P factor = a(j, k);
          first -= a(i, k) * factor;
          second -= a(i + 1, k) * factor;
          third -= a(i + 2, k) * factor;
          fourth -= a(i + 3, k) * factor;
        }
        a(i, j) = first * scale;
        a(i + 1, j) = second * scale;
        a(i + 2, j) = third * scale;
        a(i + 3, j) = fourth * scale;
      }
    }
    for (; i < size; ++i) {
      rest = a(i, j);
      for (Index k = 0; k < j; ++k) {
        rest -= a(i, k) * a(j, k);
      }
      a(i, j) = rest * scale;
    }
  }
}

/// Where entry (i, j) of a symmetric matrix lies when its lower triangle is stored by rows.
constexpr Index packed_index(Index i, Index j) {
  return i < j ? (j * (j + 1) / 2) + i : (i * (i + 1) / 2) + j;
}

/// Overwrites a triangle that is stored by rows with L, but with the inverse of L's diagonal, so
/// that solving needs no division. `inverse_root(rest)` gives 1 / sqrt(rest), or 0 to drop a
/// column.
template <MatrixEntry P, std::invocable<const P&> InverseRoot>
void cholesky_packed(Index size, P* matrix, const InverseRoot& inverse_root) {
  factor_lower_triangle<P>(
      size, [matrix](Index i, Index j) -> P& { return matrix[(i * (i + 1) / 2) + j]; },
      [&inverse_root](P& diagonal, const P& rest) {
        diagonal = inverse_root(rest);
        return diagonal;
      });
}

/// Overwrites `b` with the solution of L x = b, for the `factor` of `cholesky_packed`.
template <MatrixEntry P>
void solve_packed_lower(Index size, const P* factor, P* b) {
  for (Index i = 0; i < size; ++i) {
    const P* const row = factor + packed_index(i, 0);
    P rest = b[i];
    for (Index k = 0; k < i; ++k) {
      rest -= row[k] * b[k];
    }
    b[i] = rest * row[i];
  }
}

/// Overwrites `b` with the solution of L' x = b, for the `factor` of `cholesky_packed`.
template <MatrixEntry P>
void solve_packed_transposed(Index size, const P* factor, P* b) {
  for (Index i = size - 1; i >= 0; --i) {
    const P* const row = factor + packed_index(i, 0);
    const P solved = b[i] * row[i];
    b[i] = solved;
    for (Index k = 0; k < i; ++k) {
      b[k] -= row[k] * solved;
    }
  }
}

}  // namespace creditcycle::detail
