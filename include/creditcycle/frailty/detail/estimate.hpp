#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/frailty/detail/maximum.hpp>
#include <creditcycle/linear/detail/binomial_newton.hpp>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::frailty {

/// Everything that estimation fixes, in the user's units.
template <Real T>
struct Estimate {
  Density<T> density;
  Settings settings;
  std::vector<std::string> names{};
  Vector<T> coefficients{};
  Matrix<T> covariance{};
  FrailtyParameters parameters{};
  Smoothed<T> smoothed{};
  Index observations = 0;
  Status status = Status::converged;
  std::vector<std::string> warnings{};

  [[nodiscard]] bool has_frailty() const {
    return settings.loadings.kind() != CellEffects::Kind::none;
  }
};

template <Real T>
void to_user_units(const Panel<T>& panel, const Maximum<T>& maximum, Estimate<T>& estimate) {
  const Index size = maximum.x.size();
  const Index regressors = panel.regressors.size();
  Matrix<T> jacobian = Matrix<T>::Zero(size, size);
  add_block(1, panel.to_units, jacobian);
  for (Index p = regressors; p < size; ++p) {
    jacobian(p, p) = 1;
  }
  estimate.coefficients = product(jacobian, maximum.x);
  const Matrix<T> by_cell = panel.regressors.by_cell(estimate.coefficients);
  FrailtyParameters& parameters = estimate.parameters;
  parameters.intercepts = panel.limits;
  add_scaled(1, column(by_cell), column(parameters.intercepts));
  parameters.sensitivities = block_of(by_cell, 0, 1, by_cell.rows(), by_cell.cols() - 1);
  parameters.loadings.setZero(by_cell.rows());
  if (estimate.has_frailty()) {
    parameters.loadings = loadings_at(panel, maximum.x);
    parameters.persistence = estimate.coefficients(size - 1) = persistence_at(maximum.x);
    jacobian(size - 1, size - 1) = 1 - (parameters.persistence * parameters.persistence);
  }
  for (Index j = 0; j < by_cell.rows(); ++j) {
    if (panel.limits(j) != 0) {
      parameters.loadings(j) = 0;
      for (Index m = 0; m < parameters.sensitivities.cols(); ++m) {
        parameters.sensitivities(j, m) = 0;
      }
    }
  }
  estimate.covariance = binomial::sandwich(jacobian, maximum.covariance);
  if (estimate.has_frailty() && maximum.covariance(size - 1, size - 1) == 0) {
    estimate.covariance(size - 1, size - 1) = missing<T>;
  }
}

template <Real T>
void add_doubts(const Maximum<T>& maximum, Estimate<T>& estimate) {
  const auto doubt = [&](bool holds, Status status, std::string warning) {
    if (holds) {
      estimate.status = (std::max)(estimate.status, status);
      estimate.warnings.push_back(std::move(warning));
    }
  };
  doubt(!maximum.converged, Status::not_converged, "the search stopped short of its tolerance");
  doubt(std::isnan(maximum.covariance.sum()), Status::not_converged,
        "the likelihood is flat or not concave at the estimate, so there are no standard errors");
  if (estimate.has_frailty()) {
    const Index last = maximum.x.size() - 1;
    doubt(maximum.covariance(last, last) == 0, Status::converged,
          persistence_at_bound(maximum.x)
              ? "the persistence is on its bound, and has no standard error"
              : "the counts show too little frailty to identify its persistence, which has no "
                "standard error");
    doubt(maximum.covariance(last, last) > 0 &&
              maximum.x(last) <= least_coordinate(estimate.settings),
          Status::converged,
          "the persistence is held at least_persistence; the counts favour less");
    doubt(largest_magnitude(column(estimate.parameters.loadings)) >= 0.999 * most_loading,
          Status::unsound,
          "a loading has run to its bound: the frailty alone separates defaults from survivors");
  }
  const SimulatedLikelihood& likelihood = maximum.smoothed.likelihood;
  const double effective = likelihood.effective_sample_size;
  doubt(effective > 0 && effective < 0.1 * static_cast<double>(estimate.settings.draws),
        Status::converged,
        "the importance weights have degenerated, to an effective sample size of " +
            format_number(effective, 3) + "; compare the exact log-likelihood, or add draws");
}

