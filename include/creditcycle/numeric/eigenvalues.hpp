#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>
#include <complex>
#include <tuple>
#include <vector>

namespace creditcycle::detail {

/// The eigenvalues of a square matrix, largest modulus first. Throws `InputError` unless it is
/// finite.
template <Real T>
std::vector<std::complex<T>> eigenvalues(const Matrix<T>& a) {
  constexpr Check check("eigenvalues");
  check.finite("the matrix", a);
  if (a.size() == 0) {
    return {};
  }
  const Eigen::EigenSolver<Matrix<T>> solver(a, false);
  check.that(solver.info() == Eigen::Success, "the iteration did not converge");
  std::vector<std::complex<T>> values(solver.eigenvalues().begin(), solver.eigenvalues().end());
  std::ranges::sort(values, {}, [](const std::complex<T>& value) {
    return std::tuple(-std::abs(value), -value.real(), -value.imag());
  });
  return values;
}

CREDITCYCLE_INSTANCE(std::vector<std::complex<double>> eigenvalues(const Matrix<double>&));

}  // namespace creditcycle::detail
