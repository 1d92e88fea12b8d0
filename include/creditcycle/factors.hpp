#pragma once

#include <creditcycle/factors/component_count.hpp>
#include <creditcycle/factors/pca.hpp>
