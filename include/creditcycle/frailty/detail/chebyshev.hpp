#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/lanes.hpp>

#include <cmath>
#include <numbers>

namespace creditcycle::detail::frailty {

/// Interpolation on [-1, 1] through the zeros of a Chebyshev polynomial.
template <Real T>
struct Chebyshev {
  Vector<T> nodes;
  /// A row of values at the nodes, times this, is the row of coefficients.
  Matrix<T> transform;

  Chebyshev() = default;

  explicit Chebyshev(Index size) : nodes(size), transform(size, size) {
    const auto count = static_cast<T>(size);
    for (Index n = 0; n < size; ++n) {
      nodes(n) = std::cos(std::numbers::pi * (static_cast<T>(n) + 0.5) / count);
      transform(n, 0) = 2 / count;
      transform(n, 1) = nodes(n) * 2 / count;
      for (Index k = 2; k < size; ++k) {
        transform(n, k) = (2 * nodes(n) * transform(n, k - 1)) - transform(n, k - 2);
      }
      transform(n, 0) /= 2;
    }
  }
};

/// Writes the `size` coefficients of a series' derivative.
template <Real T>
void chebyshev_derivative(const T* coefficients, Index size, T* derivative) {
  derivative[size - 1] = 0;
  for (Index k = size - 1; k > 0; --k) {
    derivative[k - 1] =
        (2 * static_cast<T>(k) * coefficients[k]) + (k + 1 < size ? derivative[k + 1] : 0);
  }
  derivative[0] /= 2;
}

/// The Chebyshev polynomials at `x`, an even one and the next odd one at a time.
template <Pack P>
struct ChebyshevPair {
  P twice_x;
  P even;
  P odd;

  CREDITCYCLE_INLINE explicit ChebyshevPair(const P& x) : twice_x(x + x), even(1), odd(x) {}

  CREDITCYCLE_INLINE void advance() {
    even = (twice_x * odd) - even;
    odd = (twice_x * even) - odd;
  }
};

/// A series is `even` + `odd` at x, and `even` - `odd` at -x.
template <Pack P>
struct MirroredSeries {
  P even{0};
  P odd{0};

  /// There is an even number of coefficients.
  CREDITCYCLE_INLINE MirroredSeries(const typename P::Scalar* coefficients, Index size,
                                    const P& x) {
    ChebyshevPair<P> basis(x);
    for (Index k = 0; k < size; k += 2, basis.advance()) {
      even += basis.even * coefficients[k];
      odd += basis.odd * coefficients[k + 1];
    }
  }
};

}  // namespace creditcycle::detail::frailty
