#pragma once

#include <creditcycle/cointegration/detail/reduction.hpp>
#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/cointegration/system_fit.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/normality.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

namespace creditcycle {

/// How `normality_tests` scales the residuals.
struct NormalityOptions {
  /// Scales the residuals by their covariance over T less an equation's coefficients, as the tables
  /// of Neves (2024) do, and not over T. That shrinks both moments in a short sample.
  bool small_sample = false;
};

/// How `portmanteau_test` weights the lags.
struct PortmanteauOptions {
  /// Weights lag j by T / (T - j), as Ljung and Box do for one series. Without it the test rejects
  /// too seldom in a short sample.
  bool adjusted = true;
};

/// The joint tests, each the sum over the equations.
struct SystemNormality : NormalityTests {
  /// The moments and tests of each equation's orthogonalised residuals, in the targets' order.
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

  Matrix<T> augmented = Matrix<T>::Zero(rows, own + (2 * targets));
  augmented.leftCols(own) = reported_regressors(system);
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

/// The residuals, centred and with orthonormal columns.
template <Real T>
Matrix<T> whitened_residuals(const Check& check, const System<T>& system) {
  check_estimated(check, system);
  // Without a free constant the residuals need not have mean zero.
  Matrix<T> errors = system_residuals(system);
  for (Index k = 0; k < errors.cols(); ++k) {
    errors.col(k).array() -= errors.col(k).mean();
  }
  errors = divide_by_upper(errors, triangular_factor(errors));
  check.that(errors.allFinite(), "the residuals are constant; they must vary");
  return errors;
}

template <Real T>
TestResult portmanteau(const System<T>& system, Index lags, PortmanteauOptions options) {
  constexpr Check check("portmanteau_test");
  const Matrix<T> errors = whitened_residuals(check, system);
  const Design& design = system.design;
  const Index rows = errors.rows();
  const Index fewest =
      design.order + (design.corrects_errors() && system.rank < design.targets ? 0 : 1);
  check.between("lags", lags, fewest, (std::min)(rows - 1, Limits::lags));
  const auto n = static_cast<double>(rows);
  double statistic = 0;
  for (Index lag = 1; lag <= lags; ++lag) {
    const Matrix<T> correlations =
        errors.bottomRows(rows - lag).transpose().lazyProduct(errors.topRows(rows - lag));
    statistic += correlations.squaredNorm() * n *
                 (options.adjusted ? n / static_cast<double>(rows - lag) : 1);
  }
  const auto lagged = static_cast<Index>(std::count_if(design.terms.begin(),
                                                       design.terms.begin() + design.short_run,
                                                       std::mem_fn(&Term::endogenous)));
  return chi_squared_test("Portmanteau test up to lag " + std::to_string(lags), statistic,
                          design.targets * ((design.targets * lags) - lagged - system.rank), rows);
}

template <Real T>
SystemNormality residual_normality(const System<T>& system, NormalityOptions options) {
  Matrix<T> errors = whitened_residuals(Check("normality_tests"), system);
  errors *=
      std::sqrt(static_cast<T>(options.small_sample ? system.degrees_of_freedom() : system.rows()));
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
CREDITCYCLE_INSTANCE(TestResult portmanteau(const System<double>&, Index, PortmanteauOptions));
CREDITCYCLE_INSTANCE(SystemNormality residual_normality(const System<double>&, NormalityOptions));

}  // namespace detail::cointegration

/// Johansen's (1995) LM test of no autocorrelation at one lag: (T - d - 1/2) times the fall in
/// log det Sigma when the lagged residuals, zero at the start, join the d regressors in all.
template <Real Scalar>
TestResult autocorrelation_test(const SystemFit<Scalar>& fit, Index lag) {
  return detail::cointegration::residual_autocorrelation(system_of(fit), lag);
}

/// Tests that the residuals have no autocorrelation or cross-correlation at lags 1 to h: T times
/// the sum of tr(C(j)' C(0)^-1 C(j) C(0)^-1), against chi-squared with K^2 h degrees of freedom
/// less the coefficients of the lags and of alpha (Lütkepohl, 2005). h should be well above the
/// fit's lags.
template <Real Scalar>
TestResult portmanteau_test(const SystemFit<Scalar>& fit, Index lags,
                            const PortmanteauOptions& options = {}) {
  return detail::cointegration::portmanteau(system_of(fit), lags, options);
}

/// Tests the residuals after a Cholesky factor has made them uncorrelated (Lütkepohl, 2005), so the
/// order of the targets matters.
template <Real Scalar>
SystemNormality normality_tests(const SystemFit<Scalar>& fit,
                                const NormalityOptions& options = {}) {
  return detail::cointegration::residual_normality(system_of(fit), options);
}

}  // namespace creditcycle
