#pragma once

// The covariance of a system's coefficients, and what its forecasts need of it.

#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace creditcycle::detail::cointegration {

/// Takes beta as known, since its error is of a smaller order.
template <Real T>
void set_robust_errors(const Check& check, System<T>& system) {
  const Matrix<T>& factor = system.regressor_factor;
  const Index count = factor.rows();
  const Index size = system.coefficients.size();
  check.size("rows x coefficients", {(std::max)(system.rows(), size), size});
  const Matrix<T> orthonormal = matrix_product(reported_regressors(system), factor);
  const Matrix<T> pulls = matrix_product(orthonormal, transpose_of(factor));
  const Matrix<T> errors = system_residuals(system);
  Matrix<T> influence(system.rows(), size);
  for (Index j = 0; j < size; ++j) {
    for (Index t = 0; t < influence.rows(); ++t) {
      influence(t, j) = pulls(t, j % count) * errors(t, j / count);
    }
  }
  const Matrix<T> root = sandwich_root(influence, system.inference.options, system.rows(),
                                       system.degrees_of_freedom());
  system.robust_covariance = gram_of(root);
  for (Index j = 0; j < size; ++j) {
    system.standard_errors(j) = length(&root(0, j), root.rows());
  }
}

/// Equation by equation. The classical one is Sigma (x) (X'X)^-1.
template <Real T>
Matrix<T> coefficient_covariance(const System<T>& system) {
  const Index size = system.coefficients.size();
  Check("coefficient_covariance").size("the square of the number of coefficients", {size, size});
  if (system.given()) {
    return Matrix<T>::Constant(size, size, missing<T>);
  }
  if (system.inference.options.errors != StandardErrors::classical) {
    return system.robust_covariance;
  }
  const Matrix<T> unit =
      gram_of(transpose_of(multiple_of(system.inflation(), system.regressor_factor)));
  const Matrix<T> sigma = gram_of(system.shocks);
  const Index count = unit.rows();
  Matrix<T> covariance(size, size);
  for (Index k = 0; k < system.design.targets; ++k) {
    for (Index l = 0; l < system.design.targets; ++l) {
      set_submatrix(covariance, k * count, l * count, multiple_of(sigma(k, l), unit));
    }
  }
  return covariance;
}

/// The largest modulus of an eigenvalue, as |F^n|^(1/n) for n = 2^48. It spares a program that only
/// forecasts the compilation of an eigensolver.
template <Real T>
T spectral_radius(Matrix<T> power) {
  constexpr int most_squarings = 48;
  T logarithm = 0;
  for (int squarings = 0; squarings <= most_squarings; ++squarings) {
    const T size = length(power.data(), power.size());
    if (size < (std::numeric_limits<T>::min)()) {
      return 0;
    }
    logarithm += std::ldexp(std::log(size), -squarings);
    multiply_by(1 / size, power.data(), power.size());
    power = matrix_product(power, power);
  }
  return std::exp(logarithm);
}

/// `directions` are the orthonormal ones in which the long run acts.
template <Real T>
void set_uncertainty(System<T>& system, const Matrix<T>& directions) {
  const Design& design = system.design;
  system.uncertainty_factor = weights_root(
      system,
      apply_q<T>(decompose_qr(directions), Matrix<T>::Identity(design.long_run, design.long_run)));
  // Least squares shrinks the roots, and more so with more series. None is moved beyond 1.
  if (!design.corrects_errors() || system.rank == design.targets) {
    const T most = 1 + (static_cast<T>(3 + design.targets) / static_cast<T>(system.rows()));
    const T radius = spectral_radius(companion_matrix(system));
    system.persistence = radius * most > 1 ? (std::max)(1 / radius, T{1}) : most;
  }
}

CREDITCYCLE_INSTANCE(Matrix<double> coefficient_covariance(const System<double>&));

}  // namespace creditcycle::detail::cointegration
