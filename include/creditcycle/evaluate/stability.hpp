#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/evaluate/detail/auxiliary.hpp>
#include <creditcycle/evaluate/origin_series.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <cmath>

// Tests that a model holds over the whole sample. They take and refuse what `breusch_godfrey` does.
namespace creditcycle {

/// The statistic is the farthest that the `path` strays from 0.
struct CusumResult : TestResult {
  /// The scaled cumulative sum after each residual. The 5% bounds are at 1.358 either side of 0.
  Vector<double> path{};
  /// The position of the residual after which the path is farthest from 0.
  Index peak = 0;
};

namespace detail::diagnosing {

/// The chance that a Brownian bridge strays further than `x` from 0.
inline double kolmogorov_survival(double x) {
  if (x < 0.15) {
    return 1;
  }
  double sum = 0;
  for (int k = 32; k >= 1; --k) {
    sum = std::exp(-2 * k * k * x * x) - sum;
  }
  return (std::min)(2 * sum, 1.0);
}

template <Real T>
CusumResult test_cusum(const OriginSeries& series, const Matrix<T>& regressors) {
  const Residuals<T> given(Check("cusum"), series, regressors, 2);
  const auto n = static_cast<double>(series.size());
  CusumResult test{{.name = "CUSUM", .observations = series.size()},
                   given.regression.rest(given.values).normalized()};
  const double scale = std::sqrt(1 - (static_cast<double>(given.regression.qr.rank()) / n));
  double sum = 0;
  for (Index i = 0; i < test.path.size(); ++i) {
    sum += scale * test.path(i);
    test.path(i) = sum;
    test.peak = std::abs(sum) > std::abs(test.path(test.peak)) ? i : test.peak;
  }
  test.statistic = std::abs(test.path(test.peak));
  test.p_value = kolmogorov_survival(test.statistic);
  warn_of_overlap(test, series);
  return test;
}

template <Real T>
TestResult test_chow(const OriginSeries& series, const Matrix<T>& regressors, Index first) {
  constexpr Check check("chow");
  const Residuals<T> given(check, series, regressors, 2);
  const Index rows = series.size();
  check.between("the first residual after the break", first, 1, rows - 1);
  double apart = 0;
  Index rank = 0;
  for (const auto& [from, count] : {std::pair(Index{0}, first), std::pair(first, rows - first)}) {
    const Regression<T> part(given.regression.x.middleRows(from, count), count);
    apart += part.rest(given.values.segment(from, count)).squaredNorm();
    rank += part.qr.rank();
  }
  check.rows(rows, rank + 1);
  const auto added = static_cast<double>(rank - given.regression.qr.rank());
  const auto left = static_cast<double>(rows - rank);
  check.that(added > 0, "the regressors already allow for this break");
  const double gain = (std::max)(given.regression.rest(given.values).squaredNorm() - apart, 0.0);
  const double statistic = (gain / added) / (apart / left);
  return noting_overlap({.name = "Chow",
                         .statistic = statistic,
                         .p_value = f_survival(statistic, added, left),
                         .degrees_of_freedom = added,
                         .observations = rows},
                        series);
}

CREDITCYCLE_INSTANCE(CusumResult test_cusum(const OriginSeries&, const Matrix<double>&));
CREDITCYCLE_INSTANCE(TestResult test_chow(const OriginSeries&, const Matrix<double>&, Index));

}  // namespace detail::diagnosing

/// The OLS-CUSUM test of Ploberger and Krämer (1992), for a shift in level at an unknown time: the
/// largest cumulative sum of the residuals over s sqrt(n), where s^2 divides by n less the rank of
/// the regressors. The p-value is that of a Brownian bridge, and on the high side in a short
/// sample.
template <Dense Regressors = Matrix<double>>
CusumResult cusum(const OriginSeries& residuals, const Regressors& regressors = {}) {
  return detail::diagnosing::test_cusum(residuals, detail::to_matrix(regressors));
}

/// Chow's F test that the coefficients are the same before residual number `first`, counted from 0,
/// and from it on. Where one part has no more rows than coefficients, it is his predictive test.
template <Dense Regressors>
TestResult chow(const OriginSeries& residuals, const Regressors& regressors, Index first) {
  return detail::diagnosing::test_chow(residuals, detail::to_matrix(regressors), first);
}

}  // namespace creditcycle
