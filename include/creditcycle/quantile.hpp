#pragma once

/// Linear quantile regression, solved exactly, and expected shortfall.

#include <creditcycle/quantile/covariance.hpp>
#include <creditcycle/quantile/fit.hpp>
#include <creditcycle/quantile/parameters.hpp>
#include <creditcycle/quantile/regression.hpp>
#include <creditcycle/quantile/shortfall.hpp>
#include <creditcycle/quantile/solve.hpp>
