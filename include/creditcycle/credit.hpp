#pragma once

/// Expected credit loss, Vasicek's model of the credit cycle, and a portfolio's losses.

#include <creditcycle/credit/annual_pd.hpp>
#include <creditcycle/credit/cycle_term_structure.hpp>
#include <creditcycle/credit/ecl.hpp>
#include <creditcycle/credit/ecl_options.hpp>
#include <creditcycle/credit/ecl_result.hpp>
#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/credit/firm_value.hpp>
#include <creditcycle/credit/frye_jacobs.hpp>
#include <creditcycle/credit/low_default.hpp>
#include <creditcycle/credit/migration_loading.hpp>
#include <creditcycle/credit/portfolio_loss.hpp>
#include <creditcycle/credit/rate_forecast.hpp>
#include <creditcycle/credit/variable_scalar.hpp>
#include <creditcycle/credit/vasicek.hpp>
#include <creditcycle/credit/vasicek_factor.hpp>
