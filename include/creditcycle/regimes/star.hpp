#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/regimes/detail/star/estimate.hpp>
#include <creditcycle/regimes/detail/star/given.hpp>
#include <creditcycle/regimes/linearity_test.hpp>
#include <creditcycle/regimes/star_fit.hpp>
#include <creditcycle/regimes/star_parameters.hpp>
#include <creditcycle/regimes/star_transition.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle {

/// Smooth transition autoregression (Terasvirta, 1994),
///
///     y(t) = (1 - G(t)) a'u(t) + G(t) b'u(t) + e(t),
///
/// where u(t) holds 1, the lags of y and the drivers, and G(t) is the transition function at s(t).
/// It is fitted by least squares: a grid over gamma and the threshold, then Newton's method.
template <TransitionFunction Transition>
struct Star {
  /// How many earlier values of the target are regressors.
  Index lags = 1;
  /// The variable s that moves the model between its regimes.
  TransitionVariable transition = own_lag(1);
  /// F, which turns gamma (s - c), or gamma (s - c)^2, into the weight of regime 1.
  Transition function{};
  /// Of gamma times the deviation of s, or times its variance for a function of power 2.
  std::array<double, 2> gamma_bounds{0.5, 100};
  /// The threshold stays between these quantiles of s.
  std::array<double, 2> threshold_quantiles{0.1, 0.9};
  /// The same as `errors = StandardErrors::robust`.
  bool robust_errors = false;
  /// How many of the grid's valleys are refined.
  Index starts = 5;
  /// The most Newton steps from each of the grid's valleys.
  Index max_iterations = 100;
  /// The search stops when a step would gain less than this share of the sum of squares.
  double tolerance = 1e-12;
  /// The paths behind a forecast, rounded up to a multiple of the residuals.
  Index draws = 2000;
  /// Fixes the order of a forecast's shocks, and the draws of the parameters.
  std::uint64_t seed = 1;
  /// Whether u(t) holds the 1.
  bool intercept = true;
  /// Whether standard errors assume a constant variance, or come from a sandwich.
  StandardErrors errors = StandardErrors::classical;
  /// The lags that Newey-West errors allow for; by default floor(4 (n / 100)^(2/9)).
  std::optional<Index> bandwidth{};
  /// Pulls the regimes together with the weight of so many rows: it adds that multiple of the mean
  /// of ((b - a)'u(t))^2 to the sum of squares. Least squares, at 0, can forecast wildly from a
  /// regime of few rows.
  double shrinkage = 0;
  /// Whether forecasts and paths are mixed over draws of the parameters, which widens them.
  bool parameter_uncertainty = false;

  /// Throws `InputError` on a gap, too few rows, a redundant regressor or a constant s.
  template <Real Scalar>
  [[nodiscard]] StarFit<Scalar> fit(const Sample<Scalar>& sample) const {
    const Sample<double> data = sample.template cast<double>();
    return {detail::star::estimate(data, settings(data.driver_names())), data};
  }

  /// The fit at given parameters. It needs only one row beyond the lags.
  template <Real Scalar>
  [[nodiscard]] StarFit<Scalar> from_parameters(const Sample<Scalar>& sample,
                                                const StarParameters& parameters) const {
    const Sample<double> data = sample.template cast<double>();
    return {detail::star::from_given(data, settings(data.driver_names()), parameters), data};
  }

 private:
  detail::star::Settings settings(const std::vector<std::string>& drivers) const {
    const bool white = robust_errors && errors == StandardErrors::classical;
    return {.lags = lags,
            .transition = detail::star::resolved(detail::star::check, transition, drivers),
            .intercept = intercept,
            .curve = detail::star::curve_of(function),
            .draws = draws,
            .seed = seed,
            .gamma_bounds = gamma_bounds,
            .threshold_quantiles = threshold_quantiles,
            .starts = starts,
            .max_iterations = max_iterations,
            .tolerance = tolerance,
            .shrinkage = shrinkage,
            .sandwich = {white ? StandardErrors::hc1 : errors, bandwidth},
            .parameter_uncertainty = parameter_uncertainty};
  }
};

}  // namespace creditcycle
