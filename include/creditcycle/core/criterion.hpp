#pragma once

#include <cstdint>

namespace creditcycle {

/// Akaike's 2 k - 2 log L, or Schwarz's k log n - 2 log L. The least value wins.
enum class Criterion : std::uint8_t { aic, bic };

}  // namespace creditcycle
