#pragma once

#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/evaluate/backtest_options.hpp>
#include <creditcycle/evaluate/backtest_result.hpp>
#include <creditcycle/evaluate/coverage.hpp>
#include <creditcycle/evaluate/coverage_deviation.hpp>
#include <creditcycle/evaluate/diebold_mariano.hpp>
#include <creditcycle/evaluate/dynamic_quantile.hpp>
#include <creditcycle/evaluate/every_nth.hpp>
#include <creditcycle/evaluate/league.hpp>
#include <creditcycle/evaluate/origin_series.hpp>
#include <creditcycle/evaluate/pass_grid.hpp>
#include <creditcycle/evaluate/pooling.hpp>
#include <creditcycle/evaluate/scores.hpp>
#include <creditcycle/evaluate/traffic_light.hpp>
