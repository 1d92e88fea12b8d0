#pragma once

#include <creditcycle/credit/annual_pd.hpp>
#include <creditcycle/credit/cycle_term_structure.hpp>
#include <creditcycle/credit/ecl.hpp>
#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/credit/firm_value.hpp>
#include <creditcycle/credit/portfolio_loss.hpp>
#include <creditcycle/credit/variable_scalar.hpp>
#include <creditcycle/credit/vasicek.hpp>
#include <creditcycle/credit/vasicek_factor.hpp>
