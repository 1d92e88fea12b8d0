// <windows.h> defines min and max as macros. libstdc++ does not survive them and would remove them,
// so it is read first.
#if __has_include(<bits/stdc++.h>)
#include <bits/stdc++.h>
#endif

#define min(a, b) the_min_macro_was_expanded !
#define max(a, b) the_max_macro_was_expanded !

#include <creditcycle/creditcycle.hpp>

#if !defined(min) || !defined(max)
#error "a header removed the user's macros"
#endif

static_assert(CREDITCYCLE_VERSION == PROJECT_VERSION_NUMBER);

double mean_in_second_file(const creditcycle::Sample<>& sample) { return sample.targets().mean(); }
