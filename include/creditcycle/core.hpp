#pragma once

/// What all the other folders share: samples, scenarios, forecasts, summaries, the concepts of a
/// model, errors, random streams and executors.

#include <creditcycle/core/any_forecast.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/criterion.hpp>
#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/error.hpp>
#include <creditcycle/core/executor.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/forecast_labels.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/record.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/standard_errors.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/core/version.hpp>
#include <creditcycle/core/work_arrays.hpp>
