#pragma once

#include <creditcycle/data/lag_drivers.hpp>
