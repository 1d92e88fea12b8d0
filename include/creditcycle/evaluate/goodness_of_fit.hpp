#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

// Tests of normality with estimated mean and variance. They assume independent observations, and
// throw `InputError` unless the series is finite, varies and has eight values or more.
namespace creditcycle {

namespace detail::goodness {

/// In rising order, with n - 1 in the deviation.
template <Real T>
Vector<T> standard_scores(const Check& check, Vector<T> values) {
  check.rows(values.size(), 8);
  check.finite("the series", values);
  check.that(values.minCoeff() < values.maxCoeff(), "the series is constant; it must vary");
  values /= values.cwiseAbs().maxCoeff();
  values.array() -= values.mean();
  values /= values.norm() / std::sqrt(static_cast<T>(values.size() - 1));
  std::sort(values.data(), values.data() + values.size());
  return values;
}

/// By Mills' ratio where the probability itself would underflow.
inline double log_normal_cdf(double z) {
  return z > -37 ? std::log(normal_cdf(z))
                 : (-z * z / 2) - std::log(-z * std::sqrt(2 * std::numbers::pi));
}

/// Table 4.9 of D'Agostino and Stephens (1986). Its last parabola turns up again past 150.
inline double anderson_darling_p_value(double statistic, double rows) {
  const double a = (std::min)(statistic * (1 + (0.75 / rows) + (2.25 / (rows * rows))), 150.0);
  if (a < 0.2) {
    return -std::expm1(-13.436 + (a * (101.14 - (223.73 * a))));
  }
  if (a < 0.34) {
    return -std::expm1(-8.318 + (a * (42.796 - (59.938 * a))));
  }
  return a < 0.6 ? std::exp(0.9177 - (a * (4.279 + (1.38 * a))))
                 : std::exp(1.2937 - (a * (5.709 - (0.0186 * a))));
}

}  // namespace detail::goodness

/// A^2 = -n - sum of (2 i - 1) / n (log N(z(i)) + log N(-z(n + 1 - i))) over the sorted scores.
template <NumberSeries Series>
TestResult anderson_darling(const Series& series) {
  const Vector<double> z = detail::goodness::standard_scores(detail::Check("anderson_darling"),
                                                             detail::to_vector(series));
  const auto rows = static_cast<double>(z.size());
  double statistic = -rows;
  for (Index i = 0; i < z.size(); ++i) {
    statistic -= static_cast<double>((2 * i) + 1) / rows *
                 (detail::goodness::log_normal_cdf(z(i)) +
                  detail::goodness::log_normal_cdf(-z(z.size() - 1 - i)));
  }
  return {.name = "Anderson-Darling",
          .statistic = statistic,
          .p_value = detail::goodness::anderson_darling_p_value(statistic, rows),
          .observations = z.size()};
}

/// Pearson's test on equally likely classes, by default 2 n^0.4 of them rounded up, with three
/// degrees of freedom fewer than classes.
template <NumberSeries Series>
TestResult pearson_normality(const Series& series, std::optional<Index> classes = {}) {
  constexpr detail::Check check("pearson_normality");
  const Vector<double> scores = detail::goodness::standard_scores(check, detail::to_vector(series));
  const auto rows = static_cast<double>(scores.size());
  const Index count = classes.value_or(static_cast<Index>(std::ceil(2 * std::pow(rows, 0.4))));
  check.between("classes", count, 4, scores.size());
  const auto cells = static_cast<double>(count);
  std::vector<double> observed(count);
  for (const double z : scores) {
    observed[(std::min)(static_cast<Index>(cells * normal_cdf(z)), count - 1)] += 1;
  }
  TestResult test{.name = "Pearson chi-squared",
                  .degrees_of_freedom = cells - 3,
                  .observations = scores.size()};
  const double expected = rows / cells;
  for (const double found : observed) {
    test.statistic += (found - expected) * (found - expected) / expected;
  }
  test.p_value = detail::chi_squared_survival(test.statistic, cells - 3);
  if (expected < 2) {
    test.warnings.emplace_back("a class expects fewer than two values, so the p-value is rough");
  }
  return test;
}

}  // namespace creditcycle
