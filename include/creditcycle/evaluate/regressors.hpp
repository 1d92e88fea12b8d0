#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/evaluate/detail/auxiliary.hpp>

#include <limits>

namespace creditcycle {

/// The regressors of an autoregression, for the tests of its residuals: `lags` of the targets,
/// latest first, and then the drivers, from row `lags` on. Throws `InputError` on too few rows.
template <Real Scalar>
Matrix<double> regressors_of(const Sample<Scalar>& sample, Index lags = 0) {
  constexpr detail::Check check("regressors_of");
  check.between("lags", lags, 0, Limits::lags);
  check.rows(sample.size(), lags + 1);
  const Index rows = sample.size() - lags;
  const Index targets = sample.target_count();
  check.size("rows x lags x targets", {rows, lags, targets});
  Matrix<double> x(rows, (lags * targets) + sample.driver_count());
  for (Index lag = 1; lag <= lags; ++lag) {
    x.middleCols((lag - 1) * targets, targets) =
        sample.targets().middleRows(lags - lag, rows).template cast<double>();
  }
  if (sample.driver_count() > 0) {
    x.rightCols(sample.driver_count()) = sample.drivers().bottomRows(rows).template cast<double>();
  }
  return x;
}

namespace detail::diagnosing {

template <Real T>
Vector<T> inflation_factors(const Matrix<T>& regressors) {
  constexpr Check check("variance_inflation");
  const Index rows = regressors.rows();
  check.rows(rows, regressors.cols() + 1);
  check.finite("the regressors", regressors);
  Vector<T> factors(regressors.cols());
  for (Index j = 0; j < regressors.cols(); ++j) {
    Vector<T> own = regressors.col(j).array() - regressors(0, j);
    own.array() -= own.mean();
    Matrix<T> others = regressors;
    others.col(j).setZero();
    const Vector<T> rest = Regression<T>(others, rows).rest(own);
    const T share = length(rest.data(), rows) / length(own.data(), rows);
    factors(j) = share > 1e-10 ? 1 / (share * share) : std::numeric_limits<T>::infinity();
  }
  return factors;
}

CREDITCYCLE_INSTANCE(Vector<double> inflation_factors(const Matrix<double>&));

}  // namespace detail::diagnosing

/// 1 / (1 - R^2) of each regressor on the others and a constant: how many times collinearity
/// multiplies its coefficient's variance. It is infinite for a column that is constant or follows
/// from the others. Throws `InputError` on a gap, or no more rows than columns.
template <Dense Regressors>
Vector<double> variance_inflation(const Regressors& regressors) {
  return detail::diagnosing::inflation_factors(detail::to_matrix(regressors));
}

}  // namespace creditcycle
