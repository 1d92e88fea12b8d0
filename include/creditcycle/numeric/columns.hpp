#pragma once

// The loops over a column of plain memory on which the decompositions are built.

#include <creditcycle/core/types.hpp>

namespace creditcycle::detail {

/// The sum of x[i] y[i].
template <Real T>
T sum_of_products(const T* x, const T* y, Index count) {
  return Eigen::Map<const Vector<T>>(x, count).dot(Eigen::Map<const Vector<T>>(y, count));
}

/// y[i] -= scale x[i].
template <Real T>
void subtract_multiple(T scale, const T* x, T* y, Index count) {
  Eigen::Map<Vector<T>>(y, count) -= scale * Eigen::Map<const Vector<T>>(x, count);
}

/// x[i] *= scale.
template <Real T>
void multiply_by(T scale, T* x, Index count) {
  Eigen::Map<Vector<T>>(x, count) *= scale;
}

}  // namespace creditcycle::detail
