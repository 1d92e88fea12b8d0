#pragma once

#include <string>
#include <vector>

namespace creditcycle {

/// The columns of a `Frame` that make a `Sample`. Give either `targets` or `defaults`.
struct SampleColumns {
  /// The series to be forecast.
  std::vector<std::string> targets{};
  /// Counts, which become default rates. They need `exposures`.
  std::vector<std::string> defaults{};
  /// The obligors, one column for each target or column of defaults.
  std::vector<std::string> exposures{};
  /// The series that explain them.
  std::vector<std::string> drivers{};
  /// Keeps the rows at both ends in which a value is missing.
  bool keep_incomplete = false;
};

}  // namespace creditcycle
