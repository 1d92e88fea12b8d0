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
inline double observe(std::span<const double> predicted, double* filtered) {
  const Index states = std::ssize(predicted);
  double peak = -std::numeric_limits<double>::infinity();
  for (Index s = 0; s < states; ++s) {
    peak = predicted[s] > 0 ? (std::max)(peak, filtered[s]) : peak;
  }
  if (!std::isfinite(peak)) {
    return -std::numeric_limits<double>::infinity();
  }
  double total = 0;
  for (Index s = 0; s < states; ++s) {
    total += filtered[s] = predicted[s] > 0 ? predicted[s] * std::exp(filtered[s] - peak) : 0;
  }
  for (Index s = 0; s < states; ++s) {
    filtered[s] /= total;
  }
  return peak + std::log(total);
}

/// Smooths one period's `probabilities`, given the smoothed ones of the period after and the
/// transitions into it, and adds the pairs of regimes to `moves`. `ratio` is workspace.
inline void smooth_period(Chain<> chain, const double* later, const double* transition,
                          double* probabilities, double* moves, double* ratio) {
  predict(chain, probabilities, transition, ratio);
  for (Index s = 0; s < chain.states(); ++s) {
    ratio[s] = later[s] / (std::max)(ratio[s], (std::numeric_limits<double>::min)());
  }
  smooth(chain, ratio, transition, probabilities, moves);
}

/// The stationary distribution, with exact zeros for the regimes that the chain leaves for good.
inline std::vector<double> stationary_shares(Index regimes, const double* transition) {
  std::vector<double> shares = Stationary<double>(regimes).solve(transition);
  std::ranges::replace_if(shares, [](double share) { return share < 1e-70; }, 0.0);
  return shares;
}

/// Checks that each row is a distribution, and removes what rounding left in its sum.
template <Real T>
Matrix<T> checked_rows(const Check& check, const std::string& name, Matrix<T> probabilities) {
  check.each(name, probabilities, [](double p) { return p >= 0 && p <= 1; }, "between 0 and 1");
  for (Index i = 0; i < probabilities.rows(); ++i) {
    const T sum = probabilities.row(i).sum();
    if (std::abs(sum - 1) > 1e-5) {
      check.fail("the sum of row " + std::to_string(i) + " of " + name, sum, "1");
    }
    probabilities.row(i) /= sum;
  }
  return probabilities;
}

template <Real T>
Matrix<T> checked_transition(const Check& check, const Matrix<T>& transition, Index regimes) {
  check.equal("the number of rows of the transition matrix", transition.rows(), regimes);
  check.equal("the number of columns of the transition matrix", transition.cols(), regimes);
  return checked_rows(check, "the transition matrix", transition);
}

}  // namespace creditcycle::detail::markov
