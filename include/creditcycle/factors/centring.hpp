#pragma once

namespace creditcycle {

/// Where `Pca` takes the mean and scale of a series with gaps from. Without gaps the two agree.
enum class Centring {
  /// From all rows, gaps included, by the EM of probabilistic PCA (Tipping and Bishop, 1999).
  reestimated,
  /// From its observed values alone, as statsmodels does, with Stock and Watson's (2002) EM. It
  /// misplaces a series whose level was different during its gaps.
  observed
};

}  // namespace creditcycle
