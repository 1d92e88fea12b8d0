#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/types.hpp>

#include <cmath>
#include <string>

namespace creditcycle {

namespace detail {

/// 1 - prod (1 - p) over each run of `periods` columns.
template <Real T>
Matrix<T> compound_columns(const Check& check, const Matrix<T>& pd, Index steps, Index periods) {
  check.between("the periods in a year", periods, 1, Limits::horizon);
  if (steps % periods != 0) {
    check.fail("the number of steps", static_cast<double>(steps),
               "a multiple of " + std::to_string(periods));
  }
  Matrix<T> total = Matrix<T>::Zero(pd.rows(), pd.cols() / periods);
  for (Index j = 0; j < pd.cols(); ++j) {
    for (Index i = 0; i < pd.rows(); ++i) {
      if (pd(i, j) < 0 || pd(i, j) > 1) {
        check.fail("a PD", pd(i, j), "between 0 and 1");
      }
      total(i, j / periods) += (1 - total(i, j / periods)) * pd(i, j);
    }
  }
  return total;
}

CREDITCYCLE_INSTANCE(Matrix<double> compound_columns(const Check&, const Matrix<double>&, Index,
                                                     Index));

}  // namespace detail

/// 1 - prod (1 - p) over each year's rows of `pd`, periods x cells. A year with a gap is a gap.
/// Throws `InputError` unless the rows are whole years of probabilities.
template <Dense Values>
Matrix<double> annual_pd(const Values& pd, Index periods_per_year = 4) {
  return detail::compound_columns(detail::Check("annual_pd"), detail::to_matrix(pd.transpose()),
                                  pd.rows(), periods_per_year)
      .transpose();
}

/// The same along each path, with a step for each year. Compounding the mean PDs instead ignores
/// that the quarters are correlated, and so overstates the year's.
template <Real Scalar>
Paths<Scalar> annual_pd(const Paths<Scalar>& pd, Index periods_per_year = 4) {
  const Matrix<double> years = detail::compound_columns(
      detail::Check("annual_pd"), detail::to_matrix(pd.values()), pd.horizon(), periods_per_year);
  return {pd.horizon() / periods_per_year, years.cast<Scalar>(), pd.warnings()};
}

}  // namespace creditcycle
