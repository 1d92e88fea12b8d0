#pragma once

#include <creditcycle/regimes/linearity_test.hpp>
#include <creditcycle/regimes/star.hpp>
