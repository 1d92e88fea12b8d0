#pragma once

#include "findings.hpp"
#include "settings.hpp"

namespace spreads {

struct Data;

/// Backtests, scores and forecasts with every model that the data allow.
Findings study(const Data& data, const Settings& settings, int threads);

}  // namespace spreads
