#pragma once

/// The model that says what a default or loss rate will do under a path of the economy.

#include <creditcycle/satellite/parameters.hpp>
#include <creditcycle/satellite/satellite.hpp>
#include <creditcycle/satellite/satellite_fit.hpp>
