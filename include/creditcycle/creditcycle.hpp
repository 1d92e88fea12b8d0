#pragma once

/// The whole library but for store.hpp. A folder's own header compiles sooner.

#include <creditcycle/cointegration.hpp>
#include <creditcycle/compose.hpp>
#include <creditcycle/core.hpp>
#include <creditcycle/credit.hpp>
#include <creditcycle/data.hpp>
#include <creditcycle/evaluate.hpp>
#include <creditcycle/factors.hpp>
#include <creditcycle/frailty.hpp>
#include <creditcycle/linear.hpp>
#include <creditcycle/migration.hpp>
#include <creditcycle/numeric.hpp>
#include <creditcycle/quantile.hpp>
#include <creditcycle/regimes.hpp>
#include <creditcycle/satellite.hpp>
#include <creditcycle/workflow.hpp>
