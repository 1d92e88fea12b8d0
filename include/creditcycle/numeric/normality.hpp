#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <cmath>
#include <string>
#include <utility>

namespace creditcycle {

/// Tests of normality by the third and fourth moments (Jarque and Bera, 1987).
struct NormalityTests {
  TestResult skewness_test{};  ///< n b1^2 / 6
  TestResult kurtosis_test{};  ///< n (b2 - 3)^2 / 24
  TestResult jarque_bera{};    ///< their sum
};

/// The tests on one series, with the moments behind them.
struct SeriesNormality : NormalityTests {
  double skewness = 0;  ///< b1
  double kurtosis = 3;  ///< b2
};

namespace detail {

inline TestResult chi_squared_test(std::string name, double statistic, Index degrees,
                                   Index observations) {
  return {.name = std::move(name),
          .statistic = statistic,
          .p_value = chi_squared_survival(statistic, static_cast<double>(degrees)),
          .degrees_of_freedom = static_cast<double>(degrees),
          .observations = observations};
}

/// From the two statistics, each summed over `series` independent series.
inline NormalityTests normality_from(double skewness, double kurtosis, Index series, Index rows) {
  return {.skewness_test = chi_squared_test("Skewness", skewness, series, rows),
          .kurtosis_test = chi_squared_test("Kurtosis", kurtosis, series, rows),
          .jarque_bera = chi_squared_test("Jarque-Bera", skewness + kurtosis, 2 * series, rows)};
}

/// For values that are already centred and scaled.
template <Real T>
SeriesNormality standardized_normality(const Vector<T>& values) {
  const auto rows = static_cast<double>(values.size());
  const double skewness = values.array().cube().mean();
  const double kurtosis = values.array().square().square().mean();
  return {normality_from(rows * skewness * skewness / 6,
                         rows * (kurtosis - 3) * (kurtosis - 3) / 24, 1, values.size()),
          skewness, kurtosis};
}

template <Real T>
SeriesNormality series_normality(Vector<T> values) {
  constexpr Check check("normality_tests");
  check.rows(values.size(), 3);
  check.finite("the series", values);
  check.that(values.minCoeff() < values.maxCoeff(), "the series is constant; it must vary");
  // By a power of two, which rounds nothing, so that no power below overflows.
  const int exponent = std::ilogb(values.cwiseAbs().maxCoeff());
  for (T& value : values) {
    value = std::ldexp(value, -exponent);
  }
  values.array() -= values.mean();
  values /= std::sqrt(values.array().square().mean());
  return standardized_normality(values);
}

CREDITCYCLE_INSTANCE(SeriesNormality standardized_normality(const Vector<double>&));
CREDITCYCLE_INSTANCE(SeriesNormality series_normality(Vector<double>));

}  // namespace detail

/// Skewness, kurtosis and Jarque-Bera tests of one series, from moments about its mean divided by
/// n. Throws `InputError` unless it is finite, varies and has three values or more.
template <NumberSeries Series>
SeriesNormality normality_tests(const Series& series) {
  return detail::series_normality(detail::to_vector(series));
}

}  // namespace creditcycle
