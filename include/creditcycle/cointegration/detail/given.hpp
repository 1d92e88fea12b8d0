#pragma once

// From the public parameters to a system, and back.

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/cointegration/detail/reduction.hpp>
#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/cointegration/var_parameters.hpp>
#include <creditcycle/cointegration/vecm_parameters.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <optional>
#include <string>
#include <utility>

namespace creditcycle::detail::cointegration {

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

/// How many of the short run's columns are deterministic terms and drivers.
inline Index exogenous_count(const Design& design) {
  return static_cast<Index>(std::ranges::find_if(design.terms, &Term::endogenous) -
                            design.terms.begin());
}

/// A VAR is the case of no relations, whose `gamma` holds the lags that are not omitted.
template <Real T>
System<T> given_system(const Check& check, const Design& design, const Sample<T>& history,
                       const VecmParameters& given, const Inference& inference) {
  check.rows(history.size(), design.depth());
  check_complete(check, history);
  check_same_names(check, "targets", given.target_names,
                   given_names(history.target_names(), history.has_target_names()));
  check_same_names(check, "drivers", given.driver_names,
                   given_names(history.driver_names(), history.has_driver_names()));
  check_errors(check, {.errors = inference.options.errors}, 1);
  const Index targets = design.targets;
  const Index fixed = exogenous_count(design);
  const Index rank = given.alpha.cols();
  check.between("the number of columns of alpha", rank, 0, targets);

  System<T> system{.design = design, .sample = history, .rank = rank, .inference = inference};
  system.beta = with_shape(check, "beta", given.beta, design.long_run, rank);
  system.coefficients.resize(design.short_run + rank, targets);
  system.coefficients.topRows(fixed) =
      with_shape(check, "exogenous", given.exogenous, targets, fixed).transpose();
  system.coefficients.middleRows(fixed, design.short_run - fixed) =
      with_shape(check, "gamma", given.gamma, targets, design.short_run - fixed).transpose();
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
System<T> given_var(const Check& check, const Design& design, const Sample<T>& history,
                    const VarParameters& given, const Inference& inference) {
  const Index targets = design.targets;
  const Index fixed = exogenous_count(design);
  Matrix<T> omitted =
      with_shape(check, "lag_matrices", given.lag_matrices, targets, targets * design.order);
  Matrix<T> kept(targets, design.short_run - fixed);
  for (Index j = 0; j < kept.cols(); ++j) {
    const Term& term = design.terms[fixed + j];
    auto column = omitted.col(((term.lag - 1) * targets) + term.index);
    kept.col(j) = column;
    column.setZero();
  }
  check.that((omitted.array() == 0).all(), "the matrix of an omitted lag must be zero");
  return given_system(check, design, history,
                      {.gamma = std::move(kept),
                       .exogenous = given.exogenous,
                       .covariance = given.covariance,
                       .target_names = given.target_names,
                       .driver_names = given.driver_names},
                      inference);
}

template <Real T>
VecmParameters parameters_of(const System<T>& system) {
  const Index fixed = exogenous_count(system.design);
  const Sample<T>& sample = system.sample;
  return {
      .alpha = system.coefficients.bottomRows(system.rank).transpose(),
      .beta = system.beta,
      .gamma = system.coefficients.middleRows(fixed, system.design.short_run - fixed).transpose(),
      .exogenous = system.coefficients.topRows(fixed).transpose(),
      .covariance = system.shocks.transpose().lazyProduct(system.shocks),
      .target_names = given_names(sample.target_names(), sample.has_target_names()),
      .driver_names = given_names(sample.driver_names(), sample.has_driver_names())};
}

template <Real T>
VarParameters var_parameters_of(const System<T>& system) {
  const Index targets = system.design.targets;
  const Index order = system.design.order;
  Matrix<T> lags(targets, targets * order);
  for (Index lag = 1; lag <= order; ++lag) {
    lags.middleCols((lag - 1) * targets, targets) =
        system.transition.middleRows((order - lag) * targets, targets).transpose();
  }
  VecmParameters rest = parameters_of(system);
  return {std::move(lags), std::move(rest.exogenous), std::move(rest.covariance),
          std::move(rest.target_names), std::move(rest.driver_names)};
}

CREDITCYCLE_INSTANCE(System<double> given_system(const Check&, const Design&, const Sample<double>&,
                                                 const VecmParameters&, const Inference&));
CREDITCYCLE_INSTANCE(System<double> given_var(const Check&, const Design&, const Sample<double>&,
                                              const VarParameters&, const Inference&));
CREDITCYCLE_INSTANCE(VecmParameters parameters_of(const System<double>&));
CREDITCYCLE_INSTANCE(VarParameters var_parameters_of(const System<double>&));

}  // namespace creditcycle::detail::cointegration
