#pragma once

#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

// For small square matrices of finite numbers. Eigen's own go through a complex Schur form, which
// takes over ten seconds to compile; these need only products and one linear solver.
namespace creditcycle::detail {

/// The largest sum of absolute values in a row.
template <Real T>
T row_norm(const Matrix<T>& a) {
  T largest = 0;
  for (Index i = 0; i < a.rows(); ++i) {
    largest = (std::max)(largest, a.row(i).cwiseAbs().sum());
  }
  return largest;
}

/// exp(A), by scaling and squaring a Taylor series. The diagonal is first made non-negative, so
/// that for a generator no term is negative: small probabilities keep their digits and their sign.
template <Real T>
Matrix<T> matrix_exp(const Matrix<T>& a) {
  const Matrix<T> identity = Matrix<T>::Identity(a.rows(), a.rows());
  const T shift = a.diagonal().minCoeff();
  Matrix<T> scaled = a - (shift * identity);
  const T norm = (std::max)({row_norm(scaled), std::abs(shift), T{0.25}});
  const int squarings = std::ilogb(norm) + 2;
  scaled *= std::ldexp(T{1}, -squarings);
  // The norm is now under 1/2, and 2^-18 / 18! is far below rounding.
  Matrix<T> sum = identity;
  for (int k = 18; k > 0; --k) {
    sum = identity + (matrix_product(scaled, sum) / static_cast<T>(k));
  }
  sum *= std::exp(std::ldexp(shift, -squarings));
  for (int k = 0; k < squarings; ++k) {
    sum = matrix_product(sum, sum);
  }
  return sum;
}

/// The principal square root by the iteration of Denman and Beavers (1976), which settles unless
/// an eigenvalue is zero or negative.
template <Real T>
std::optional<Matrix<T>> matrix_sqrt(Matrix<T> root) {
  const Matrix<T> identity = Matrix<T>::Identity(root.rows(), root.rows());
  Matrix<T> inverse_root = identity;
  for (int iteration = 0; iteration < 40; ++iteration) {
    const Qr<T> of_root = decompose_qr<T>(root);
    const Qr<T> of_inverse = decompose_qr<T>(inverse_root);
    if (!of_root.full_rank() || !of_inverse.full_rank()) {
      break;
    }
    const Matrix<T> step = (solve(of_inverse, identity) - root) / 2;
    root += step;
    inverse_root += (solve(of_root, identity) - inverse_root) / 2;
    // Convergence is quadratic, so after such a step only rounding is left.
    if (row_norm(step) <= 1e-10 * row_norm(root)) {
      return root;
    }
  }
  return std::nullopt;
}

/// The principal logarithm, by inverse scaling and squaring. There is none if an eigenvalue is zero
/// or negative.
template <Real T>
std::optional<Matrix<T>> matrix_log(const Matrix<T>& a) {
  const Matrix<T> identity = Matrix<T>::Identity(a.rows(), a.rows());
  Matrix<T> shortfall = identity - a;
  int roots = 0;
  for (Matrix<T> root = a; row_norm(shortfall) > 0.25; ++roots) {
    std::optional<Matrix<T>> next = matrix_sqrt(root);
    if (!next || roots == 60) {
      return std::nullopt;
    }
    root = std::move(*next);
    shortfall = identity - root;
  }
  // log(I - X) = -(X + X^2 / 2 + ...), and 4^-28 / 28 is below rounding.
  Matrix<T> sum = Matrix<T>::Zero(a.rows(), a.rows());
  for (int k = 28; k > 0; --k) {
    sum = matrix_product<T>(shortfall, sum + (identity / static_cast<T>(k)));
  }
  sum *= -std::ldexp(T{1}, roots);
  return sum;
}

CREDITCYCLE_INSTANCE(Matrix<double> matrix_product(const Matrix<double>&, const Matrix<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> matrix_exp(const Matrix<double>&));
CREDITCYCLE_INSTANCE(std::optional<Matrix<double>> matrix_log(const Matrix<double>&));

}  // namespace creditcycle::detail
