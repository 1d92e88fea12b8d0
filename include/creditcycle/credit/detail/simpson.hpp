#pragma once

#include <creditcycle/core/detail/function_ref.hpp>

namespace creditcycle::detail::credit {

/// Simpson's rule over an even number of `intervals`.
inline double simpson(RealFunction function, double low, double high, int intervals) {
  const double step = (high - low) / intervals;
  double sum = function(low) + function(high);
  for (int i = 1; i < intervals; ++i) {
    sum += (i % 2 == 1 ? 4 : 2) * function(low + (i * step));
  }
  return sum * step / 3;
}

}  // namespace creditcycle::detail::credit
