#pragma once

#include <creditcycle/regimes/markov_switching.hpp>
#include <creditcycle/regimes/star.hpp>

#include "study.hpp"

// The regime models, as both the search and the estimates on the whole sample use them.
namespace regime_study {

/// Only means are scored, and those are exact whatever the number of draws.
inline constexpr Index few_draws = 10;

inline cc::MarkovSwitching<Eigen::Dynamic> markov_model(const Settings& settings,
                                                        Index regimes = 2) {
  return {.regimes = regimes, .lags = settings.lags, .draws = few_draws, .seed = settings.seed};
}

/// Its first driver is the transition variable.
template <cc::TransitionFunction Transition>
cc::Star<Transition> star_model(const Settings& settings) {
  return {.lags = settings.lags, .transition = cc::driver(0), .draws = few_draws};
}

}  // namespace regime_study
