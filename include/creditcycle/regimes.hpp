#pragma once

#include <creditcycle/regimes/hamilton_filter.hpp>
#include <creditcycle/regimes/linearity_test.hpp>
#include <creditcycle/regimes/markov_fit.hpp>
#include <creditcycle/regimes/markov_parameters.hpp>
#include <creditcycle/regimes/markov_switching.hpp>
#include <creditcycle/regimes/star.hpp>
