#pragma once

#include <cstddef>

namespace creditcycle {

/// `save` refuses to write beyond these, and `load` stops reading as soon as it meets one.
struct StoreLimits {
  /// The size of the file, which is 128 MiB.
  static constexpr std::size_t bytes = std::size_t{128} << 20U;
  /// Numbers, texts, lists and groups of fields, in all.
  static constexpr std::size_t values = 5'000'000;
  /// Lists and groups of fields, one inside another.
  static constexpr std::size_t depth = 100;
  /// The fields of one group.
  static constexpr std::size_t fields = 1'000;
};

}  // namespace creditcycle
