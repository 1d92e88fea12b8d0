#pragma once

/// Names the `double` instantiation of a function template that the optional target
/// `creditcycle::compiled` holds. It changes where the code is compiled, never what it computes.
#ifdef CREDITCYCLE_COMPILED
#define CREDITCYCLE_INSTANCE(...) extern template __VA_ARGS__
#else
#define CREDITCYCLE_INSTANCE(...) static_assert(true)
#endif
