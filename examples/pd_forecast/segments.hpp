#pragma once

#include <creditcycle/compose/any_model.hpp>
#include <creditcycle/core/sample.hpp>

#include "drivers.hpp"
#include "options.hpp"

#include <optional>
#include <string>
#include <vector>

namespace pd {

/// One segment's model, as --save-model left it.
struct StoredFit {
  /// Its word for --model.
  std::string key;
  cc::AnyFit<> fit;
  /// The segment as it then was, which shows revisions and changes of units.
  cc::Sample<> history;
  cc::Index components;
};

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
  std::optional<StoredFit> stored{};
};

/// The history beside all the drivers.
cc::Sample<> with_drivers(const cc::Sample<>& history, const Macro& macro);

/// Of one target of that sample, with the drivers of its `stored` fit if it has one. Throws
/// `std::invalid_argument` if too few rows are left.
Segment segment_of(const cc::Sample<>& whole, const Options& options, const StoredFit* stored,
                   Notes& notes);

/// Cuts the history and `macro` back to the last period for which the drivers are known.
void end_together(cc::Sample<>& history, Macro& macro, Notes& notes);

/// A segment that cannot be modelled is left out with a note. Throws if that leaves none.
std::vector<Segment> segments_of(const cc::Sample<>& history, const Macro& macro,
                                 const Options& options, Notes& notes);

}  // namespace pd
