#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace creditcycle {}

namespace spreads {

namespace cc = creditcycle;

using Names = std::vector<std::string>;

/// The design of the study. The defaults are those of Zahl (2022), without its shortcuts.
struct Settings {
  std::ptrdiff_t window = 350;
  /// Both increase.
  std::vector<std::ptrdiff_t> horizons{1, 2, 4};
  std::vector<double> levels{0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99};
  double significance = 0.05;
  bool whole_sample_factors = false;
  bool overlapping_tests = false;
  std::uint64_t seed = 1;
};

}  // namespace spreads
