#pragma once

#include <creditcycle/core/check.hpp>

#include <array>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>

namespace creditcycle {

/// How an order is chosen. The least value wins. A model refuses one that it cannot use.
enum class Criterion : std::uint8_t {
  /// Akaike's 2 k - 2 log L.
  aic,
  /// Schwarz's k log n - 2 log L, also written SBIC.
  bic,
  /// Hannan and Quinn's 2 k log log n - 2 log L.
  hq,
  /// Akaike's final prediction error.
  fpe,
  /// The longest lag whose likelihood-ratio test rejects at 5%.
  likelihood_ratio
};

namespace detail {

inline constexpr std::array<std::string_view, 5> criterion_names{"AIC", "BIC", "HQ", "FPE",
                                                                 "likelihood ratio"};

/// What each parameter adds to -2 log L.
inline double penalty_per_parameter(const Check& check, Criterion criterion, Index rows) {
  check.that(criterion <= Criterion::hq, "the criterion must be aic, bic or hq");
  const double log_rows = std::log(static_cast<double>(rows));
  if (criterion == Criterion::hq) {
    return 2 * std::log(log_rows);
  }
  return criterion == Criterion::aic ? 2 : log_rows;
}

}  // namespace detail
}  // namespace creditcycle
