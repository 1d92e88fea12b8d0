#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/standard_errors.hpp>
#include <creditcycle/frailty/detail/given.hpp>
#include <creditcycle/frailty/frailty_fit.hpp>
#include <creditcycle/frailty/parameters.hpp>
#include <creditcycle/numeric/link.hpp>

#include <cstdint>
#include <optional>

namespace creditcycle {

/// The model of Koopman, Lucas and Schwaab (2008) for a panel of default counts:
///
///     defaults(t, j) ~ Binomial(obligors(t, j), F(intercept(j) + loading(j) f(t) + s(j)'x(t))),
///
/// where the frailty f is an unobserved AR(1) with unit variance. It is their model 3; model 1 has
/// no `loadings`, and model 2 no `sensitivities`.
template <LinkFunction Link = Logit>
struct Frailty {
  /// How the intercept varies over the cells. It cannot be none.
  CellEffects intercepts = CellEffects::all_labels();
  /// How the loading on the frailty varies. With none, the model is a binomial regression.
  CellEffects loadings = CellEffects::common();
  /// How each driver's coefficient varies. With none, the drivers are ignored.
  CellEffects sensitivities = CellEffects::common();
  /// The lower bound of the frailty's persistence. -1 lifts it.
  double least_persistence = 0;
  /// The likelihood that is maximised.
  Likelihood likelihood = Likelihood::ordinary;
  /// Importance draws, made in antithetic pairs. 0 gives the Laplace approximation.
  Index draws = 1000;
  /// Of the importance draws, which are the same at every point of the search.
  std::uint64_t seed = 1;
  /// The most steps of the search. A fit that needs more is not converged.
  Index max_iterations = 300;
  /// The search ends when the log-likelihood promises to rise by less than this share of itself.
  double tolerance = 1e-11;
  /// Whether forecasts and paths allow for the error of the estimated parameters.
  bool parameter_uncertainty = false;
  /// `robust` is the sandwich around each period's score. It allows for counts that vary more than
  /// the model says, and `newey_west` also for scores that are autocorrelated. No estimate and no
  /// forecast depends on it.
  StandardErrors errors = StandardErrors::classical;
  /// See `OlsOptions`.
  std::optional<Index> bandwidth{};

  /// The sample needs exposures, as `Sample::from_counts` and `from_amounts` give. Its counts may
  /// have gaps. Throws `InputError` on a missing, constant or duplicated driver, an unknown label,
  /// too few rows, or no defaults at all.
  template <Real Scalar>
  [[nodiscard]] FrailtyFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return FrailtyFit<Scalar>(detail::frailty::fit_state(
        detail::binomial::density_of<Link>(), settings(), sample.template cast<double>()));
  }

  /// The fit at given parameters, with no standard errors. Throws `InputError` if they vary over
  /// the cells in a way that this model does not allow.
  template <Real Scalar>
  [[nodiscard]] FrailtyFit<Scalar> from_parameters(const Sample<Scalar>& sample,
                                                   const FrailtyParameters& parameters) const {
    return FrailtyFit<Scalar>(
        detail::frailty::given_state(detail::binomial::density_of<Link>(), settings(),
                                     sample.template cast<double>(), parameters));
  }

  /// This model's `likelihood` at given parameters. The diffuse one reads only their loadings and
  /// persistence, and integrates over this model's intercepts and sensitivities.
  template <Real Scalar>
  [[nodiscard]] SimulatedLikelihood log_likelihood(const Sample<Scalar>& sample,
                                                   const FrailtyParameters& parameters) const {
    return detail::frailty::likelihood_at(detail::binomial::density_of<Link>(), settings(),
                                          parameters, sample.template cast<double>());
  }

 private:
  [[nodiscard]] detail::frailty::Settings settings() const {
    return {
        intercepts, loadings,       sensitivities, least_persistence,     likelihood,         draws,
        seed,       max_iterations, tolerance,     parameter_uncertainty, {errors, bandwidth}};
  }
};

/// The ordinary log-likelihood by a grid filter: exact to about 1e-7, with no simulation and no
/// Gaussian approximation.
template <LinkFunction Link = Logit, Real Scalar>
double exact_log_likelihood(const Sample<Scalar>& sample, const FrailtyParameters& parameters) {
  return detail::frailty::filter<double>(detail::Check("exact_log_likelihood"),
                                         detail::binomial::density_of<Link>(), parameters,
                                         sample.template cast<double>(), {})
      .log_likelihood;
}

/// The simulation smoother at given parameters: draws of the frailty from the Gaussian model that
/// approximates the counts at their mode, with the importance weights that correct it. The counts
/// are periods x cells, and the drivers periods x drivers.
template <LinkFunction Link = Logit, Dense Defaults, Dense Obligors, Dense Drivers = Matrix<double>>
FrailtyDraws sample_frailty(const Defaults& defaults, const Obligors& obligors,
                            const FrailtyParameters& parameters, const Drivers& drivers = {},
                            const ImportanceOptions& options = {}) {
  FrailtyDraws draws;
  detail::frailty::smooth(detail::Check("sample_frailty"), detail::binomial::density_of<Link>(),
                          options, parameters, Sample<>::from_counts(defaults, obligors, drivers),
                          &draws);
  return draws;
}

/// `layout` with its defaults drawn afresh from the model, under a new path of the frailty. It
/// keeps the obligors, drivers, names and labels.
template <LinkFunction Link = Logit, Real Scalar>
Sample<Scalar> simulate_defaults(const Sample<Scalar>& layout, const FrailtyParameters& parameters,
                                 std::uint64_t seed = 1) {
  return detail::frailty::simulate_panel(detail::binomial::density_of<Link>(), parameters,
                                         layout.template cast<double>(), seed)
      .template cast<Scalar>();
}

}  // namespace creditcycle
