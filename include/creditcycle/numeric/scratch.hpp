#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>

#include <array>

namespace creditcycle::detail {

/// `size` numbers that are not initialised, for the length of one call. A few lie on the stack,
/// since allocating them would take as long as a small decomposition does.
template <Real T>
class Scratch {
 public:
  explicit Scratch(Index size) : many_(size > few ? size : 0) {}

  T* data() { return many_.size() > 0 ? many_.data() : few_.data(); }

 private:
  static constexpr Index few = 1024;

  alignas(64) std::array<T, few> few_;
  WorkArray<T> many_;
};

}  // namespace creditcycle::detail
