#pragma once

#include <creditcycle/data/frame.hpp>

#include "options.hpp"

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace pd {

/// More drivers than this are a panel, which may have gaps.
inline constexpr cc::Index most_drivers = 6;

/// A driver as a formula in one or two macro series, which is applied at the history's frequency.
struct Driver {
  std::string name{};
  std::string series{};
  /// Subtracted from `series`, unless empty.
  std::string less{};
  /// A transform code of FRED-MD, or `growth_rate`.
  int code = 1;
  /// Whether --drivers made it so, and not its file.
  bool is_formula = false;

  static constexpr int growth_rate = 0;

  /// From a frame that holds its series.
  [[nodiscard]] cc::Vector<> values(const cc::Frame& frame) const;
};

struct Macro {
  std::vector<Driver> drivers{};
  /// Their series as known at the end of each period of the history, and of a few before it.
  cc::Frame known{};
  /// The series that are published late, as their files have them, each with its lag.
  std::map<std::string, std::pair<cc::Frame, int>> delayed{};
};

Macro read_macro(const Options& options, const std::vector<cc::Period>& periods, Notes& notes);

/// What was known of `frame` at the end of each period, by --aggregate.
cc::Frame known_at(const cc::Frame& frame, const std::vector<cc::Period>& periods,
                   const Options& options, int publication_lag);

}  // namespace pd
