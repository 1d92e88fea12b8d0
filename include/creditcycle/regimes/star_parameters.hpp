#pragma once

#include <creditcycle/core/types.hpp>

namespace creditcycle {

/// The parameters of a smooth transition model, in the units of the data.
struct StarParameters {
  /// A row for the intercept, each lag and each driver; column 0 holds where G = 0, 1 where G = 1.
  Matrix<double> coefficients{};
  /// Positive; per unit of s, or of its square for a function of power 2.
  double gamma = 0;
  /// c, in the units of the transition variable s.
  double threshold = 0;
  /// The errors that forecasts resample. Left empty, they are the sample's residuals, centred.
  Vector<double> shocks{};
};

}  // namespace creditcycle
