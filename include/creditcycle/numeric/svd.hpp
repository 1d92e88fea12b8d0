#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/numeric/scratch.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace creditcycle::detail {

/// Of A = U diag(values) V', with as many values as A's shorter side.
template <Real T>
struct Svd {
  Vector<T> values;  ///< largest first
  /// U, or V if A has more columns than rows. A value that is zero to rounding has a zero column.
  Matrix<T> vectors;
};

/// A column shorter than this share of a matrix's largest entry is rounding.
template <Real T>
inline constexpr T negligible_length = std::numeric_limits<T>::epsilon();

/// Rotates two columns of whole lanes to a right angle, unless their cosine is within `tolerance`
/// of 0 already. Says whether it did.
template <Real T>
CREDITCYCLE_INLINE bool rotate_apart(T* p, T* q, Index rows, T tolerance) {
  using P = Lanes<T>;
  P of_first{};
  P of_second{};
  P of_both{};
  for (Index i = 0; i < rows; i += P::size) {
    const P a = P::load(p + i);
    const P b = P::load(q + i);
    of_first += a * a;
    of_second += b * b;
    of_both += a * b;
  }
  const T first = of_first.sum();
  const T second = of_second.sum();
  const T cross = of_both.sum();
  if (cross * cross <= tolerance * tolerance * first * second ||
      (std::min)(first, second) <= negligible_length<T> * negligible_length<T>) {
    return false;
  }
  // The angle's tangent is 2 cross / run, with the sign of the gap.
  const T gap = second - first;
  const T radius = std::sqrt((gap * gap) + (4 * cross * cross));
  const T run = std::abs(gap) + radius;
  const T scale = 1 / std::sqrt(2 * radius * run);
  const P cosine = run * scale;
  const P sine = std::copysign(T{2}, gap) * cross * scale;
  for (Index i = 0; i < rows; i += P::size) {
    const P a = P::load(p + i);
    const P b = P::load(q + i);
    ((cosine * a) - (sine * b)).store(p + i);
    ((sine * a) + (cosine * b)).store(q + i);
  }
  return true;
}

/// Rotates each pair of columns, and says whether any needed it. The pairs meet as in a round-robin
/// tournament: those of a round share no column, so the processor overlaps their square roots.
template <Real T>
bool jacobi_sweep(T* columns, Index rows, Index count, T tolerance) {
  const Index rounds = rounded_up(count, 2) - 1;
  bool rotated = false;
  for (Index round = 0; round < rounds; ++round) {
    for (Index i = count % 2; 2 * i < rounds; ++i) {
      const Index ahead = round + i < rounds ? round + i : round + i - rounds;
      const Index behind = round >= i ? round - i : round - i + rounds;
      const Index other = i == 0 ? rounds : behind;
      rotated |= rotate_apart(columns + (ahead * rows), columns + (other * rows), rows, tolerance);
    }
  }
  return rotated;
}

/// Hestenes' one-sided Jacobi method, which suits small matrices and compiles in a fraction of the
/// time of Eigen's. Throws `InputError` unless `a` is finite.
template <Real T>
Svd<T> svd(const Matrix<T>& a) {
  constexpr int most_sweeps = 60;
  Check("svd").finite("the matrix", a);
  const bool wide = a.cols() > a.rows();
  const Index rows = wide ? a.cols() : a.rows();
  const Index count = wide ? a.rows() : a.cols();
  const Index padded = rounded_up(rows, Lanes<T>::size);
  T scale = (std::numeric_limits<T>::min)();
  for (Index i = 0; i < a.size(); ++i) {
    scale = (std::max)(scale, std::abs(a(i)));
  }
  Scratch<T> scratch((padded + 1) * count);
  T* const columns = scratch.data();
  for (Index k = 0; k < count; ++k) {
    Lanes<T>{}.store(columns + ((k + 1) * padded) - Lanes<T>::size);
    for (Index i = 0; i < rows; ++i) {
      columns[(k * padded) + i] = (wide ? a(k, i) : a(i, k)) / scale;
    }
  }
  const T tolerance = std::sqrt(static_cast<T>(rows)) * std::numeric_limits<T>::epsilon();
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    if (!jacobi_sweep(columns, padded, count, tolerance)) {
      break;
    }
  }
  T* const lengths = columns + (padded * count);
  for (Index k = 0; k < count; ++k) {
    lengths[k] = std::sqrt(sum_of_products(columns + (k * padded), columns + (k * padded), padded));
  }
  Svd<T> result{.values = Vector<T>(count), .vectors = Matrix<T>(rows, count)};
  for (Index k = 0; k < count; ++k) {
    T* const longest = std::max_element(lengths, lengths + count);
    result.values(k) = *longest * scale;
    copy_multiple(*longest > negligible_length<T> ? 1 / *longest : 0,
                  columns + ((longest - lengths) * padded), &result.vectors(0, k), rows);
    *longest = -1;
  }
  return result;
}

CREDITCYCLE_INSTANCE(Svd<double> svd(const Matrix<double>&));

}  // namespace creditcycle::detail
