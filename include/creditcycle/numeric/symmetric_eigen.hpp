#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <Eigen/Eigenvalues>

namespace creditcycle::detail {

template <Real T>
struct SymmetricEigen {
  Vector<T> values;   ///< largest first
  Matrix<T> vectors;  ///< orthonormal columns
};

/// Reads the lower triangle. Throws `InputError` if the iteration fails, as it does on a NaN.
template <Real T>
SymmetricEigen<T> symmetric_eigen(const Matrix<T>& a) {
  if (a.size() == 0) {
    return {};
  }
  const Eigen::SelfAdjointEigenSolver<Matrix<T>> solver(a);
  Check("symmetric_eigen").that(solver.info() == Eigen::Success, "the matrix is not finite");
  return {solver.eigenvalues().reverse(), solver.eigenvectors().rowwise().reverse()};
}

CREDITCYCLE_INSTANCE(SymmetricEigen<double> symmetric_eigen(const Matrix<double>&));

}  // namespace creditcycle::detail
