#pragma once

#include "findings.hpp"
#include "settings.hpp"

namespace spreads {

struct Data;

/// Backtests, scores and forecasts with every model that the data allow.
Findings study(const Data& data, const Settings& settings, int threads);

/// Fills in the levels, the curves, the regressors and their unit roots.
void describe_series(const Data& data, Findings& findings);

}  // namespace spreads
