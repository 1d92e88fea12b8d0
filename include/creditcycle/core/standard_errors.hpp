#pragma once

#include <array>
#include <string_view>

namespace creditcycle {

/// How the covariance of a model's coefficients is estimated.
enum class StandardErrors {
  /// Under the model's own assumptions: s^2 (X'X)^-1, or the inverse of the information.
  classical = 0,
  /// White's sandwich, which allows the variance to change, times n / (n - k).
  hc1 = 1,
  /// Newey and West's (1987) sandwich with Bartlett weights, and no small-sample factor. It also
  /// allows for autocorrelation.
  newey_west = 2,
  /// Another name for `hc1`.
  robust = hc1
};

namespace detail {

inline constexpr std::array<std::string_view, 3> standard_error_names{"classical", "HC1",
                                                                      "Newey-West"};

}  // namespace detail
}  // namespace creditcycle
