// The regression at a given transition, for one point or a point in each lane.
//
// Let Q be an orthonormal basis of the regressors, e the residuals of the linear model,
// G = diag(G(s_t)), A = Q'GQ, B = Q'G^2 Q and b = Q'Ge. The regimes differ by Q d, where
// (B - A^2) d = b, and the sum of squares is e'e - b'd. A penalty adds that multiple of d'd to the
// sum of squares, and so of the identity to B - A^2.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/cholesky_kernel.hpp>
#include <creditcycle/numeric/lanes.hpp>

#include <cmath>

namespace creditcycle::detail::star {

/// Replaces B in `factor` by the Cholesky factor L of B - A^2, and b by L^-1 b. The triangles are
/// stored by rows. A column that the regimes cannot tell apart is dropped.
template <MatrixEntry P>
void concentrate(Index k, double penalty, const P* a, P* factor, P* b) {
  // Q is orthonormal and G at most 1, so this bound on a pivot is free of units.
  static constexpr double smallest_pivot = 1e-10;
  for (Index i = 0; i < k; ++i) {
    factor[packed_index(i, i)] += penalty;
    for (Index j = 0; j <= i; ++j) {
      P square{};
      for (Index m = 0; m < k; ++m) {
        square += a[packed_index(i, m)] * a[packed_index(j, m)];
      }
      factor[packed_index(i, j)] -= square;
    }
  }
  cholesky_packed(k, factor, [](const P& rest) -> P {
    if constexpr (Pack<P>) {
      return select(rest > smallest_pivot, 1 / sqrt(rest), P{});
    } else {
      return rest > smallest_pivot ? 1 / std::sqrt(rest) : 0;
    }
  });
  solve_packed_lower(k, factor, b);
}

}  // namespace creditcycle::detail::star
