#pragma once

#include "analysis.hpp"

#include <cstdint>
#include <string>
#include <vector>

namespace pd {

/// What --load-model found. It is empty without that flag.
struct StoredModel {
  std::vector<Driver> drivers{};
  std::vector<StoredFit> fits{};
  /// The stored one, unless --seed is given.
  std::uint64_t seed = 1;
};

/// Reads the file, and takes from it the options that the command does not give. Throws if the
/// command gives one that would change what the model means.
StoredModel load_model(Options& options, const example::CommandLine& line, Notes& notes);

/// Writes the file of --save-model.
void save_model(const Job& job, const Macro& macro, const std::vector<Analysis>& analyses);

}  // namespace pd
