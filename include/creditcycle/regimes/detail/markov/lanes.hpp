// Arithmetic on many independent parameter vectors at once, one to a vector lane. The kernels keep
// their expressions short, because each new shape of Eigen expression is slow to compile.
#pragma once

#include <creditcycle/core/types.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <concepts>
#include <type_traits>
#include <utility>

// At -O2 a compiler stops inlining Eigen's nested calls in a large file, which costs these
// kernels most of their speed.
#if defined(__GNUC__)
#define CREDITCYCLE_FLATTEN [[gnu::flatten]]
#else
#define CREDITCYCLE_FLATTEN
#endif

namespace creditcycle::detail::markov {

/// One number for each of several independent problems.
template <class P>
concept Pack = Real<typename P::Scalar> &&
               std::same_as<P, Eigen::Array<typename P::Scalar, P::RowsAtCompileTime, 1>>;

// The widths do not follow the instruction set, so neither does the course of a search.
template <Real T>
using ExactPack = Eigen::Array<T, 8, 1>;
template <Real T>
using SearchPack = Eigen::Array<float, 2 * ExactPack<T>::RowsAtCompileTime, 1>;

/// A pack, or one plain number.
template <class P>
concept Lanes = Pack<P> || Number<P>;

template <Lanes P>
P constant(double value) {
  if constexpr (Pack<P>) {
    return P::Constant(static_cast<typename P::Scalar>(value));
  } else {
    return P(value);
  }
}

/// The least probability a lane keeps, so that products of two stay clear of the slow subnormal
/// numbers. A plain number keeps its exact zeros.
template <Lanes P>
inline constexpr double negligible = 0;
template <Pack P>
inline constexpr double negligible<P> = std::same_as<typename P::Scalar, float> ? 1e-15 : 1e-100;

/// The logarithm of the least ratio of two densities that a lane tells from zero.
template <Real T>
inline constexpr T negligible_exponent = std::same_as<T, float> ? T(-30) : T(-230);

/// exp(x) for x from `negligible_exponent` to 0, as a short Taylor series squared repeatedly: under
/// half the operations of a general exponential. Its absolute error is below 1e-5 in single and
/// 1e-13 in double precision.
template <Pack P>
P decay(const P& x) {
  using T = typename P::Scalar;
  constexpr bool single = std::same_as<T, float>;
  const P y = x * T(single ? 1.0 / 64 : 1.0 / 256);
  P value = constant<P>(single ? 1.0 / 6 : 1.0 / 5040);
  const auto horner = [&](auto... coefficient) {
    ((value *= y, value += constant<P>(coefficient)), ...);
  };
  const auto fourth_power = [&value] {
    value *= value;
    value *= value;
  };
  if constexpr (!single) {
    horner(1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6);
  }
  horner(0.5, 1.0, 1.0);
  if constexpr (!single) {
    fourth_power();
  }
  fourth_power();
  fourth_power();
  fourth_power();
  return value;
}

/// How many packs can be summed side by side in eight vector registers.
inline constexpr Index accumulators = (std::clamp)(EIGEN_MAX_STATIC_ALIGN_BYTES / 8, 2, 8);

/// A run of packs, `stride` apart.
template <class P>
  requires Pack<std::remove_const_t<P>>
struct Strided {
  P* first = nullptr;
  Index stride = 1;

  P& operator[](Index i) const { return first[i * stride]; }
};

template <Pack P, Index... Row>
void multiply_rows(const Matrix<typename P::Scalar>& matrix, Index first, Strided<const P> in,
                   Strided<P> out, std::integer_sequence<Index, Row...> /*rows*/) {
  std::array<P, sizeof...(Row)> sums;
  (sums[Row].setZero(), ...);
  const auto* column = matrix.data() + first;
  for (Index k = 0; k < matrix.cols(); ++k, column += matrix.rows()) {
    const P factor = in[k];
    ((sums[Row] += factor * column[Row]), ...);
  }
  ((out[first + Row] = sums[Row]), ...);
}

/// out = matrix * in, for one matrix and a vector in each lane.
template <Pack P, Index Block = accumulators>
CREDITCYCLE_FLATTEN void multiply(const Matrix<typename P::Scalar>& matrix, Strided<const P> in,
                                  Strided<P> out) {
  const Index rows = matrix.rows();
  if constexpr (Block > 1) {
    if (rows < Block) {
      return multiply<P, Block / 2>(matrix, in, out);
    }
  }
  // The last block overlaps the one before, which is cheaper than a narrow remainder.
  for (Index first = 0; first < rows; first += Block) {
    multiply_rows(matrix, (std::min)(first, rows - Block), in, out,
                  std::make_integer_sequence<Index, Block>{});
  }
}

/// Where element (i, j) of a symmetric matrix lies when its lower triangle is stored by rows.
constexpr Index packed(Index i, Index j) {
  return i < j ? (j * (j + 1) / 2) + i : (i * (i + 1) / 2) + j;
}

/// Overwrites `right` with the solution of a packed positive definite system in each lane, and
/// `matrix` with its factor. A lane whose matrix is not positive definite gets NaN.
template <Pack P>
CREDITCYCLE_FLATTEN void solve_in_lanes(Index size, P* matrix, P* right) {
  for (Index i = 0; i < size; ++i) {
    P* const row = matrix + packed(i, 0);
    for (Index j = 0; j <= i; ++j) {
      const P* const above = matrix + packed(j, 0);
      P rest = row[j];
      for (Index k = 0; k < j; ++k) {
        rest -= row[k] * above[k];
      }
      row[j] = j < i ? P(rest * above[j]) : P(P(rest.sqrt()).inverse());
    }
    for (Index k = 0; k < i; ++k) {
      right[i] -= row[k] * right[k];
    }
    right[i] *= row[i];
  }
  for (Index i = size - 1; i >= 0; --i) {
    const P* const row = matrix + packed(i, 0);
    right[i] *= row[i];
    for (Index k = 0; k < i; ++k) {
      right[k] -= row[k] * right[i];
    }
  }
}

}  // namespace creditcycle::detail::markov
