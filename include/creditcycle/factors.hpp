#pragma once

#include <creditcycle/factors/centring.hpp>
#include <creditcycle/factors/component_count.hpp>
#include <creditcycle/factors/parameters.hpp>
#include <creditcycle/factors/pca.hpp>
