#pragma once

#include <string_view>

namespace creditcycle {

/// Johansen's (1995) five cases. A restricted term enters the cointegrating relations alone, so
/// only `johansen` and `Vecm` take one.
enum class Deterministic {
  /// No constant and no trend.
  none,
  /// The relations have a mean, and the levels do not drift.
  restricted_constant,
  /// A free constant, so the levels may drift.
  constant,
  /// A free constant, and a linear trend in the relations.
  restricted_trend,
  /// A free constant and a free linear trend.
  trend
};

/// The case in words, as a summary's title gives it.
inline std::string_view to_string(Deterministic deterministic) {
  switch (deterministic) {
    case Deterministic::none:
      return "no constant";
    case Deterministic::restricted_constant:
      return "restricted constant";
    case Deterministic::constant:
      return "constant";
    case Deterministic::restricted_trend:
      return "constant and restricted trend";
    case Deterministic::trend:
      break;
  }
  return "constant and trend";
}

}  // namespace creditcycle
