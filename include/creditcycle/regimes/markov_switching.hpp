#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/criterion.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/standard_errors.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/estimate.hpp>
#include <creditcycle/regimes/detail/markov/given.hpp>
#include <creditcycle/regimes/markov_fit.hpp>
#include <creditcycle/regimes/markov_parameters.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// A regression on lags and drivers whose parameters follow a hidden Markov chain s(t), estimated
/// by maximum likelihood. Use it as `MarkovSwitching` or `SwitchingMean`.
template <int Regimes, SwitchingForm Form>
  requires RegimeCount<Regimes>
struct BasicMarkovSwitching {
  /// Set it when `Regimes` is `Eigen::Dynamic`.
  Index regimes = Regimes == Eigen::Dynamic ? 2 : Regimes;
  /// How many earlier values of the target are regressors.
  Index lags = 0;
  /// Which parameters have a value for each regime.
  Switching switching{};
  /// Chooses among 1 to `regimes` regimes. Only when `Regimes` is `Eigen::Dynamic`.
  std::optional<Criterion> select{};
  /// The drivers, by position or name, whose row t sets the log-odds of the moves into period t.
  ColumnList transition_drivers{};
  /// The drivers in the regression. By default, all that are not transition drivers.
  std::optional<ColumnList> regression_drivers{};
  /// When a regime counts as estimated, and not as collapsed onto a few points.
  Soundness soundness{};
  /// The starting points of EM. By default 128; 256 for up to 64 observations; and 32 where
  /// `SwitchingMean` tracks over 16 sequences of regimes.
  std::optional<Index> starts{};
  /// The most steps of each Newton polish.
  Index max_iterations = 200;
  /// A polish ends when its next step promises less log-likelihood than this.
  double tolerance = 1e-10;
  /// The most paths of the regimes that a forecast distribution holds.
  Index draws = 1024;
  /// Fixes the starts, the draws of the parameters, and the paths that a forecast samples.
  std::uint64_t seed = 1;
  /// Whether `fit(sample, previous)` climbs from the previous fit instead of searching. That is
  /// faster, and may stay on an optimum that the new rows have made second best.
  bool warm_start = false;
  /// Without one, or without the mean of `SwitchingMean`, the coefficients start at the lags.
  bool intercept = true;
  /// Whether standard errors come from the observed information, or from a sandwich.
  StandardErrors errors = StandardErrors::classical;
  /// The lags that Newey-West errors allow for; by default floor(4 (n / 100)^(2/9)).
  std::optional<Index> bandwidth{};
  /// Whether forecasts and paths are mixed over draws of the parameters, which widens them.
  bool parameter_uncertainty = false;

  /// Throws `InputError` on gaps, too few rows, a redundant driver, or if nothing switches.
  template <Real Scalar>
  [[nodiscard]] MarkovFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return estimate(sample, nullptr);
  }

  template <Real Scalar>
  [[nodiscard]] MarkovFit<Scalar> fit(const Sample<Scalar>& sample,
                                      const MarkovFit<Scalar>& previous) const {
    return estimate(sample, warm_start ? previous.result_.get() : nullptr);
  }

  /// Filters and smooths the sample at given parameters, whose regimes keep their order. It needs
  /// only one row beyond the lags.
  template <Real Scalar>
  [[nodiscard]] MarkovFit<Scalar> from_parameters(const Sample<Scalar>& sample,
                                                  MarkovParameters parameters) const {
    detail::markov::Request given = request(sample.driver_names());
    if (select && parameters.variances.size() <= regimes) {
      given.form.regimes = parameters.variances.size();
    }
    return MarkovFit<Scalar>(
        detail::markov::from_given(given, sample.template cast<double>(), std::move(parameters)));
  }

 private:
  template <Real Scalar>
  MarkovFit<Scalar> estimate(const Sample<Scalar>& sample,
                             const detail::markov::Result* previous) const {
    return MarkovFit<Scalar>(detail::markov::estimate(request(sample.driver_names()),
                                                      sample.template cast<double>(), previous));
  }

  detail::markov::Request request(const std::vector<std::string>& drivers) const {
    using detail::markov::chosen_drivers;
    detail::markov::Form form{.switching_mean = Form == SwitchingForm::mean,
                              .regimes = regimes,
                              .lags = lags,
                              .switching = switching,
                              .intercept = intercept};
    const detail::Check check(form.name());
    form.transition_drivers =
        chosen_drivers(check, "transition_drivers", transition_drivers, drivers);
    form.regression_drivers =
        regression_drivers
            ? chosen_drivers(check, "regression_drivers", *regression_drivers, drivers)
            : detail::markov::other_drivers(form.transition_drivers, std::ssize(drivers));
    if constexpr (Regimes != Eigen::Dynamic) {
      check.equal("regimes", regimes, Regimes);
      check.that(!select, "select needs Eigen::Dynamic as the template argument");
    }
    check.between("regimes", regimes, 2, detail::markov::max_regimes);
    return {std::move(form),      select,    soundness,     starts,
            max_iterations,       tolerance, {draws, seed}, {errors, bandwidth},
            parameter_uncertainty};
  }
};

/// y(t) = a(s) + sum of phi(k, s) y(t - k) + x(t)' b(s) + sigma(s) e(t), where s = s(t). After a
/// switch the level moves gradually.
template <int Regimes = 2>
using MarkovSwitching = BasicMarkovSwitching<Regimes, SwitchingForm::intercept>;

/// Hamilton (1989): w(t) = y(t) - mu(s(t)) - x(t)' b(s(t)) follows an autoregression with
/// coefficients phi(k, s(t)). After a switch the level jumps. The work grows as
/// `regimes` to the power `lags` + 1. `switching.intercept` refers to mu.
template <int Regimes = 2>
using SwitchingMean = BasicMarkovSwitching<Regimes, SwitchingForm::mean>;

}  // namespace creditcycle
