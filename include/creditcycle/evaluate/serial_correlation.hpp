#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/evaluate/detail/auxiliary.hpp>
#include <creditcycle/evaluate/origin_series.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <concepts>
#include <vector>

// Tests that residuals, or a backtest's errors, are not autocorrelated. The regressors have a row
// for each residual, and a constant is always among them. No lag spans a gap. Each test throws
// `InputError` on too few residuals, constant ones, or regressors of another length.
namespace creditcycle {

namespace detail::diagnosing {

/// The statistic is e'Ae / e'e. Its exact mean and variance follow from the traces of MA and
/// (MA)^2, where M takes out the regressors.
template <Real T>
TestResult test_durbin_watson(const OriginSeries& series, const Matrix<T>& regressors) {
  constexpr Check check("durbin_watson");
  const Residuals<T> given(check, series, regressors, 2);
  const Vector<T> e = given.regression.rest(given.values);
  const Matrix<T> q = q_factor(given.regression.qr);
  const std::vector<Index> earlier = earlier_by(series, 1);
  Matrix<T> aq = Matrix<T>::Zero(q.rows(), q.cols());
  double changes = 0;
  double trace = 0;
  double trace_of_square = 0;
  for (Index i = 0; i < e.size(); ++i) {
    if (const Index j = earlier[i]; j >= 0) {
      changes += (e(i) - e(j)) * (e(i) - e(j));
      aq.row(i) += q.row(i) - q.row(j);
      aq.row(j) -= q.row(i) - q.row(j);
      trace += 2;
      trace_of_square += earlier[j] >= 0 ? 6 : 4;
    }
  }
  const Matrix<T> qaq = q.transpose().lazyProduct(aq);
  const auto free = static_cast<double>(e.size() - q.cols());
  const double mean = (trace - qaq.trace()) / free;
  const double second = trace_of_square - (2 * aq.squaredNorm()) + qaq.squaredNorm();
  const double variance = 2 * (second - (free * mean * mean)) / (free * (free + 2));
  check.that(variance > 1e-12, "too few residuals are neighbours");
  const double statistic = changes / e.squaredNorm();
  const double shape = (mean * (4 - mean) / variance) - 1;
  const double below = beta_cdf(statistic / 4, shape * mean / 4, shape * (1 - (mean / 4)));
  return noting_overlap({.name = "Durbin-Watson",
                         .statistic = statistic,
                         .p_value = 2 * (std::min)(below, 1 - below),
                         .observations = e.size()},
                        series);
}

template <Real T>
TestResult test_breusch_godfrey(const OriginSeries& series, const Matrix<T>& regressors,
                                Index lags) {
  constexpr Check check("breusch_godfrey");
  check.between("lags", lags, 1, Limits::lags);
  const Residuals<T> given(check, series, regressors, lags + 1);
  const Vector<T> e = given.regression.rest(given.values);
  Matrix<T> wider(e.size(), given.regression.x.cols() + lags);
  wider << given.regression.x, lags_of<T>(check, series, e, lags, 0);
  const Regression<T> auxiliary(wider, e.size());
  const Index degrees = auxiliary.qr.rank() - given.regression.qr.rank();
  check.that(degrees > 0, "too few residuals are neighbours");
  return noting_overlap(
      chi_squared_test("Breusch-Godfrey", static_cast<double>(e.size()) * auxiliary.explained(e),
                       degrees, e.size()),
      series);
}

template <Real T>
TestResult test_ljung_box(const OriginSeries& series, const Matrix<T>& none, Index lags,
                          Index fitted_lags) {
  constexpr Check check("ljung_box");
  check.between("lags", lags, 1, Limits::lags);
  check.between("the number of fitted lags", fitted_lags, 0, lags - 1);
  const Residuals<T> given(check, series, none, lags);
  const Vector<T> e = given.regression.rest(given.values).normalized();
  double sum = 0;
  Index degrees = -fitted_lags;
  for (Index lag = 1; lag <= lags; ++lag) {
    const std::vector<Index> earlier = earlier_by(series, lag);
    double correlation = 0;
    double pairs = 0;
    for (Index i = 0; i < e.size(); ++i) {
      correlation += earlier[i] < 0 ? 0 : e(i) * e(earlier[i]);
      pairs += earlier[i] < 0 ? 0 : 1;
    }
    sum += pairs > 0 ? correlation * correlation / pairs : 0;
    degrees += pairs > 0 ? 1 : 0;
  }
  check.that(degrees > 0, "too few residuals are neighbours");
  const auto n = static_cast<double>(e.size());
  return noting_overlap(chi_squared_test("Ljung-Box", n * (n + 2) * sum, degrees, e.size()),
                        series);
}

CREDITCYCLE_INSTANCE(TestResult test_durbin_watson(const OriginSeries&, const Matrix<double>&));
CREDITCYCLE_INSTANCE(TestResult test_breusch_godfrey(const OriginSeries&, const Matrix<double>&,
                                                     Index));
CREDITCYCLE_INSTANCE(TestResult test_ljung_box(const OriginSeries&, const Matrix<double>&, Index,
                                               Index));

}  // namespace detail::diagnosing

/// The sum of squared changes over the sum of squares: near 2 without autocorrelation, lower with
/// positive. The p-value is two-sided, from the beta distribution with the statistic's exact mean
/// and variance. With a lag of the target among the regressors, use `breusch_godfrey`.
template <Dense Regressors = Matrix<double>>
TestResult durbin_watson(const OriginSeries& residuals, const Regressors& regressors = {}) {
  return detail::diagnosing::test_durbin_watson(residuals, detail::to_matrix(regressors));
}

/// n R^2 of the residuals on the regressors and `lags` of themselves, which are 0 at the start.
template <Dense Regressors>
TestResult breusch_godfrey(const OriginSeries& residuals, const Regressors& regressors,
                           Index lags) {
  return detail::diagnosing::test_breusch_godfrey(residuals, detail::to_matrix(regressors), lags);
}

/// n (n + 2) times the sum of r(k)^2 / (n - k) up to `lags`. The `fitted_lags` of an autoregression
/// come off the degrees of freedom.
template <std::convertible_to<OriginSeries> Residuals>
TestResult ljung_box(const Residuals& residuals, Index lags, Index fitted_lags = 0) {
  return detail::diagnosing::test_ljung_box(residuals, Matrix<double>(), lags, fitted_lags);
}

}  // namespace creditcycle
