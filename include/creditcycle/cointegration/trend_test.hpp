#pragma once

#include <creditcycle/cointegration/detail/time_polynomial.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <cmath>

namespace creditcycle {

/// The F test that there is no trend, with the t test of each term.
struct TrendTest : TestResult {
  /// The fitted value at t = 0.
  Coefficient constant{};
  /// The coefficient of t.
  Coefficient linear{};
  /// The coefficient of t squared.
  Coefficient quadratic{};
};

namespace detail::cointegration {

template <Real T>
TrendTest quadratic_trend(const Vector<T>& series) {
  const TimePolynomial<T> fit = regress_on_time(Check("trend_test"), series, 2);
  const auto freedom = static_cast<double>(series.size() - 3);
  const double variance = fit.residuals.squaredNorm() / freedom;
  const Matrix<T> effects = apply_qt<T>(fit.powers, series).topRows(3);
  const Matrix<T> estimates = solve_upper(fit.powers.packed, effects);
  const Matrix<T> unscaled = inverse_gram(fit.powers);
  const auto term = [&](const char* name, Index j) {
    Coefficient row = z_coefficient(name, estimates(j), std::sqrt(variance * unscaled(j, j)));
    row.p_value = student_two_sided(row.statistic, freedom);
    return row;
  };
  const double statistic = effects.bottomRows(2).squaredNorm() / (2 * variance);
  return {{.name = "Linear and quadratic trend",
           .statistic = statistic,
           .p_value = f_survival(statistic, 2, freedom),
           .degrees_of_freedom = 2,
           .observations = series.size()},
          term("constant", 0),
          term("t", 1),
          term("t squared", 2)};
}

CREDITCYCLE_INSTANCE(TrendTest quadratic_trend(const Vector<double>&));

}  // namespace detail::cointegration

/// Regresses a series on 1, t and t^2 for t = 1, 2, ... (Neves, 2024). The tests assume independent
/// errors, so a persistent series shows a trend too often. Throws `InputError` on a gap or a
/// perfect fit.
template <NumberSeries Series>
TrendTest trend_test(const Series& series) {
  return detail::cointegration::quadratic_trend(detail::to_vector(series));
}

}  // namespace creditcycle
