#pragma once

#include <creditcycle/cointegration/deterministic.hpp>
#include <creditcycle/core/criterion.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle {

/// Another name of `Criterion`.
using LagCriterion = Criterion;

/// The VARs that `select_lags` compares.
struct LagOrderOptions {
  /// The longest order tried. Every order is fitted on the rows that this one leaves.
  Index max_lags = 4;
  /// `none`, `constant` or `trend`.
  Deterministic deterministic = Deterministic::constant;
  /// The periods in a year, for centred seasonal dummies; 0 for none.
  Index seasons = 0;
  /// Lütkepohl's (2005) form has log det Sigma for -2 log L / T, and counts the lags' coefficients
  /// alone. It changes the figures and never the choice.
  bool lutkepohl = false;
  /// An order above 1 that leaves fewer rows for each coefficient of an equation is listed but not
  /// chosen, as every criterion then favours it by chance. 0 lets any be chosen.
  Index rows_per_coefficient = detail::rows_per_searched_coefficient;
};

/// One order of a VAR of K series with m regressors an equation, on T rows.
struct LagOrder {
  /// The order of the VAR.
  Index lags = 0;
  /// Gaussian, on the rows that all the orders share.
  double log_likelihood = 0;
  /// Against one lag fewer.
  std::optional<TestResult> likelihood_ratio{};
  /// The logarithm of the final prediction error, det Sigma ((T + m) / (T - m))^K.
  double log_fpe = 0;
  /// (-2 log L + c K m) / T, where c is 2, 2 log log T and log T.
  double aic = 0;
  /// Hannan and Quinn's criterion, in the same form.
  double hq = 0;
  /// Schwarz's criterion, in the same form.
  double bic = 0;
  /// Whether it has too few rows to be chosen.
  bool saturated = false;
};

/// The criteria of every order of a VAR, as `select_lags` gives them.
struct LagSelection {
  /// For 0 lags and up.
  std::vector<LagOrder> orders{};
  /// The rows on which every order was fitted.
  Index observations = 0;
  /// Which orders were left out or cannot be chosen, and why.
  std::vector<std::string> warnings{};

  /// The number of lags that a criterion chooses; on a tie, the fewest.
  [[nodiscard]] Index best(Criterion criterion) const {
    const auto end = std::ranges::find_if(orders, &LagOrder::saturated);
    if (criterion == Criterion::likelihood_ratio) {
      Index longest = 0;
      for (auto order = orders.begin(); order != end; ++order) {
        const bool rejects = order->likelihood_ratio && order->likelihood_ratio->rejects();
        longest = rejects ? order->lags : longest;
      }
      return longest;
    }
    const auto value = [criterion](const LagOrder& order) {
      if (criterion == Criterion::fpe || criterion == Criterion::aic) {
        return criterion == Criterion::fpe ? order.log_fpe : order.aic;
      }
      return criterion == Criterion::hq ? order.hq : order.bic;
    };
    return static_cast<Index>(std::ranges::min_element(orders.begin(), end, {}, value) -
                              orders.begin());
  }
};

}  // namespace creditcycle
