#pragma once

#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/binomial_glm.hpp>
#include <creditcycle/linear/naive.hpp>
#include <creditcycle/linear/ols.hpp>
