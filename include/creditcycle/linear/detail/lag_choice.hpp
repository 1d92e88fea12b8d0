#pragma once

#include <creditcycle/core/criterion.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/linear/detail/design.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>
#include <creditcycle/linear/detail/least_squares.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace creditcycle::detail::autoregression {

struct LagChoice {
  Index best = 0;
  /// The longest order that was compared.
  Index longest = 0;
};

/// `solved` is for a design of `fixed` columns and then the lags, so it holds every misfit.
template <Real T>
Index best_order(const Check& check, Criterion criterion, const LeastSquares<T>& solved, Index rows,
                 Index fixed, Index longest) {
  constexpr double test_level = 0.05;
  const auto n = static_cast<double>(rows);
  const auto misfit = [&](Index lags) {
    return -2 * least_squares_likelihood(solved.misfit(fixed + lags), rows);
  };
  Index best = fixed == 0 ? 1 : 0;
  double least = std::numeric_limits<double>::infinity();
  for (Index lags = best; lags <= longest; ++lags) {
    if (criterion == Criterion::likelihood_ratio) {
      const bool rejects =
          lags > 0 && chi_squared_survival(misfit(lags - 1) - misfit(lags), 1) < test_level;
      best = rejects ? lags : best;
      continue;
    }
    const auto k = static_cast<double>(fixed + lags);
    const double value = misfit(lags) + (criterion == Criterion::fpe
                                             ? n * std::log((n + k) / (n - k))
                                             : k * penalty_per_parameter(check, criterion, rows));
    if (value < least) {
      least = value;
      best = lags;
    }
  }
  return best;
}

/// Compares the orders up to `most` on the rows that the longest leaves. That one is shortened
/// until it leaves enough rows, on which the target and each lag vary: a low-default series may be
/// all zeros from some row on.
template <Real T>
LagChoice choose_lags(const Check& check, const Sample<T>& sample, Index most, bool intercept,
                      Criterion criterion) {
  check.between("lags", most, 0, Limits::lags);
  const Index first_lag = intercept ? 1 : 0;
  const Index fixed = first_lag + sample.driver_count();
  const Index allowed = (sample.size() - (rows_per_searched_coefficient * fixed)) /
                        (rows_per_searched_coefficient + 1);
  for (Index longest = std::clamp(allowed, (std::min)(most, Index{1}), most); longest > 0;
       longest = shorter_lag(longest)) {
    BorrowedDesign<T> design = lagged_regressors(check, sample, longest, intercept);
    std::rotate(design.x.begin() + first_lag, design.x.begin() + first_lag + longest,
                design.x.end());
    const LeastSquares<T> solved(design);
    if (solved.redundant() == design.size() && !is_constant(design.y, design.rows)) {
      return {best_order(check, criterion, solved, design.rows, fixed, longest), longest};
    }
  }
  return {.best = fixed == 0 ? (std::min)(most, Index{1}) : 0};
}

}  // namespace creditcycle::detail::autoregression
