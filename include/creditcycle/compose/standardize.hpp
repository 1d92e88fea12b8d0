#pragma once

#include <creditcycle/data/standardize_drivers.hpp>
