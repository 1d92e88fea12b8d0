#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/error.hpp>
#include <creditcycle/core/executor.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>
