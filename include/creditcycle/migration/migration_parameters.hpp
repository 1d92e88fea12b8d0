#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <concepts>
#include <string>

namespace creditcycle {

/// All that a `ConditionalMigration` estimates.
struct ConditionalMigrationParameters {
  /// The matrix of the cohorts whose driver is at or below the threshold.
  TransitionMatrix<> low;
  /// The matrix of those above it.
  TransitionMatrix<> high;
  /// In the driver's units.
  double threshold = 0;
  /// In the indicator's units. NaN stands for `threshold`, if the indicator is the driver. An
  /// indicator that is a probability has none.
  double indicator_threshold = missing<>;
  /// The driver's name. Where it is given and the sample has names, the model must choose it.
  std::string driver_name{};
  /// The same for the indicator.
  std::string indicator_name{};
};

/// All that a `MixedMigration` estimates.
template <std::copy_constructible DriverParameters>
struct MixedMigrationParameters {
  /// The two matrices, and the threshold between them.
  ConditionalMigrationParameters states;
  /// Those of the driver's model.
  DriverParameters driver;
};

}  // namespace creditcycle
