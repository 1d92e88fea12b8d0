#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/evaluate/detail/auxiliary.hpp>
#include <creditcycle/evaluate/origin_series.hpp>

#include <concepts>

// Tests that residuals have one variance. They take and refuse what `breusch_godfrey` does.
namespace creditcycle {

namespace detail::diagnosing {

template <Real T>
TestResult test_breusch_pagan(const OriginSeries& series, const Matrix<T>& regressors) {
  constexpr Check check("breusch_pagan");
  const Residuals<T> given(check, series, regressors, 1);
  const Index degrees = given.regression.qr.rank() - 1;
  check.that(degrees > 0, "no regressor varies; at least one must");
  const double explained = given.regression.explained(given.values.cwiseAbs2());
  return noting_overlap(
      chi_squared_test("Breusch-Pagan", static_cast<double>(series.size()) * explained, degrees,
                       series.size()),
      series);
}

template <Real T>
TestResult test_arch(const OriginSeries& series, const Matrix<T>& none, Index lags) {
  constexpr Check check("arch_lm");
  Vector<T> squares = Residuals<T>(check, series, none, 1).values.cwiseAbs2();
  Matrix<T> lagged = lags_of<T>(check, series, squares, lags, missing<T>);
  Index rows = 0;
  for (Index i = 0; i < squares.size(); ++i) {
    if (!lagged.row(i).hasNaN()) {
      lagged.row(rows) = lagged.row(i);
      squares(rows++) = squares(i);
    }
  }
  check.between("the number of residuals with all their lags", rows, lags + 2, Limits::values);
  const double explained = Regression<T>(lagged.topRows(rows), rows).explained(squares.head(rows));
  return noting_overlap(
      chi_squared_test("ARCH-LM", static_cast<double>(rows) * explained, lags, rows), series);
}

CREDITCYCLE_INSTANCE(TestResult test_breusch_pagan(const OriginSeries&, const Matrix<double>&));
CREDITCYCLE_INSTANCE(TestResult test_arch(const OriginSeries&, const Matrix<double>&, Index));

}  // namespace detail::diagnosing

/// n R^2 of the squared residuals on the regressors: Koenker's form, which needs no normality.
template <Dense Regressors>
TestResult breusch_pagan(const OriginSeries& residuals, const Regressors& regressors) {
  return detail::diagnosing::test_breusch_pagan(residuals, detail::to_matrix(regressors));
}

/// Engle's test: n R^2 of the squared residuals on `lags` of themselves, over the n rows that have
/// all their lags.
template <std::convertible_to<OriginSeries> Residuals>
TestResult arch_lm(const Residuals& residuals, Index lags) {
  return detail::diagnosing::test_arch(residuals, Matrix<double>(), lags);
}

}  // namespace creditcycle
