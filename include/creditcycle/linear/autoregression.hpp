#pragma once

#include <creditcycle/core/criterion.hpp>
#include <creditcycle/core/standard_errors.hpp>
#include <creditcycle/linear/linear_fit.hpp>
#include <creditcycle/linear/ols.hpp>
#include <creditcycle/linear/parameters.hpp>

#include <optional>

namespace creditcycle {

/// y(t) = c + a1 y(t-1) + ... + ap y(t-p) + b' x(t) + e(t), by least squares from row p on.
struct Autoregression {
  /// The order p, or with a `criterion` the largest order to try.
  Index lags = 1;
  /// Compares the orders on the rows that the largest leaves, then refits the best on all it can
  /// use. Beyond the first, it tries only orders that leave three rows for each coefficient.
  std::optional<Criterion> criterion{};
  /// Whether the equation has the constant c.
  bool intercept = true;
  /// How the covariance of the coefficients is estimated. It changes no forecast.
  StandardErrors errors = StandardErrors::classical;
  /// See `OlsOptions`.
  std::optional<Index> bandwidth{};
  /// Widens forecasts and paths by the classical error of the coefficients and of the variance:
  /// exactly at step 1, and to first order beyond. The mean stays as it is.
  bool parameter_uncertainty = false;

  /// Throws `InputError` on a gap, several targets, a redundant driver or too few rows.
  template <Real Scalar>
  [[nodiscard]] LinearFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return LinearFit<Scalar>(
        detail::autoregression::estimate(sample.template cast<double>(), request()));
  }

  /// A fit with the given parameters, which forecasts from the end of `sample`. With a `criterion`,
  /// their number gives the order. Throws `InputError` on a gap or a wrong number of them.
  template <Real Scalar>
  [[nodiscard]] LinearFit<Scalar> from_parameters(const Sample<Scalar>& sample,
                                                  const LinearParameters& parameters) const {
    return LinearFit<Scalar>(
        detail::autoregression::from_given(sample.template cast<double>(), request(), parameters));
  }

 private:
  [[nodiscard]] detail::autoregression::Request request() const {
    return {detail::Check("Autoregression"),
            lags,
            criterion,
            intercept,
            {errors, bandwidth},
            parameter_uncertainty};
  }
};

/// y(t) = c + b' x(t) + e(t), by least squares. Its options and errors are those of
/// `Autoregression`.
struct Ols {
  /// Whether the equation has the constant c.
  bool intercept = true;
  /// How the covariance of the coefficients is estimated. It changes no forecast.
  StandardErrors errors = StandardErrors::classical;
  /// See `OlsOptions`.
  std::optional<Index> bandwidth{};
  /// Widens forecasts and paths by the error of the estimates, exactly at every step.
  bool parameter_uncertainty = false;

  /// Throws `InputError` on a gap, several targets, a redundant driver or too few rows.
  template <Real Scalar>
  [[nodiscard]] LinearFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return LinearFit<Scalar>(
        detail::autoregression::estimate(sample.template cast<double>(), request()));
  }

  /// A fit with the given parameters. Throws `InputError` on a gap or a wrong number of them.
  template <Real Scalar>
  [[nodiscard]] LinearFit<Scalar> from_parameters(const Sample<Scalar>& sample,
                                                  const LinearParameters& parameters) const {
    return LinearFit<Scalar>(
        detail::autoregression::from_given(sample.template cast<double>(), request(), parameters));
  }

 private:
  [[nodiscard]] detail::autoregression::Request request() const {
    return {detail::Check("Ols"), 0, std::nullopt, intercept, {errors, bandwidth},
            parameter_uncertainty};
  }
};

}  // namespace creditcycle
