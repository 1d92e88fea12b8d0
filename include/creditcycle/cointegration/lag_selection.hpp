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

using LagCriterion = Criterion;

struct LagOrderOptions {
  Index max_lags = 4;
  /// `none`, `constant` or `trend`.
  Deterministic deterministic = Deterministic::constant;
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
  /// Whether it has too few rows to be chosen.
  bool saturated = false;
};

struct LagSelection {
  /// For 0 lags and up.
  std::vector<LagOrder> orders{};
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
