#pragma once

#include <creditcycle/data/winsorize_drivers.hpp>
