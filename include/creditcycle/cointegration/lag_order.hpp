#pragma once

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/cointegration/detail/reduction.hpp>
#include <creditcycle/cointegration/lag_selection.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>
#include <creditcycle/numeric/normality.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <string>

namespace creditcycle {

namespace detail::cointegration {

/// Compares the regressions that keep 0 to `max_lags` of the design's last lags. They are nested,
/// so one triangle holds them all.
template <Real T>
LagSelection compare_lags(const Check& check, const Design& design, const Sample<T>& sample,
                          Index max_lags, bool lutkepohl) {
  const Matrix<T> factor = factorize(check, design, sample);
  const Index targets = design.targets;
  const Index rows = sample.size() - design.order;
  const auto n = static_cast<double>(rows);
  const auto k = static_cast<double>(targets);
  LagSelection selection{.observations = rows};
  for (Index lags = 0; lags <= max_lags; ++lags) {
    const Index kept = design.regressors() - ((max_lags - lags) * targets);
    const auto m = static_cast<double>(kept);
    const Matrix<T> errors =
        triangular_factor<T>(factor.bottomRightCorner(design.columns() - kept, targets));
    const double likelihood = concentrated_likelihood(errors, targets, rows);
    const double spread = log_determinant(errors, targets) - (k * std::log(n));
    const double misfit = lutkepohl ? spread : -2 * likelihood / n;
    const double size = k * (lutkepohl ? k * static_cast<double>(lags) : m) / n;
    LagOrder order{.lags = lags,
                   .log_likelihood = likelihood,
                   .log_fpe = spread + (k * std::log((n + m) / (n - m))),
                   .aic = misfit + (2 * size),
                   .hq = misfit + (2 * std::log(std::log(n)) * size),
                   .bic = misfit + (std::log(n) * size)};
    if (lags > 0) {
      order.likelihood_ratio = chi_squared_test(
          "Likelihood ratio of lag " + std::to_string(lags),
          2 * (likelihood - selection.orders.back().log_likelihood), targets * targets, rows);
    }
    selection.orders.push_back(order);
  }
  return selection;
}

/// Shortens the longest lag until its regression can be fitted. A low-default series may be all
/// zeros on the rows that a long lag leaves.
template <Real T, std::invocable<Index> DesignOf>
LagSelection compare_fitting_lags(const Check& check, const DesignOf& design_of,
                                  const Sample<T>& sample, Index most, bool lutkepohl) {
  for (Index longest = most;; longest = shorter_lag(longest)) {
    const Design design = design_of(longest);
    try {
      LagSelection selection = compare_lags(check, design, sample, longest, lutkepohl);
      if (longest < most) {
        selection.warnings.push_back("the search ends at " + std::to_string(longest) +
                                     " lags, as longer ones make the regression singular");
      }
      return selection;
    } catch (const InputError&) {
      if (longest == 0) {
        throw;
      }
    }
  }
}

inline std::string few_rows_warning(Index lags) {
  return "the rows allow at most " + std::to_string(lags) + " lags";
}

template <Real T>
LagSelection compare_orders(const Sample<T>& sample, const LagOrderOptions& options) {
  constexpr Check check("select_lags");
  check.between("max_lags", options.max_lags, 0, Limits::lags);
  check.between("rows_per_coefficient", options.rows_per_coefficient, 0, Limits::lags);
  const Index targets = sample.target_count();
  const auto design_of = [&](Index lags) {
    return levels_design(
        check, {targets, sample.driver_count(), lags, options.deterministic, options.seasons});
  };
  const Index fixed = design_of(0).regressors();
  const auto saturates = [&](Index lags, Index rows) {
    return lags > 1 && rows < options.rows_per_coefficient * (fixed + (lags * targets));
  };
  // Where the longest cannot be fitted at all, no row is given up for orders that cannot be chosen.
  const Index fitting = (sample.size() - fixed - targets) / (targets + 1);
  Index most = std::clamp(fitting, (std::min)(options.max_lags, Index{1}), options.max_lags);
  check.rows(sample.size(), fixed + targets + (most * (targets + 1)));
  while (most < options.max_lags && saturates(most, sample.size() - most)) {
    --most;
  }
  LagSelection selection = compare_fitting_lags(check, design_of, sample, most, options.lutkepohl);
  Index allowed = most;
  for (LagOrder& order : selection.orders) {
    order.saturated = saturates(order.lags, selection.observations);
    allowed = order.saturated ? (std::min)(allowed, order.lags - 1) : allowed;
  }
  if (allowed < options.max_lags) {
    selection.warnings.push_back(few_rows_warning(allowed));
  }
  return selection;
}

CREDITCYCLE_INSTANCE(LagSelection compare_orders(const Sample<double>&, const LagOrderOptions&));

}  // namespace detail::cointegration

/// Compares VARs of 0 to `max_lags` lags, all on the rows that the longest leaves. That is
/// shortened, with a warning, if it cannot be fitted. Throws `InputError` on a gap, a redundant
/// column or too few rows for one lag.
template <Real Scalar>
LagSelection select_lags(const Sample<Scalar>& sample, const LagOrderOptions& options = {}) {
  return detail::cointegration::compare_orders(sample.template cast<double>(), options);
}

/// The same for the columns of `series`.
template <Dense Series>
LagSelection select_lags(const Series& series, const LagOrderOptions& options = {}) {
  return select_lags(Sample<double>(series), options);
}

}  // namespace creditcycle
