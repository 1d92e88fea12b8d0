#pragma once

#include "findings.hpp"
#include "support/table.hpp"

#include <iosfwd>
#include <string>

namespace spreads {

/// 0.05 as "5%".
std::string level_name(double level);

/// Each model at each horizon, averaged over the spreads.
example::Table league(const Findings& findings);

/// The coverage deviations of each model, horizon and spread.
example::Table deviations(const Findings& findings);

/// The hit rate, loss and tests of each quantile.
example::Table coverage(const Findings& findings);

/// The quantiles beyond the data.
example::Table outlook(const Findings& findings);

/// The regressions on all rows.
example::Table coefficients(const Findings& findings);

/// The test of each regressor.
example::Table unit_roots(const Findings& findings);

/// Every forecast of the backtest, beside its outcome.
void write_forecasts(std::ostream& out, const Findings& findings);

}  // namespace spreads
