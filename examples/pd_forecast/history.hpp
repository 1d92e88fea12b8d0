#pragma once

#include <creditcycle/core/sample.hpp>

#include "options.hpp"

namespace pd {

/// The dated default rates of every segment, as fractions, with exposures where there are counts.
/// It starts and ends with a period in which some segment is observed.
cc::Sample<> read_history(const Options& options, Notes& notes);

}  // namespace pd
