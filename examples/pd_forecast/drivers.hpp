#pragma once

#include <creditcycle/data/frame.hpp>

#include "options.hpp"

#include <string>
#include <vector>

namespace pd {

/// A driver as a formula in one or two macro series, which is applied at the history's frequency.
struct Driver {
  std::string name{};
  std::string series{};
  /// Subtracted from `series`, unless empty.
  std::string less{};
  /// A transform code of FRED-MD, or `growth_rate`.
  int code = 1;

  static constexpr int growth_rate = 0;

  /// From a frame that holds its series.
  [[nodiscard]] cc::Vector<> values(const cc::Frame& frame) const;
};

struct Macro {
  std::vector<Driver> drivers{};
  /// Their series as known at the end of each period of the history, and of a few before it.
  cc::Frame known{};
};

Macro read_macro(const Options& options, const std::vector<cc::Period>& periods, Notes& notes);

/// What was known of `frame` at the end of each period, by --aggregate.
cc::Frame known_at(const cc::Frame& frame, const std::vector<cc::Period>& periods,
                   const Options& options, int publication_lag);

}  // namespace pd
