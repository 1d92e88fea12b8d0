#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace creditcycle::detail {

/// A = U diag(values) V', with as many values as A's shorter side. The singular vector on the
/// longer side of a value that is zero to rounding is a zero column.
template <Real T>
struct Svd {
  Matrix<T> u;
  Vector<T> values;  ///< largest first
  Matrix<T> v;
};

template <Real T>
void rotate_columns(Matrix<T>& a, Index p, Index q, T cosine, T sine) {
  for (Index i = 0; i < a.rows(); ++i) {
    const T first = a(i, p);
    a(i, p) = (cosine * first) - (sine * a(i, q));
    a(i, q) = (sine * first) + (cosine * a(i, q));
  }
}

/// Rotates each pair of columns of `u` to a right angle, and says whether any needed it.
template <Real T>
bool jacobi_sweep(Matrix<T>& u, Matrix<T>& v, T negligible) {
  const T tolerance = std::sqrt(static_cast<T>(u.rows())) * std::numeric_limits<T>::epsilon();
  bool rotated = false;
  for (Index p = 0; p < u.cols(); ++p) {
    for (Index q = p + 1; q < u.cols(); ++q) {
      const T first = u.col(p).squaredNorm();
      const T second = u.col(q).squaredNorm();
      const T cross = u.col(p).dot(u.col(q));
      if (cross * cross <= tolerance * tolerance * first * second ||
          (std::min)(first, second) <= negligible * negligible) {
        continue;
      }
      const T zeta = (second - first) / (2 * cross);
      const T tangent = std::copysign(T{1}, zeta) / (std::abs(zeta) + std::sqrt(1 + (zeta * zeta)));
      const T cosine = 1 / std::sqrt(1 + (tangent * tangent));
      rotate_columns(u, p, q, cosine, cosine * tangent);
      rotate_columns(v, p, q, cosine, cosine * tangent);
      rotated = true;
    }
  }
  return rotated;
}

/// Hestenes' one-sided Jacobi method, which suits small matrices and compiles in a fraction of the
/// time of Eigen's. Throws `InputError` unless `a` is finite.
template <Real T>
Svd<T> svd(const Matrix<T>& a) {
  Check("svd").finite("the matrix", a);
  const bool wide = a.cols() > a.rows();
  const T largest = a.size() > 0 ? a.cwiseAbs().maxCoeff() : 0;
  const T scale = largest > 0 ? largest : 1;
  Svd<T> result;
  result.u = wide ? Matrix<T>(a.transpose()) : a;
  result.u /= scale;
  const Index count = result.u.cols();
  result.v = Matrix<T>::Identity(count, count);
  constexpr T negligible = std::numeric_limits<T>::epsilon();
  for (int sweep = 0; sweep < 60 && jacobi_sweep(result.u, result.v, negligible); ++sweep) {
  }
  result.values = result.u.colwise().norm().transpose();
  for (Index k = 0; k < count; ++k) {
    Index next = 0;
    const T value = result.values.tail(count - k).maxCoeff(&next);
    std::swap(result.values(k), result.values(k + next));
    result.u.col(k).swap(result.u.col(k + next));
    result.v.col(k).swap(result.v.col(k + next));
    result.u.col(k) *= value > negligible ? 1 / value : 0;
  }
  result.values *= scale;
  if (wide) {
    result.u.swap(result.v);
  }
  return result;
}

CREDITCYCLE_INSTANCE(Svd<double> svd(const Matrix<double>&));

}  // namespace creditcycle::detail
