#pragma once

#include <creditcycle/core/compiled.hpp>

#include <Eigen/Core>

// Eigen allocates and frees by a method that depends on flags such as -mavx2, so a matrix must not
// pass between files that were built with different ones. The compiled target defines the function
// below for its own flags alone. Every file that uses the target calls it for that file's flags,
// and so a mix is a link error that bears the function's name.
#ifdef CREDITCYCLE_COMPILED
namespace creditcycle::detail {

template <int Allocated, int Assumed, bool ByMalloc>
bool build_the_compiled_target_with_the_same_march_flags_or_EIGEN_MAX_ALIGN_BYTES() {
  return true;
}

CREDITCYCLE_INSTANCE(
    bool build_the_compiled_target_with_the_same_march_flags_or_EIGEN_MAX_ALIGN_BYTES<
        EIGEN_DEFAULT_ALIGN_BYTES, EIGEN_MAX_ALIGN_BYTES, EIGEN_MALLOC_ALREADY_ALIGNED != 0>());

[[maybe_unused]] static const bool alignment_agrees =
    build_the_compiled_target_with_the_same_march_flags_or_EIGEN_MAX_ALIGN_BYTES<
        EIGEN_DEFAULT_ALIGN_BYTES, EIGEN_MAX_ALIGN_BYTES, EIGEN_MALLOC_ALREADY_ALIGNED != 0>();

}  // namespace creditcycle::detail
#endif
