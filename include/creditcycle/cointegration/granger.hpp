#pragma once

#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/cointegration/vecm.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/numeric/normality.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace creditcycle {

/// Both are targets, by position or by name.
struct GrangerOptions {
  /// The target whose equation is tested.
  Column effect = 0;
  /// Left empty, all the other targets together.
  ColumnList causes{};
};

/// With g the share by which leaving out q of the m regressors raises the sum of squares:
struct GrangerTests {
  /// g (T - m) / q, against F(q, T - m).
  TestResult f{};
  /// g T, against chi-squared with q degrees of freedom.
  TestResult wald{};
};

namespace detail::cointegration {

/// Tests lags 1 to `tested` in the VAR whose design has the triangle `whole`.
template <Real T>
GrangerTests test_lags(const Check& check, const Design& design, const Sample<T>& sample,
                       const Matrix<T>& whole, Index tested, const GrangerOptions& options) {
  const Index effect = options.effect.position(check, "effect", sample.target_names());
  const std::vector<Index> causes =
      options.causes.positions(check, "a cause", sample.target_names());
  check.that(std::ranges::count(causes, effect) == 0,
             "the effect is among the causes; they must be other targets");
  const auto is_cause = [&](const Term& term) {
    return term.endogenous() && term.index != effect && term.lag <= tested &&
           (causes.empty() || std::ranges::count(causes, term.index) > 0);
  };
  // The same regression with the causes last.
  const Index last = design.regressors();
  Matrix<T> columns(design.columns(), last + 1);
  Index kept = 0;
  Index dropped = 0;
  for (Index j = 0; j < last; ++j) {
    columns.col(is_cause(design.terms[j]) ? last - ++dropped : kept++) = whole.col(j);
  }
  check.that(dropped > 0, "there is nothing to test; the VAR must have a lag and two targets");
  columns.col(last) = whole.col(last + effect);
  const Matrix<T> factor = triangular_factor(columns);
  const double gain =
      std::pow(factor.col(last).segment(kept, dropped).norm() / factor(last, last), 2);

  const auto q = static_cast<double>(dropped);
  const Index rows = sample.size() - design.order;
  const auto freedom = static_cast<double>(rows - last);
  return {.f = {.name = "Granger causality, F",
                .statistic = gain * freedom / q,
                .p_value = f_survival(gain * freedom / q, q, freedom),
                .degrees_of_freedom = q,
                .observations = rows},
          .wald = chi_squared_test("Granger causality, Wald", gain * static_cast<double>(rows),
                                   dropped, rows)};
}

template <Real T>
GrangerTests granger_tests(const System<T>& system, const GrangerOptions& options) {
  constexpr Check check("granger_causality");
  check_estimated(check, system);
  const Design& design = system.design;
  const Sample<T>& sample = system.sample;
  if (!design.corrects_errors()) {
    return test_lags(check, design, sample, system.factor, design.order, options);
  }
  const Design longer =
      levels_design(check, {design.targets, sample.driver_count(), design.order + 1,
                            unrestricted(design.deterministic), design.seasons});
  return test_lags(check, longer, sample, factorize(check, longer, sample), design.order, options);
}

CREDITCYCLE_INSTANCE(GrangerTests granger_tests(const System<double>&, const GrangerOptions&));

}  // namespace detail::cointegration

/// Tests that the lags of the causes add nothing to the effect's equation (Granger, 1969). The
/// p-values assume stationary series.
template <Real Scalar>
GrangerTests granger_causality(const VarFit<Scalar>& fit, const GrangerOptions& options) {
  return detail::cointegration::granger_tests(system_of(fit), options);
}

/// The same for series with unit roots: the test of the fit's p lags in a VAR in levels of p + 1
/// (Toda and Yamamoto, 1995), which holds at any rank. A restricted constant or trend is free
/// there.
template <Real Scalar>
GrangerTests granger_causality(const VecmFit<Scalar>& fit, const GrangerOptions& options) {
  return detail::cointegration::granger_tests(system_of(fit), options);
}

}  // namespace creditcycle
