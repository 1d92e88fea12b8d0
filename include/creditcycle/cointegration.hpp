#pragma once

/// Unit-root tests, vector autoregression, Johansen's tests and the error correction model.

#include <creditcycle/cointegration/adf.hpp>
#include <creditcycle/cointegration/deterministic.hpp>
#include <creditcycle/cointegration/diagnostics.hpp>
#include <creditcycle/cointegration/granger.hpp>
#include <creditcycle/cointegration/impulse_responses.hpp>
#include <creditcycle/cointegration/johansen.hpp>
#include <creditcycle/cointegration/kpss.hpp>
#include <creditcycle/cointegration/lag_order.hpp>
#include <creditcycle/cointegration/lag_selection.hpp>
#include <creditcycle/cointegration/restrictions.hpp>
#include <creditcycle/cointegration/system_fit.hpp>
#include <creditcycle/cointegration/tabulated_test.hpp>
#include <creditcycle/cointegration/trend_test.hpp>
#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/cointegration/var_parameters.hpp>
#include <creditcycle/cointegration/vecm.hpp>
#include <creditcycle/cointegration/vecm_parameters.hpp>
