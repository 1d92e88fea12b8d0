#pragma once

#include <creditcycle/core/types.hpp>

#include <cmath>
#include <utility>

namespace creditcycle::detail {

/// Solves A b = c by Gaussian elimination with row pivoting, without allocating. Each *column* of
/// `equations` is one equation: its n coefficients, then its right side. They are overwritten.
/// Returns false if A is singular.
template <Real T>
bool eliminate(Matrix<T>& equations, Vector<T>& solution) {
  const Index n = equations.cols();
  for (Index k = 0; k < n; ++k) {
    Index pivot = k;
    for (Index i = k + 1; i < n; ++i) {
      pivot = std::abs(equations(k, i)) > std::abs(equations(k, pivot)) ? i : pivot;
    }
    if (equations(k, pivot) == 0) {
      return false;
    }
    for (Index j = k; j <= n; ++j) {
      std::swap(equations(j, k), equations(j, pivot));
    }
    for (Index i = k + 1; i < n; ++i) {
      const T factor = equations(k, i) / equations(k, k);
      for (Index j = k + 1; j <= n; ++j) {
        equations(j, i) -= factor * equations(j, k);
      }
    }
  }
  for (Index k = n - 1; k >= 0; --k) {
    T rest = equations(n, k);
    for (Index j = k + 1; j < n; ++j) {
      rest -= equations(j, k) * solution(j);
    }
    solution(k) = rest / equations(k, k);
  }
  return true;
}

}  // namespace creditcycle::detail
