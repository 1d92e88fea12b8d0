// Instantiates all that the compiled target holds.
#include <creditcycle/core/compiled.hpp>

#undef CREDITCYCLE_INSTANCE
#define CREDITCYCLE_INSTANCE(...) template __VA_ARGS__

#include <creditcycle/creditcycle.hpp>
