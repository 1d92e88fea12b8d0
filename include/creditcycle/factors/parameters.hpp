#pragma once

#include <creditcycle/core/types.hpp>

namespace creditcycle {

/// What `Pca` estimates. A complete row x has the scores loadings' (weights (x - means)), before
/// any scaling to unit variance.
struct PcaParameters {
  /// Of each series, in its own units.
  Vector<double> means{};
  /// 1 / deviation, 1 on the covariance matrix, and 0 for a series that is left out.
  Vector<double> weights{};
  /// Series x components, with orthonormal columns.
  Matrix<double> loadings{};
  /// Of each component's scores.
  Vector<double> variances{};
  /// Each component's share of the variance of all the series.
  Vector<double> explained_ratio{};
  /// The share of each score that is not noise, and so serves to fill a gap. At 1, a row with gaps
  /// is scored by least squares.
  Vector<double> signal_shares{};
};

}  // namespace creditcycle
