#pragma once

#include <creditcycle/core/any_forecast.hpp>
