#pragma once

/// Saving fits as JSON files, and loading them. It is the one part of the library that needs
/// nlohmann/json, so creditcycle.hpp does not include it.

#include <creditcycle/store/any.hpp>
#include <creditcycle/store/limits.hpp>
#include <creditcycle/store/save.hpp>
