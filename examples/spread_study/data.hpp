#pragma once

#include <creditcycle/data/frame.hpp>

#include "settings.hpp"

namespace spreads {

/// The columns that hold each group of drivers.
struct Drivers {
  Names credit{};
  Names risk_free{};
  Names macro{};
  Names fed{};
};

struct Data {
  /// The spreads in basis points and every driver, on the rows where all are known.
  cc::Frame frame{};
  /// On the same rows, the spreads, yields and macro series as Zahl describes them.
  cc::Frame levels{};
  Names spreads{};
  Drivers drivers{};
  /// What was assumed in reading them.
  Names notes{};
};

}  // namespace spreads
