#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/evaluate/origin_series.hpp>
#include <creditcycle/numeric/normality.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

// The auxiliary regressions behind the tests of residuals.
namespace creditcycle::detail::diagnosing {

/// The constant, and then `columns` less their first row, so that a high level does not pass for
/// it.
template <Real T>
Matrix<T> with_constant(const Matrix<T>& columns, Index rows) {
  Matrix<T> x = Matrix<T>::Ones(rows, 1 + columns.cols());
  for (Index j = 0; j < columns.cols(); ++j) {
    x.col(j + 1) = columns.col(j).array() - columns(0, j);
  }
  return x;
}

template <Real T>
struct Regression {
  Matrix<T> x;
  Qr<T> qr;

  Regression(const Matrix<T>& regressors, Index rows)
      : x(with_constant(regressors, rows)), qr(decompose_qr(x)) {}

  [[nodiscard]] Vector<T> rest(const Vector<T>& y) const { return residuals<T>(qr, y); }

  /// The centred R^2; 0 for a `y` that is constant to rounding.
  [[nodiscard]] double explained(const Vector<T>& y) const {
    const Vector<T> rotated = apply_qt<T>(qr, y);
    const T total = length(rotated.data() + 1, y.size() - 1);
    const T share = length(rotated.data() + 1, qr.rank() - 1) / total;
    return total > 1e-12 * std::abs(rotated(0)) ? share * share : 0;
  }
};

/// Residuals that are ready for a test, with the regression on their regressors.
template <Real T>
struct Residuals {
  /// Scaled to a length of 1, so that no square overflows.
  Vector<T> values;
  Regression<T> regression;

  /// `spare` rows are needed beyond the regressors' rank.
  Residuals(const Check& check, const OriginSeries& series, const Matrix<T>& regressors,
            Index spare)
      : values(series.values()), regression(regressors, checked(check, series, regressors)) {
    check.rows(values.size(), regression.qr.rank() + spare);
    values /= length(values.data(), values.size());
    check.that(regression.rest(values).norm() > 1e-10,
               "the residuals are constant, or the regressors fit them exactly; they must vary");
  }

  /// The number of rows.
  static Index checked(const Check& check, const OriginSeries& series,
                       const Matrix<T>& regressors) {
    check.rows(series.size(), 3);
    if (regressors.cols() > 0) {
      check.equal("the number of rows of regressors", regressors.rows(), series.size());
    }
    check.finite("the regressors", regressors);
    return series.size();
  }
};

/// For each value, the position of the one `lag` origins earlier, or -1 where there is none.
inline std::vector<Index> earlier_by(const OriginSeries& series, Index lag) {
  const std::vector<Index> origins = series.origins();
  std::vector<Index> positions;
  positions.reserve(origins.size());
  Index earlier = 0;
  for (const Index origin : origins) {
    while ((origin - origins[earlier]) / series.stride() > lag) {
      ++earlier;
    }
    positions.push_back((origin - origins[earlier]) / series.stride() == lag ? earlier : -1);
  }
  return positions;
}

/// Rows x `lags`, with `absent` where a lag falls before the start or in a gap.
template <Real T>
Matrix<T> lags_of(const Check& check, const OriginSeries& series, const Vector<T>& values,
                  Index lags, T absent) {
  check.between("lags", lags, 1, Limits::lags);
  check.size("rows x lags", {values.size(), lags});
  Matrix<T> lagged(values.size(), lags);
  for (Index lag = 1; lag <= lags; ++lag) {
    const std::vector<Index> earlier = earlier_by(series, lag);
    for (Index i = 0; i < values.size(); ++i) {
      lagged(i, lag - 1) = earlier[i] < 0 ? absent : values(earlier[i]);
    }
  }
  return lagged;
}

inline TestResult noting_overlap(TestResult test, const OriginSeries& series) {
  warn_of_overlap(test, series);
  return test;
}

}  // namespace creditcycle::detail::diagnosing
