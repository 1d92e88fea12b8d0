#pragma once

/// Markov switching with any density in its regimes, and smooth transition autoregression.

#include <creditcycle/regimes/binomial_defaults.hpp>
#include <creditcycle/regimes/hamilton_filter.hpp>
#include <creditcycle/regimes/linearity_test.hpp>
#include <creditcycle/regimes/markov_fit.hpp>
#include <creditcycle/regimes/markov_parameters.hpp>
#include <creditcycle/regimes/markov_switching.hpp>
#include <creditcycle/regimes/regime_density.hpp>
#include <creditcycle/regimes/regime_switching.hpp>
#include <creditcycle/regimes/star.hpp>
#include <creditcycle/regimes/star_fit.hpp>
#include <creditcycle/regimes/star_parameters.hpp>
#include <creditcycle/regimes/star_transition.hpp>
#include <creditcycle/regimes/student_t.hpp>
