#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/quantile/covariance.hpp>
#include <creditcycle/quantile/fit.hpp>

#include <cstdint>
#include <utility>
#include <vector>

namespace creditcycle {

/// Exact linear quantile regressions of each target on the drivers of the same row: see
/// `solve_quantile`. It has no dynamics of its own; `direct` gives it lags and horizons.
struct QuantileRegression {
  /// Increasing levels.
  std::vector<double> quantiles = {0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95};
  /// Whether each line has a constant term.
  bool intercept = true;
  /// How the coefficients' covariance is estimated.
  QuantileErrors errors = QuantileErrors::nid;
  /// The resamples of a bootstrap's standard errors.
  Index draws = 500;
  /// The rows in a run of the block bootstrap; 0 takes the cube root of their number, rounded up.
  Index block_length = 0;
  /// Of the bootstraps' draws.
  std::uint64_t seed = 1;
  /// Whether to start from a previous fit. It changes the time taken, never the result.
  bool warm_start = true;
  /// Whether forecasts allow for the error of the fitted lines, which a bootstrap with `seed`
  /// measures. It draws runs of rows if `errors` does.
  bool parameter_uncertainty = false;

  /// Throws `InputError` on a value that is not finite, or no more rows than coefficients.
  template <Real Scalar>
  [[nodiscard]] QuantileRegressionFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return fit_from(sample, nullptr);
  }

  template <Real Scalar>
  [[nodiscard]] QuantileRegressionFit<Scalar> fit(
      const Sample<Scalar>& sample, const QuantileRegressionFit<Scalar>& previous) const {
    return fit_from(sample, warm_start ? previous.result_.get() : nullptr);
  }

  /// The fit with given coefficients, which have no standard errors.
  template <Real Scalar>
  [[nodiscard]] QuantileRegressionFit<Scalar> from_parameters(
      const Sample<Scalar>& sample, const QuantileParameters& parameters) const {
    return QuantileRegressionFit<Scalar>(
        detail::quantile::with_parameters(problem(sample.template cast<double>()), parameters));
  }

 private:
  [[nodiscard]] detail::quantile::Result<double> problem(Sample<double> sample) const {
    return {
        .sample = std::move(sample),
        .levels = quantiles,
        .intercept = intercept,
        .errors = {.errors = errors, .draws = draws, .block_length = block_length, .seed = seed},
        .parameter_uncertainty = parameter_uncertainty};
  }

  template <Real Scalar>
  QuantileRegressionFit<Scalar> fit_from(const Sample<Scalar>& sample,
                                         const detail::quantile::Result<double>* previous) const {
    return QuantileRegressionFit<Scalar>(
        detail::quantile::estimate(problem(sample.template cast<double>()), previous));
  }
};

}  // namespace creditcycle
