#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/binomial_algebra.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace creditcycle::detail::frailty {

/// Fills the columns of `basis` with the Chebyshev polynomials T0, T1, ... at the points `x`.
template <Real T>
void chebyshev_basis(const Vector<T>& x, Index terms, Matrix<T>& basis) {
  basis.resize(x.size(), terms);
  std::ranges::fill(binomial::column(basis, 0), 1);
  std::ranges::copy(binomial::column(x), binomial::column(basis, 1).begin());
  for (Index k = 2; k < terms; ++k) {
    basis.col(k) = (2 * x.cwiseProduct(basis.col(k - 1))) - basis.col(k - 2);
  }
}

/// Interpolation on [-1, 1] through the zeros of a Chebyshev polynomial.
template <Real T>
struct Chebyshev {
  Vector<T> nodes;
  /// A row of values at the nodes, times this, is the row of coefficients.
  Matrix<T> transform;

  explicit Chebyshev(Index size = 2) : nodes(size) {
    const auto count = static_cast<T>(size);
    for (Index n = 0; n < size; ++n) {
      nodes(n) = std::cos(std::numbers::pi * (static_cast<T>(n) + 0.5) / count);
    }
    chebyshev_basis(nodes, size, transform);
    for (Index i = 0; i < transform.size(); ++i) {
      transform(i) *= (i < size ? 1 : 2) / count;
    }
  }
};

template <Real T>
Vector<T> chebyshev_derivative(const Vector<T>& coefficients) {
  const Index size = coefficients.size();
  Vector<T> derivative = Vector<T>::Zero(size);
  for (Index k = size - 1; k > 0; --k) {
    derivative(k - 1) =
        (2 * static_cast<T>(k) * coefficients(k)) + (k + 1 < size ? derivative(k + 1) : 0);
  }
  derivative(0) /= 2;
  return derivative;
}

/// A series at x and at -x, which share its even and its odd part.
template <Real T>
struct MirroredSeries {
  Vector<T> even;
  Vector<T> odd;

  explicit MirroredSeries(Index points) : even(Vector<T>::Zero(points)), odd(even) {}

  void add(const Matrix<T>& basis, const Vector<T>& coefficients) {
    for (Index k = 0; k < basis.cols(); ++k) {
      binomial::add_scaled(coefficients(k), binomial::column(basis, k),
                           binomial::column(k % 2 == 0 ? even : odd));
    }
  }
};

}  // namespace creditcycle::detail::frailty
