#pragma once

#include <creditcycle/core/types.hpp>

#include <cmath>

namespace creditcycle::detail {

/// Of the values that are not NaN. The deviation divides by n - 1, and is 0 for fewer than two.
struct ObservedMoments {
  Index count = 0;
  double mean = 0;
  double deviation = 0;
  double last = missing<>;

  explicit ObservedMoments(const Vector<>& series) {
    double squares = 0;
    for (const double value : series) {
      if (!std::isnan(value)) {
        const double gap = value - mean;
        mean += gap / static_cast<double>(++count);
        squares += gap * (value - mean);
        last = value;
      }
    }
    deviation = count > 1 ? std::sqrt(squares / static_cast<double>(count - 1)) : 0;
  }
};

}  // namespace creditcycle::detail
