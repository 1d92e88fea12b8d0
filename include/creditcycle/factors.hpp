#pragma once

/// Principal components, of panels with gaps too, and the choice of their number.

#include <creditcycle/factors/centring.hpp>
#include <creditcycle/factors/component_count.hpp>
#include <creditcycle/factors/parameters.hpp>
#include <creditcycle/factors/pca.hpp>