template <Real T>
Estimate<T> estimate_model(const Density<T>& density, const Settings& settings,
                           const Sample<T>& sample) {
  constexpr Check check("Frailty");
  const Panel<T> panel = panel_of(check, settings, sample);
  Estimate<T> estimate{
      .density = density,
      .settings = settings,
      .names = panel.names,
      .observations = static_cast<Index>(binomial::observed(panel.counts.obligors).sum()),
      .warnings = panel.warnings};
  if (estimate.observations < std::ssize(panel.names)) {
    check.fail("the number of counts with obligors", static_cast<double>(estimate.observations),
               "at least " + std::to_string(panel.names.size()) + ", one for each parameter");
  }
  const auto regression = binomial::regress(density, panel.counts, panel.regressors,
                                            estimate.has_frailty() ? 100 : settings.max_iterations);
  if (regression.status == Status::unsound) {
    estimate.status = Status::unsound;
    estimate.warnings.push_back(
        binomial::separation_warning(panel.names[regression.least_settled]));
    check.that(settings.likelihood == Likelihood::ordinary, estimate.warnings.back());
  }
  const Maximum<T> maximum = estimate.has_frailty()
                                 ? maximize(check, density, settings, panel, regression)
                                 : without_frailty(check, density, settings, panel, regression);
  to_user_units(panel, maximum, estimate);
  estimate.smoothed = maximum.smoothed;
  add_doubts(maximum, estimate);
  return estimate;
}

/// The ordinary likelihood and the smoothed frailty at given parameters, and the `draws` if wanted.
template <Real T>
Smoothed<T> smooth(const Check& check, const Density<T>& density, const ImportanceOptions& options,
                   const FrailtyParameters& parameters, const Sample<T>& sample,
                   FrailtyDraws* draws = nullptr) {
  check_draws(check, options.draws, sample.size());
  const Evidence<T> evidence = evidence_of(check, parameters, sample);
  OrdinaryLikelihood<T> likelihood(common_normals<T>(options.draws, sample.size(), options.seed));
  const PanelDesign<T> none;
  const StateSpace<T> model{density, evidence.counts,     evidence.offset,
                            none,    parameters.loadings, parameters.persistence};
  check.that(likelihood.evaluate(model).has_value(), no_mode);
  Smoothed<T> smoothed = likelihood.smoothed();
  smoothed.likelihood.value += evidence.counts.log_coefficients();
  if (draws != nullptr) {
    *draws = likelihood.draws();
    draws->likelihood = smoothed.likelihood;
  }
  return smoothed;
}

template <Real T>
SimulatedLikelihood likelihood_at(const Density<T>& density, const Settings& settings,
                                  const FrailtyParameters& parameters, const Sample<T>& sample) {
  constexpr Check check("Frailty::log_likelihood");
  if (settings.likelihood == Likelihood::ordinary) {
    return smooth(check, density, {settings.draws, settings.seed}, parameters, sample).likelihood;
  }
  const Panel<T> panel = panel_of(check, settings, sample);
  check_cycle(check, parameters.loadings, parameters.persistence, sample.target_count());
  const auto smoothed =
      DiffuseLikelihood<T>(density, panel,
                           binomial::pooled_coefficients(density, panel.counts, panel.regressors),
                           settings.draws, settings.seed)
          .evaluate(parameters.loadings, parameters.persistence);
  if (!smoothed) {
    check.fail(no_mode);
  }
  return smoothed->likelihood;
}

CREDITCYCLE_INSTANCE(Smoothed<double> smooth(const Check&, const Density<double>&,
                                             const ImportanceOptions&, const FrailtyParameters&,
                                             const Sample<double>&, FrailtyDraws*));
CREDITCYCLE_INSTANCE(SimulatedLikelihood likelihood_at(const Density<double>&, const Settings&,
                                                       const FrailtyParameters&,
                                                       const Sample<double>&));

}  // namespace creditcycle::detail::frailty
