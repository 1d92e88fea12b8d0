#pragma once

#include <creditcycle/core/concepts.hpp>

namespace creditcycle::detail {

template <class T>
concept Class = std::is_class_v<T>;

/// What a composite asks of its part before it knows the data's scalar type.
template <class M>
concept SampleForecaster = Forecaster<M> || Forecaster<M, Sample<float>>;

// A type-erased fit or forecast has every member, and says at run time which of them work.

template <Real Scalar, Forecasts F>
bool accepts_scenario(const F& fit) {
  if constexpr (requires { fit.accepts_scenario(); }) {
    return fit.accepts_scenario();
  } else {
    return AcceptsScenario<F, Scalar>;
  }
}

template <HasPoint F>
bool has_quantiles(const F& forecast) {
  if constexpr (requires { forecast.has_distribution(); }) {
    return forecast.has_distribution();
  } else {
    return HasQuantiles<F>;
  }
}

}  // namespace creditcycle::detail
