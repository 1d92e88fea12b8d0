#pragma once

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "creditcycle marks missing values with NaN: build without -ffast-math and -ffinite-math-only"
#endif

#include <stdexcept>

namespace creditcycle {

/// Data or options that a function cannot accept. The message names the function, the argument,
/// the value found and what was required.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// Thrown when a progress callback asks for the work to stop.
class Cancelled : public std::runtime_error {
 public:
  /// Its message is always the same.
  Cancelled() : std::runtime_error("the work was cancelled") {}
};

}  // namespace creditcycle
