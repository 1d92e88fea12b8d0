#pragma once

// The one part of the library that needs nlohmann/json. creditcycle.hpp does not include it.
#include <creditcycle/store/any.hpp>
#include <creditcycle/store/limits.hpp>
#include <creditcycle/store/save.hpp>
