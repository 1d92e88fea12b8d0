#pragma once

#include <creditcycle/cointegration/detail/reduction.hpp>
#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/cointegration/system_fit.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/normality.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <cmath>
#include <string>
#include <vector>

namespace creditcycle {

struct NormalityOptions {
  /// Scales the residuals by their covariance over T less an equation's coefficients, as the tables
  /// of Neves (2024) do, and not over T. That shrinks both moments in a short sample.
  bool small_sample = false;
};

/// The joint tests, each the sum over the equations.
struct SystemNormality : NormalityTests {
  std::vector<SeriesNormality> equations{};
};

namespace detail::cointegration {

template <Real T>
TestResult residual_autocorrelation(const System<T>& system, Index lag) {
  constexpr Check check("autocorrelation_test");
  check_estimated(check, system);
  const Design& design = system.design;
  const Index targets = design.targets;
  const Index rows = system.rows();
  const Index own = design.short_run + system.rank;
  check.rows(system.sample.size(), design.order + own + (2 * targets));
  check.between("the lag", lag, 1, rows - targets);

  Matrix<T> regressors(rows, design.regressors());
  fill_rows<T>(design, system.sample, 0, regressors);
  Matrix<T> augmented = Matrix<T>::Zero(rows, own + (2 * targets));
  augmented.leftCols(design.short_run) = regressors.leftCols(design.short_run);
  augmented.middleCols(design.short_run, system.rank) =
      regressors.rightCols(design.long_run).lazyProduct(system.beta);
  augmented.rightCols(targets) = system_residuals(system);
  augmented.block(lag, own, rows - lag, targets) = augmented.topRightCorner(rows - lag, targets);

  const Matrix<T> with = triangular_factor(augmented);
  const Matrix<T> without = triangular_factor<T>(with.bottomRightCorner(2 * targets, targets));
  const double statistic = (static_cast<double>(rows - own - targets) - 0.5) *
                           (log_determinant(without, targets) - log_determinant(with, targets));
  check.that(std::isfinite(statistic), "the lagged residuals are a perfect fit of the residuals");
  return chi_squared_test("LM test of autocorrelation at lag " + std::to_string(lag), statistic,
                          targets * targets, rows);
}

template <Real T>
SystemNormality residual_normality(const System<T>& system, NormalityOptions options) {
  check_estimated(Check("normality_tests"), system);
  // Without a free constant the residuals need not have mean zero.
  Matrix<T> errors = system_residuals(system);
  for (Index k = 0; k < errors.cols(); ++k) {
    errors.col(k).array() -= errors.col(k).mean();
  }
  const Index divisor = options.small_sample ? system.degrees_of_freedom() : system.rows();
  errors = std::sqrt(static_cast<T>(divisor)) * divide_by_upper(errors, triangular_factor(errors));
  Check("normality_tests").that(errors.allFinite(), "the residuals are constant; they must vary");
  std::vector<SeriesNormality> equations;
  double skewness = 0;
  double kurtosis = 0;
  for (Index k = 0; k < errors.cols(); ++k) {
    equations.push_back(standardized_normality<T>(errors.col(k)));
    skewness += equations.back().skewness_test.statistic;
    kurtosis += equations.back().kurtosis_test.statistic;
  }
  return {normality_from(skewness, kurtosis, errors.cols(), errors.rows()), equations};
}

CREDITCYCLE_INSTANCE(TestResult residual_autocorrelation(const System<double>&, Index));
CREDITCYCLE_INSTANCE(SystemNormality residual_normality(const System<double>&, NormalityOptions));

}  // namespace detail::cointegration

/// Johansen's (1995) LM test of no autocorrelation at one lag: (T - d - 1/2) times the fall in
/// log det Sigma when the lagged residuals, zero at the start, join the d regressors in all.
template <Real Scalar>
TestResult autocorrelation_test(const SystemFit<Scalar>& fit, Index lag) {
  return detail::cointegration::residual_autocorrelation(system_of(fit), lag);
}

/// Tests the residuals after a Cholesky factor has made them uncorrelated (Lütkepohl, 2005), so the
/// order of the targets matters.
template <Real Scalar>
SystemNormality normality_tests(const SystemFit<Scalar>& fit,
                                const NormalityOptions& options = {}) {
  return detail::cointegration::residual_normality(system_of(fit), options);
}

}  // namespace creditcycle
