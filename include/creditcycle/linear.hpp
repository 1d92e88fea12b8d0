#pragma once

/// Least squares, autoregression, binomial regression and the naive benchmarks.

#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/binomial_glm.hpp>
#include <creditcycle/linear/binomial_glm_result.hpp>
#include <creditcycle/linear/linear_fit.hpp>
#include <creditcycle/linear/naive.hpp>
#include <creditcycle/linear/naive_fit.hpp>
#include <creditcycle/linear/ols.hpp>
#include <creditcycle/linear/parameters.hpp>
