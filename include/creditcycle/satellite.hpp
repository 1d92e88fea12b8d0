#pragma once

#include <creditcycle/satellite/parameters.hpp>
#include <creditcycle/satellite/satellite.hpp>
#include <creditcycle/satellite/satellite_fit.hpp>
