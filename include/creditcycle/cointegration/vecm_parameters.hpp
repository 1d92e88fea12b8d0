#pragma once

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/cointegration/detail/reduction.hpp>
#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <cmath>
#include <numbers>
#include <optional>
#include <string>
#include <utility>

namespace creditcycle {

/// A VECM of K series, rank r and p lags. A matrix with no columns may be left empty.
struct VecmParameters {
  /// K x r.
  Matrix<double> alpha{};
  /// K x r, with one more row for a restricted constant or trend.
  Matrix<double> beta{};
  /// Gamma(1) to Gamma(p-1) side by side, with a row for each equation.
  Matrix<double> gamma{};
  /// A column each for the free constant, the free trend, the seasons and the drivers.
  Matrix<double> exogenous{};
  /// Of the errors, K x K.
  Matrix<double> covariance{};
};

namespace detail::cointegration {

template <Real T>
Matrix<T> with_shape(const Check& check, const std::string& name, const Matrix<T>& values,
                     Index rows, Index columns) {
  check.equal("the number of columns of " + name, values.cols(), columns);
  if (columns == 0) {
    return Matrix<T>(rows, 0);
  }
  check.equal("the number of rows of " + name, values.rows(), rows);
  check.finite(name, values);
  return values;
}

/// The upper triangle S of a covariance S'S.
template <Real T>
Matrix<T> covariance_root(const Check& check, const Matrix<T>& covariance) {
  const std::optional<Matrix<T>> lower = cholesky(covariance);
  if (!lower) {
    check.fail("the covariance is singular or indefinite; it must be positive definite");
  }
  const Vector<T> deviations = covariance.diagonal().cwiseSqrt();
  const Matrix<T> bound = 1e-6 * deviations.lazyProduct(deviations.transpose());
  check.that(((covariance - covariance.transpose()).array().abs() <= bound.array()).all(),
             "the covariance differs from its transpose; it must be symmetric");
  return lower->transpose();
}

template <Real T>
System<T> given_system(const Check& check, const Design& design, const Sample<T>& history,
                       const VecmParameters& given) {
  check.rows(history.size(), design.order);
  check_complete(check, history);
  const Index targets = design.targets;
  const Index changes = targets * (design.order - 1);
  const Index rank = given.alpha.cols();
  check.between("the number of columns of alpha", rank, 0, targets);

  System<T> system{.design = design, .sample = history, .rank = rank};
  system.beta = with_shape(check, "beta", given.beta, design.long_run, rank);
  system.coefficients.resize(design.short_run + rank, targets);
  system.coefficients.topRows(design.short_run - changes) =
      with_shape(check, "exogenous", given.exogenous, targets, design.short_run - changes)
          .transpose();
  system.coefficients.middleRows(design.short_run - changes, changes) =
      with_shape(check, "gamma", given.gamma, targets, changes).transpose();
  system.coefficients.bottomRows(rank) =
      with_shape(check, "alpha", given.alpha, targets, rank).transpose();
  system.standard_errors.setConstant(design.short_run + rank, targets, missing<T>);
  system.beta_errors.setConstant(design.long_run, rank, missing<T>);

  system.weights.resize(design.regressors(), targets);
  system.weights.topRows(design.short_run) = system.coefficients.topRows(design.short_run);
  system.weights.bottomRows(design.long_run) =
      system.beta.lazyProduct(system.coefficients.bottomRows(rank));
  system.transition = levels_transition(design, system.weights);
  system.shocks = covariance_root(
      check, with_shape(check, "the covariance", given.covariance, targets, targets));

  const T constant = (static_cast<T>(targets) * std::log(2 * std::numbers::pi)) +
                     log_determinant(system.shocks, targets);
  const T squares = divide_by_upper(system_residuals(system), system.shocks).squaredNorm();
  system.log_likelihood = -((static_cast<T>(system.rows()) * constant) + squares) / 2;
  return system;
}

template <Real T>
VecmParameters parameters_of(const System<T>& system) {
  const Design& design = system.design;
  const Index changes = design.targets * (design.order - 1);
  return {.alpha = system.coefficients.bottomRows(system.rank).transpose(),
          .beta = system.beta,
          .gamma = system.coefficients.middleRows(design.short_run - changes, changes).transpose(),
          .exogenous = system.coefficients.topRows(design.short_run - changes).transpose(),
          .covariance = system.shocks.transpose().lazyProduct(system.shocks)};
}

CREDITCYCLE_INSTANCE(System<double> given_system(const Check&, const Design&, const Sample<double>&,
                                                 const VecmParameters&));
CREDITCYCLE_INSTANCE(VecmParameters parameters_of(const System<double>&));

}  // namespace detail::cointegration
}  // namespace creditcycle
