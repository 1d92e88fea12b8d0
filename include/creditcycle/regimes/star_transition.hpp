#pragma once

#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <string_view>

namespace creditcycle {

/// The transition G = F(gamma (s - c)^power) of a smooth transition model. The object computes F,
/// a smooth function with values in [0, 1]. It may state `static constexpr int power = 2` to be
/// symmetric about the threshold, and a `name` for the summary.
template <class F>
concept TransitionFunction = std::copy_constructible<F> && requires(const F f, double z) {
  { f(z) } -> std::convertible_to<double>;
};

/// G = 1 / (1 + exp(-gamma (s - c))): regime 0 below the threshold, regime 1 above it.
struct Logistic {
  /// The power of s - c in the argument z.
  static constexpr int power = 1;
  /// As the summary calls it.
  static constexpr const char* name = "logistic";

  /// The weight of regime 1 at the argument z.
  double operator()(double z) const { return 1 / (1 + std::exp(-z)); }
};

/// G = 1 - exp(-gamma (s - c)^2): regime 0 near the threshold, regime 1 far from it on either side.
struct Exponential {
  /// The power of s - c in the argument z.
  static constexpr int power = 2;
  /// As the summary calls it.
  static constexpr const char* name = "exponential";

  /// The weight of regime 1 at the argument z.
  double operator()(double z) const { return -std::expm1(-z); }
};

/// The variable s that moves a smooth transition model between its regimes.
struct TransitionVariable {
  /// Where s comes from.
  enum class Source {
    own_lag,  ///< An earlier value of the target.
    driver,   ///< One of the drivers.
    time      ///< The number of the row.
  };

  /// Set it through `own_lag`, `driver` or `elapsed_time`.
  Source source = Source::own_lag;
  /// The delay of an own lag, or the position of a driver.
  Index index = 1;
  /// Of a driver chosen by name. A short array keeps a variable `constexpr` and cheap to copy.
  std::array<char, 48> name{};
};

/// s(t) = y(t - delay). The delay may exceed the model's lags.
constexpr TransitionVariable own_lag(Index delay) {
  return {TransitionVariable::Source::own_lag, delay};
}

/// s(t) = x(t) of that column of the drivers, which stays among the regressors.
constexpr TransitionVariable driver(Index column) {
  return {TransitionVariable::Source::driver, column};
}

/// The same for the driver of that name. Throws `InputError` unless it has 1 to 48 characters.
constexpr TransitionVariable driver(std::string_view name) {
  TransitionVariable variable = driver(0);
  if (name.empty() || name.size() > variable.name.size()) {
    throw InputError("driver: the name must have 1 to 48 characters; else give the position");
  }
  std::ranges::copy(name, variable.name.begin());
  return variable;
}

/// s(t) = t, the row of the sample: a gradual structural change.
constexpr TransitionVariable elapsed_time() { return {TransitionVariable::Source::time, 0}; }

}  // namespace creditcycle
