#pragma once

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/cointegration/detail/reduction.hpp>
#include <creditcycle/cointegration/deterministic.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/normality.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle {

enum class LagCriterion {
  /// The longest lag whose likelihood-ratio test rejects at 5%.
  likelihood_ratio,
  fpe,
  aic,
  /// Hannan and Quinn's.
  hq,
  /// Schwarz's, also written SBIC.
  bic
};

struct LagOrderOptions {
  Index max_lags = 4;
  /// `none`, `constant` or `trend`.
  Deterministic deterministic = Deterministic::constant;
  Index seasons = 0;
  /// Lütkepohl's (2005) form has log det Sigma for -2 log L / T, and counts the lags' coefficients
  /// alone. It changes the figures and never the choice.
  bool lutkepohl = false;
};

/// One order of a VAR of K series with m regressors an equation, on T rows.
struct LagOrder {
  Index lags = 0;
  double log_likelihood = 0;
  /// Against one lag fewer.
  std::optional<TestResult> likelihood_ratio{};
  /// The logarithm of the final prediction error, det Sigma ((T + m) / (T - m))^K.
  double log_fpe = 0;
  /// (-2 log L + c K m) / T, where c is 2, 2 log log T and log T.
  double aic = 0;
  double hq = 0;
  double bic = 0;
};

struct LagSelection {
  /// For 0 lags and up.
  std::vector<LagOrder> orders{};
  Index observations = 0;

  /// The number of lags that a criterion chooses; on a tie, the fewest.
  [[nodiscard]] Index best(LagCriterion criterion) const {
    if (criterion == LagCriterion::likelihood_ratio) {
      const auto last = std::find_if(orders.rbegin(), orders.rend(), [](const LagOrder& order) {
        return order.likelihood_ratio && order.likelihood_ratio->rejects();
      });
      return last == orders.rend() ? 0 : last->lags;
    }
    const auto value = [criterion](const LagOrder& order) {
      if (criterion == LagCriterion::fpe || criterion == LagCriterion::aic) {
        return criterion == LagCriterion::fpe ? order.log_fpe : order.aic;
      }
      return criterion == LagCriterion::hq ? order.hq : order.bic;
    };
    return std::ranges::min_element(orders, {}, value) - orders.begin();
  }
};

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

CREDITCYCLE_INSTANCE(LagSelection compare_lags(const Check&, const Design&, const Sample<double>&,
                                               Index, bool));

}  // namespace detail::cointegration

/// Compares VARs of 0 to `max_lags` lags, all on the rows from `max_lags` on. Throws `InputError`
/// where `Var` would for the longest.
template <Real Scalar>
LagSelection select_lags(const Sample<Scalar>& sample, const LagOrderOptions& options = {}) {
  constexpr detail::Check check("select_lags");
  check.between("max_lags", options.max_lags, 0, Limits::lags);
  const auto design = detail::cointegration::levels_design(
      check, {sample.target_count(), sample.driver_count(), options.max_lags, options.deterministic,
              options.seasons});
  return detail::cointegration::compare_lags(check, design, sample.template cast<double>(),
                                             options.max_lags, options.lutkepohl);
}

/// The same for the columns of `series`.
template <Dense Series>
LagSelection select_lags(const Series& series, const LagOrderOptions& options = {}) {
  return select_lags(Sample<double>(series), options);
}

}  // namespace creditcycle
