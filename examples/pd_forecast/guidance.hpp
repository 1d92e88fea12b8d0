#pragma once

#include <creditcycle/core/period.hpp>

#include "drivers.hpp"
#include "options.hpp"

#include <vector>

namespace pd {

/// What the user knows and the data cannot tell.
struct Guidance {
  /// For each driver 1 by --rises-with, -1 by --falls-with, or 0.
  cc::Vector<> signs{};
  std::vector<cc::PeriodSpan> excluded{};
};

/// Reads those flags and --exclude, and notes what the chosen model cannot use.
Guidance guidance_of(const Options& options, const Macro& macro, Notes& notes);

}  // namespace pd
