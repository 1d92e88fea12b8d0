#pragma once

#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/numeric/normality.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace creditcycle {

/// Both are positions among the targets.
struct GrangerOptions {
  Index effect = 0;
  /// Left empty, all the other targets together.
  std::vector<Index> causes{};
};

/// With g the share by which leaving out q of the m regressors raises the sum of squares:
struct GrangerTests {
  /// g (T - m) / q, against F(q, T - m).
  TestResult f{};
  /// g T, against chi-squared with q degrees of freedom.
  TestResult wald{};
};

namespace detail::cointegration {

template <Real T>
GrangerTests granger_tests(const System<T>& system, const GrangerOptions& options) {
  constexpr Check check("granger_causality");
  const Design& design = system.design;
  check.between("effect", options.effect, 0, design.targets - 1);
  for (const Index cause : options.causes) {
    check.between("a cause", cause, 0, design.targets - 1);
    check.that(cause != options.effect,
               "the effect is among the causes; they must be other targets");
  }
  const auto is_cause = [&options](const Term& term) {
    return term.endogenous() && term.index != options.effect &&
           (options.causes.empty() || std::ranges::count(options.causes, term.index) > 0);
  };
  // The same regression with the causes last.
  const Index last = design.regressors();
  Matrix<T> columns(design.columns(), last + 1);
  Index kept = 0;
  Index dropped = 0;
  for (Index j = 0; j < last; ++j) {
    columns.col(is_cause(design.terms[j]) ? last - ++dropped : kept++) = system.factor.col(j);
  }
  check.that(dropped > 0, "there is nothing to test; the VAR must have a lag and two targets");
  columns.col(last) = system.factor.col(last + options.effect);
  const Matrix<T> factor = triangular_factor(columns);
  const double gain =
      std::pow(factor.col(last).segment(kept, dropped).norm() / factor(last, last), 2);

  const auto q = static_cast<double>(dropped);
  const auto freedom = static_cast<double>(system.degrees_of_freedom());
  return {
      .f = {.name = "Granger causality, F",
            .statistic = gain * freedom / q,
            .p_value = f_survival(gain * freedom / q, q, freedom),
            .degrees_of_freedom = q,
            .observations = system.rows()},
      .wald = chi_squared_test("Granger causality, Wald", gain * static_cast<double>(system.rows()),
                               dropped, system.rows())};
}

CREDITCYCLE_INSTANCE(GrangerTests granger_tests(const System<double>&, const GrangerOptions&));

}  // namespace detail::cointegration

/// Tests that the lags of the causes add nothing to the effect's equation (Granger, 1969). The
/// p-values assume stationary series.
template <Real Scalar>
GrangerTests granger_causality(const VarFit<Scalar>& fit, const GrangerOptions& options) {
  return detail::cointegration::granger_tests(system_of(fit), options);
}

}  // namespace creditcycle
