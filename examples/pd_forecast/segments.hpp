#pragma once

#include <creditcycle/core/sample.hpp>

#include "drivers.hpp"
#include "options.hpp"

#include <string>
#include <vector>

namespace pd {

/// One target without gaps, beside the drivers that can serve it.
struct Segment {
  std::string name;
  cc::Sample<> sample;
  /// Where the sample's drivers stand among all the drivers.
  std::vector<cc::Index> drivers;
  /// The rows of the backtest's first fit.
  cc::Index window;
  /// The principal components that stand for the drivers, if they are too many for the window.
  cc::Index components;
};

/// Cuts the history and `macro` back to the last period for which the drivers are known.
void end_together(cc::Sample<>& history, Macro& macro, Notes& notes);

/// A segment that cannot be modelled is left out with a note. Throws if that leaves none.
std::vector<Segment> segments_of(const cc::Sample<>& history, const Macro& macro,
                                 const Options& options, Notes& notes);

}  // namespace pd
