#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/standard_errors.hpp>
#include <creditcycle/regimes/binomial_defaults.hpp>
#include <creditcycle/regimes/detail/markov/density_search.hpp>
#include <creditcycle/regimes/detail/markov/estimate.hpp>
#include <creditcycle/regimes/detail/markov/given.hpp>
#include <creditcycle/regimes/detail/markov/known_densities.hpp>
#include <creditcycle/regimes/markov_fit.hpp>
#include <creditcycle/regimes/regime_density.hpp>
#include <creditcycle/regimes/student_t.hpp>

#include <cstdint>
#include <optional>
#include <utility>

namespace creditcycle {

/// Markov switching over any regime density: y(t) has the `density` whose signal is
/// a(s) + sum of phi(k, s) y(t - k) + x(t)' b(s), where s = s(t) follows a hidden Markov chain with
/// constant transitions. The options mean what they do for `MarkovSwitching`.
template <RegimeDensity Density>
struct RegimeSwitching {
  /// The distribution of the target within a regime, with any options of its own.
  Density density{};
  /// From 2 to 10.
  Index regimes = 2;
  /// How many earlier values of the target are regressors.
  Index lags = 0;
  /// `variance` refers to the density's shape.
  Switching switching{};
  /// Chooses among 1 to `regimes` regimes.
  std::optional<Criterion> select{};
  /// When a regime counts as estimated, and not as collapsed onto a few points.
  Soundness soundness{};
  /// The starting points of EM.
  Index starts = 48;
  /// The most steps of each Newton polish.
  Index max_iterations = 500;
  /// A polish ends when its next step promises less log-likelihood than this.
  double tolerance = 1e-10;
  /// With lags, the simulated paths behind a forecast beyond its first step.
  Index draws = 4096;
  /// Fixes the starts, the draws of the parameters, and the paths behind a forecast.
  std::uint64_t seed = 1;
  /// Without one, the coefficients start at the lags.
  bool intercept = true;
  /// Whether standard errors come from the observed information, or from a sandwich.
  StandardErrors errors = StandardErrors::classical;
  /// The lags that Newey-West errors allow for; by default floor(4 (n / 100)^(2/9)).
  std::optional<Index> bandwidth{};
  /// Whether forecasts and paths are mixed over draws of the parameters, which widens them.
  bool parameter_uncertainty = false;

  /// Throws `InputError` on gaps, too few rows, a redundant driver, or data that the density
  /// refuses.
  template <Real Scalar>
  [[nodiscard]] MarkovFit<Scalar> fit(const Sample<Scalar>& sample) const {
    detail::markov::Request wanted = request(sample.driver_count());
    wanted.search = detail::markov::maximize_density<double>;
    return MarkovFit<Scalar>(
        detail::markov::estimate(wanted, sample.template cast<double>(), nullptr));
  }

  /// Filters and smooths the sample at given parameters, which have `shapes` and no `variances`.
  template <Real Scalar>
  [[nodiscard]] MarkovFit<Scalar> from_parameters(const Sample<Scalar>& sample,
                                                  MarkovParameters parameters) const {
    detail::markov::Request given = request(sample.driver_count());
    if (select && parameters.transition.rows() <= regimes) {
      given.form.regimes = parameters.transition.rows();
    }
    return MarkovFit<Scalar>(
        detail::markov::from_given(given, sample.template cast<double>(), std::move(parameters)));
  }

 private:
  detail::markov::Request request(Index drivers) const {
    detail::markov::Form form{.regimes = regimes,
                              .lags = lags,
                              .switching = switching,
                              .regression_drivers = detail::markov::other_drivers({}, drivers),
                              .intercept = intercept,
                              .density = detail::markov::share_density(density)};
    detail::Check(form.name()).between("regimes", regimes, 2, detail::markov::max_regimes);
    return {std::move(form),      select,    soundness,     starts,
            max_iterations,       tolerance, {draws, seed}, {errors, bandwidth},
            parameter_uncertainty};
  }
};

}  // namespace creditcycle
