#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/numeric/lanes.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail {

/// The numbers that `eliminate` works on together.
inline constexpr int equation_group = 4;

/// The room that one of `size` equations takes: its coefficients, its right side and some zeros.
constexpr Index equation_length(Index size) { return rounded_up(size + 1, equation_group); }

/// Solves A b = c by Gaussian elimination with row pivoting, without allocating. Each *column* of
/// `equations` is one equation, of `equation_length`. They are overwritten. Returns false if A is
/// singular.
template <Real T>
bool eliminate(Matrix<T>& equations, T* solution) {
  using P = Lanes<T, equation_group>;
  const Index size = equations.cols();
  const Index length = equations.rows();
  T* const first = equations.data();
  T* const end = first + equations.size();
  for (Index k = 0; k < size; ++k) {
    T* const own = first + (k * length);
    T* pivot = own;
    T largest = std::abs(own[k]);
    for (T* other = own + length; other != end; other += length) {
      const T candidate = std::abs(other[k]);
      // As a product, since a branch here could not be predicted.
      pivot += (other - pivot) * static_cast<Index>(candidate > largest);
      largest = (std::max)(largest, candidate);
    }
    if (largest == 0) {
      return false;
    }
    // The entries before the k-th that share its group are never read again.
    const Index from = k - (k % P::size);
    const T diagonal = pivot[k];
    for (Index j = from; j < length; j += P::size) {
      const P chosen = P::load(pivot + j);
      P::load(own + j).store(pivot + j);
      chosen.store(own + j);
    }
    for (T* other = own + length; other != end; other += length) {
      const P factor = other[k] / diagonal;
      for (Index j = from; j < length; j += P::size) {
        (P::load(other + j) - (factor * P::load(own + j))).store(other + j);
      }
    }
  }
  for (Index k = size - 1; k >= 0; --k) {
    const T* const own = first + (k * length);
    T rest = own[size];
    for (Index j = size - 1; j > k; --j) {
      rest -= own[j] * solution[j];
    }
    solution[k] = rest / own[k];
  }
  return true;
}

}  // namespace creditcycle::detail
