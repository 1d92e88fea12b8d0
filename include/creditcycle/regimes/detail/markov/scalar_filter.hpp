// The parts of the filter and smoother that treat impossible regimes and wild outliers exactly.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/chain.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <string>
#include <vector>

namespace creditcycle::detail::markov {

/// Bayes' rule for one observation. On entry `filtered` holds its log density in each state.
/// Returns its log density given the past, which is minus infinity if no state allows it.
template <Number T>
T observe(std::span<const T> predicted, T* filtered) {
  using std::exp;
  using std::log;
  const T zero(0.0);
  T peak(-std::numeric_limits<double>::infinity());
  for (std::size_t s = 0; s < predicted.size(); ++s) {
    peak = zero < predicted[s] && peak < filtered[s] ? filtered[s] : peak;
  }
  if (!std::isfinite(value_of(peak))) {
    return T(-std::numeric_limits<double>::infinity());
  }
  T total = zero;
  for (std::size_t s = 0; s < predicted.size(); ++s) {
    filtered[s] = zero < predicted[s] ? T(predicted[s] * T(exp(T(filtered[s] - peak)))) : zero;
    total += filtered[s];
  }
  for (std::size_t s = 0; s < predicted.size(); ++s) {
    filtered[s] /= total;
  }
  return peak + T(log(total));
}

/// Smooths one period's `probabilities`, given the smoothed ones of the period after and the
/// transitions into it, and adds the pairs of regimes to `moves`. `ratio` is workspace.
template <Number T>
void smooth_period(Chain<> chain, const T* later, const T* transition, T* probabilities, T* moves,
                   T* ratio) {
  const T least((std::numeric_limits<double>::min)());
  predict(chain, probabilities, transition, ratio);
  for (Index s = 0; s < chain.states(); ++s) {
    ratio[s] = T(later[s] / (ratio[s] < least ? least : ratio[s]));
  }
  smooth(chain, ratio, transition, probabilities, moves);
}

/// The stationary distribution, with exact zeros for the regimes that the chain leaves for good.
template <Number T>
std::vector<T> stationary_shares(Index regimes, const T* transition) {
  std::vector<T> shares = Stationary<T>(regimes).solve(transition);
  for (T& share : shares) {
    share = value_of(share) < 1e-70 ? T(0.0) : share;
  }
  return shares;
}

/// The numbers without their derivatives or further digits, for checks.
template <Number T>
Matrix<double> values_of(const Matrix<T>& numbers) {
  return numbers.unaryExpr([](const T& x) { return value_of(x); });
}

/// Checks that each row is a distribution, and removes what rounding left in its sum.
template <Number T>
Matrix<T> checked_rows(const Check& check, const std::string& name, Matrix<T> probabilities) {
  check.each(
      name, values_of(probabilities), [](double p) { return p >= 0 && p <= 1; }, "between 0 and 1");
  for (Index i = 0; i < probabilities.rows(); ++i) {
    T sum(0.0);
    for (Index j = 0; j < probabilities.cols(); ++j) {
      sum += probabilities(i, j);
    }
    if (std::abs(value_of(sum) - 1) > 1e-5) {
      check.fail("the sum of row " + std::to_string(i) + " of " + name, value_of(sum), "1");
    }
    for (Index j = 0; j < probabilities.cols(); ++j) {
      probabilities(i, j) /= sum;
    }
  }
  return probabilities;
}

template <Number T>
Matrix<T> checked_transition(const Check& check, const Matrix<T>& transition, Index regimes) {
  check.equal("the number of rows of the transition matrix", transition.rows(), regimes);
  check.equal("the number of columns of the transition matrix", transition.cols(), regimes);
  return checked_rows(check, "the transition matrix", transition);
}

}  // namespace creditcycle::detail::markov
