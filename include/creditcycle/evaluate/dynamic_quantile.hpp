#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/evaluate/coverage.hpp>
#include <creditcycle/evaluate/origin_series.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <algorithm>
#include <concepts>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

namespace detail {

/// The forecast quantile of each hit.
inline Vector<double> quantiles_of_hits(const Check& check, const OriginSeries& hits,
                                        const OriginSeries& quantiles) {
  const bool by_position = hits.is_plain() || quantiles.is_plain();
  Vector<double> values = by_position ? quantiles.values() : quantiles.at(hits.origins()).values();
  check.equal("the number of quantiles that match a hit", values.size(), hits.size());
  return values;
}

/// `quantiles` is empty, or has a value for each hit.
template <Real T>
TestResult test_dynamic_quantile(const OriginSeries& hits, const Vector<T>& quantiles, double level,
                                 Index lags) {
  constexpr Check check("dynamic_quantile");
  count_hits(check, hits, level);
  check.between("lags", lags, 0, Limits::lags);
  const std::vector<Index> origins = hits.origins();
  std::vector<Index> usable;
  for (Index i = lags; i < hits.size(); ++i) {
    if (origins[i] - origins[i - lags] == lags * hits.stride()) {
      usable.push_back(i);
    }
  }
  const Index rows = std::ssize(usable);
  const Index columns = 1 + lags + (quantiles.size() > 0 ? 1 : 0);
  check.between("the number of hits with all their lags", rows, columns + 1,
                Limits::values / columns);

  const Vector<T> values = hits.values();
  Matrix<T> x(rows, columns);
  Matrix<T> y(rows, 1);
  for (Index row = 0; row < rows; ++row) {
    const Index i = usable[row];
    y(row) = values(i) - level;
    x(row, 0) = 1;
    for (Index j = 1; j < columns; ++j) {
      x(row, j) = j <= lags ? values(i - j) : quantiles(i);
    }
  }
  const Qr<T> qr = decompose_qr(std::move(x));
  const T explained = apply_qt(qr, std::move(y)).topRows(qr.rank()).squaredNorm();
  TestResult test = coverage_test("Dynamic quantile", explained / (level * (1 - level)),
                                  static_cast<double>(qr.rank()), hits);
  test.observations = rows;
  if (!qr.full_rank()) {
    test.warnings.push_back("redundant regressors, which do not count: " +
                            std::to_string(columns - qr.rank()));
  }
  if (static_cast<double>(rows) * (std::min)(level, 1 - level) < 5) {
    test.warnings.emplace_back("fewer than 5 exceptions are expected, so the p-value is rough");
  }
  return test;
}

CREDITCYCLE_INSTANCE(TestResult test_dynamic_quantile(const OriginSeries&, const Vector<double>&,
                                                      double, Index));

}  // namespace detail

/// Engle and Manganelli's (2004) test that nothing known beforehand predicts a hit. With X a
/// constant, `lags` earlier hits and the forecast quantile, and u = hit - level, the statistic
/// u'X (X'X)^-1 X'u / (level (1 - level)) is chi-squared with the rank of X. No lag spans a gap.
/// Throws `InputError` if a hit lacks its quantile, or too few hits have all their lags.
template <std::convertible_to<OriginSeries> Hits>
TestResult dynamic_quantile(const Hits& hits, const OriginSeries& quantiles, double level,
                            Index lags = 4) {
  const OriginSeries series(hits);
  return detail::test_dynamic_quantile(
      series, detail::quantiles_of_hits(detail::Check("dynamic_quantile"), series, quantiles),
      level, lags);
}

/// The same on the earlier hits alone.
template <std::convertible_to<OriginSeries> Hits>
TestResult dynamic_quantile(const Hits& hits, double level, Index lags = 4) {
  return detail::test_dynamic_quantile(hits, Vector<double>(), level, lags);
}

}  // namespace creditcycle
