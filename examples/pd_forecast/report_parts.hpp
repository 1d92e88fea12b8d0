#pragma once

#include "tables.hpp"
#include "validation.hpp"

namespace pd {

example::Axis rate_axis();

/// The drivers' paths, the responses to them, and each scenario's gap split by driver.
void add_drivers(example::Report& report, const Analysis& analysis, const Validation& validation);
/// The backtest given the drivers, and the replay.
void add_hindsight(example::Report& report, const Analysis& analysis, const Validation& validation);
void add_backtest(example::Report& report, const Analysis& analysis, const Options& options);
/// The calibration of the chosen model, and the tests of its errors.
void add_diagnostics(example::Report& report, const Analysis& analysis);
/// A loaded model's record since its fit.
void add_monitoring(example::Report& report, const Analysis& analysis, const Options& options);

}  // namespace pd
