#pragma once

// Each benchmark throws `InputError` on a gap in the targets, or fewer than two rows.

#include <creditcycle/core/standard_errors.hpp>
#include <creditcycle/linear/naive_fit.hpp>
#include <creditcycle/linear/parameters.hpp>

#include <optional>

namespace creditcycle {

/// The sample's mean at every step, normal with the sample's variance.
struct LongRunMean {
  /// Of the means. A default rate is persistent, which only `newey_west` allows for.
  StandardErrors errors = StandardErrors::classical;
  /// See `OlsOptions`.
  std::optional<Index> bandwidth{};
  /// Student's t with n - 1 degrees of freedom, and 1 + 1 / n times the variance.
  bool parameter_uncertainty = false;

  /// Estimates the targets' means and their covariance, with n - 1 in its divisor.
  template <Real Scalar>
  [[nodiscard]] NaiveFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return NaiveFit<Scalar>(detail::naive::estimate(sample.template cast<double>(), rule()));
  }

  /// A fit with the given means and covariance. Throws `InputError` unless that is semidefinite.
  template <Real Scalar>
  [[nodiscard]] NaiveFit<Scalar> from_parameters(const Sample<Scalar>& sample,
                                                 const NaiveParameters& parameters) const {
    return NaiveFit<Scalar>(
        detail::naive::from_given(sample.template cast<double>(), rule(), parameters));
  }

 private:
  [[nodiscard]] detail::naive::Rule rule() const {
    return {.parameter_uncertainty = parameter_uncertainty, .options = {errors, bandwidth}};
  }
};

/// A random walk without drift: the last value, normal with h times the mean squared change.
struct LastValue {
  /// Student's t with n - 1 degrees of freedom, in place of the normal.
  bool parameter_uncertainty = false;

  /// Estimates the mean products of the targets' changes.
  template <Real Scalar>
  [[nodiscard]] NaiveFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return NaiveFit<Scalar>(detail::naive::estimate(sample.template cast<double>(), rule()));
  }

  /// A walk from the end of `sample`, whose steps have the given covariance. The mean must be
  /// empty.
  template <Real Scalar>
  [[nodiscard]] NaiveFit<Scalar> from_parameters(const Sample<Scalar>& sample,
                                                 const NaiveParameters& parameters) const {
    return NaiveFit<Scalar>(
        detail::naive::from_given(sample.template cast<double>(), rule(), parameters));
  }

 private:
  [[nodiscard]] detail::naive::Rule rule() const {
    return {.walks = true, .parameter_uncertainty = parameter_uncertainty};
  }
};

/// The past as the distribution of the future, with type 7 quantiles.
struct HistoricalSimulation {
  /// Whether step h is the last value plus each past change over h rows, and a path replays a
  /// stretch of the past. Otherwise every step is one of the past values.
  bool changes = false;
  /// The i-th of the n outcomes is the quantile at i / (n + 1), and the tails go on beyond them as
  /// those of `Distribution::quantile_grid` do.
  bool parameter_uncertainty = false;
  /// Of the means, which are the fit's coefficients unless it replays changes.
  StandardErrors errors = StandardErrors::classical;
  /// See `OlsOptions`.
  std::optional<Index> bandwidth{};

  /// Keeps the sample's targets as the past to replay.
  template <Real Scalar>
  [[nodiscard]] NaiveFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return NaiveFit<Scalar>(detail::naive::estimate(sample.template cast<double>(), rule()));
  }

  /// Replays the `history` of the parameters from the end of `sample`. Throws `InputError` if that
  /// has a gap or fewer than two rows, or if a mean or covariance is given that is not its own.
  template <Real Scalar>
  [[nodiscard]] NaiveFit<Scalar> from_parameters(const Sample<Scalar>& sample,
                                                 const NaiveParameters& parameters) const {
    return NaiveFit<Scalar>(
        detail::naive::from_given(sample.template cast<double>(), rule(), parameters));
  }

 private:
  [[nodiscard]] detail::naive::Rule rule() const {
    return {.walks = changes,
            .empirical = true,
            .parameter_uncertainty = parameter_uncertainty,
            .options = {errors, bandwidth}};
  }
};

}  // namespace creditcycle
