#pragma once

#include <creditcycle/core/types.hpp>

namespace creditcycle {

/// Which parameters have a value for each regime. The others are common to all regimes.
struct Switching {
  /// The intercept, or the mean of `SwitchingMean`.
  bool intercept = true;
  /// The coefficients of the own lags.
  bool lags = true;
  /// The coefficients of the regression drivers.
  bool drivers = true;
  /// The variance of the errors, or the shape of a regime's density.
  bool variance = true;
};

/// When a regime counts as estimated. Where the variance switches the likelihood has no maximum: it
/// grows without bound as a regime shrinks onto a few points. The fit is the best sound optimum.
struct Soundness {
  /// The observations a regime must expect for each coefficient and variance of its own.
  double observations_per_parameter = 2;
  /// The least variance of a regime, over the largest. Whatever it is, a regime with under a
  /// thousandth of the largest variance needs three times the observations, ties aside.
  double variance_ratio = 0;
};

/// The parameters of a Markov-switching model with N regimes, in the units of the data.
struct MarkovParameters {
  /// One column for each regime: the intercept or mean, the lags from 1, the regression drivers.
  Matrix<double> coefficients{};
  /// One for each regime.
  Vector<double> variances{};
  /// N x N, with the origin in the rows. Empty where drivers move the transitions.
  Matrix<double> transition{};
  /// Where they do: row i N + j holds a constant and a slope for each transition driver, and
  /// P(i to j) is proportional to the exponential of their sum. In a fit, staying has zeros.
  Matrix<double> transition_logits{};
  /// For `RegimeSwitching`, in place of `variances`: the density's shape, a column for each regime.
  Matrix<double> shapes{};
};

}  // namespace creditcycle
