#pragma once

#include "segments.hpp"

#include <vector>

namespace pd {

/// The history from the first period that the stored fits saw, if there are any.
cc::Sample<> since_first_fit(const cc::Sample<>& history, const std::vector<StoredFit>& fits);

/// The segments that have a stored fit, each with it. Warns where the history has been revised, and
/// throws where it does not continue the stored one or has other units.
std::vector<Segment> stored_segments(const cc::Sample<>& history, const Macro& macro,
                                     const std::vector<StoredFit>& fits, const Options& options,
                                     Notes& notes);

}  // namespace pd
