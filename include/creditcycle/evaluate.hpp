#pragma once

/// Backtests, scores, tests of forecasts and of PDs, and the search for drivers.

#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/evaluate/backtest_options.hpp>
#include <creditcycle/evaluate/backtest_result.hpp>
#include <creditcycle/evaluate/berkowitz.hpp>
#include <creditcycle/evaluate/calibration.hpp>
#include <creditcycle/evaluate/calibration_table.hpp>
#include <creditcycle/evaluate/coverage.hpp>
#include <creditcycle/evaluate/coverage_deviation.hpp>
#include <creditcycle/evaluate/crps.hpp>
#include <creditcycle/evaluate/diebold_mariano.hpp>
#include <creditcycle/evaluate/driver_search.hpp>
#include <creditcycle/evaluate/dynamic_quantile.hpp>
#include <creditcycle/evaluate/every_nth.hpp>
#include <creditcycle/evaluate/goodness_of_fit.hpp>
#include <creditcycle/evaluate/heteroskedasticity.hpp>
#include <creditcycle/evaluate/league.hpp>
#include <creditcycle/evaluate/model_confidence_set.hpp>
#include <creditcycle/evaluate/noise_robustness.hpp>
#include <creditcycle/evaluate/origin_series.hpp>
#include <creditcycle/evaluate/pass_grid.hpp>
#include <creditcycle/evaluate/pooling.hpp>
#include <creditcycle/evaluate/regressors.hpp>
#include <creditcycle/evaluate/scores.hpp>
#include <creditcycle/evaluate/search_entry.hpp>
#include <creditcycle/evaluate/search_result.hpp>
#include <creditcycle/evaluate/serial_correlation.hpp>
#include <creditcycle/evaluate/stability.hpp>
#include <creditcycle/evaluate/tail_tests.hpp>
#include <creditcycle/evaluate/traffic_light.hpp>
