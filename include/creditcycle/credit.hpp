#pragma once

#include <creditcycle/credit/annual_pd.hpp>
#include <creditcycle/credit/firm_value.hpp>
#include <creditcycle/credit/portfolio_loss.hpp>
