// Whether shocks die out. A regime may be explosive on its own and the process stable, or the
// reverse, so this follows the second moments of the lags through the chain.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/mixture.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace creditcycle::detail::markov {

/// The factor by which the mean square effect of a shock grows each period in the long run, if it
/// exceeds 1, and else a number up to 1. Transitions stay at the drivers of `state`.
inline double shock_growth(const Process& process, const State& state) {
  if (process.form.density && !process.form.density->variance) {
    return 0;  // The target is not the signal plus noise, so the lags are no autoregression.
  }
  constexpr Index periods = 256;
  const Index regimes = process.form.regimes;
  const Index lags = process.form.lags;
  const Index width = lags * lags;
  Conditions conditions{};
  set_conditions(process, state.drivers, conditions);
  // For each regime j, E[w w' 1(s = j)] of the last `lags` effects w.
  std::vector<double> moments(regimes * width);
  std::vector<double> next(moments.size());
  std::vector<double> shared(lags);
  for (Index j = 0; j < regimes && lags > 0; ++j) {
    moments[j * width] = 1 / double(regimes);
  }
  double log_size = 0;
  double halfway = 0;
  for (Index t = 1; t <= periods; ++t) {
    std::ranges::fill(next, 0);
    double size = 0;
    for (Index to = 0; to < regimes; ++to) {
      double* const mixed = next.data() + (to * width);
      for (Index from = 0; from < regimes; ++from) {
        for (Index k = 0; k < width; ++k) {
          mixed[k] += conditions.transition[(from * regimes) + to] * moments[(from * width) + k];
        }
      }
      push_covariance(lag_coefficients(process, to), 0, mixed, lags, shared.data());
      for (Index k = 0; k < lags; ++k) {
        size += mixed[k * (lags + 1)];
      }
    }
    log_size += std::log(size);
    if (!(log_size > -20)) {
      return 0;
    }
    halfway = t == periods / 2 ? log_size : halfway;
    std::ranges::transform(next, moments.begin(), [size](double x) { return x / size; });
  }
  return std::exp(2 * (log_size - halfway) / periods);
}

}  // namespace creditcycle::detail::markov
