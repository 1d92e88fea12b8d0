#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/frailty/detail/evidence.hpp>
#include <creditcycle/frailty/detail/maximum.hpp>
#include <creditcycle/linear/detail/binomial_newton.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::frailty {

/// Everything that estimation fixes, in the user's units.
template <Real T>
struct Estimate {
  Density<T> density;
  Settings settings;
  Effects<T> effects{};
  std::vector<std::string> names{};
  Vector<T> coefficients{};
  Matrix<T> covariance{};
  FrailtyParameters parameters{};
  Smoothed<T> smoothed{};
  Index observations = 0;
  Status status = Status::converged;
  std::vector<std::string> warnings{};
  bool given = false;  ///< whether the user set the parameters
  T exact_log_likelihood = 0;
  T smoothed_variance = 0;                  ///< the frailty's, averaged over the periods
  std::optional<Summary> stored_summary{};  ///< of a loaded fit

  [[nodiscard]] bool has_frailty() const { return effects.has_frailty(); }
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
  if (estimate.has_frailty()) {
    const T persistence = estimate.coefficients(size - 1) = persistence_at(maximum.x);
    jacobian(size - 1, size - 1) = 1 - (persistence * persistence);
  }
  estimate.parameters = panel.effects.parameters(estimate.coefficients, panel.limits);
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

/// The regression without frailty. One far-out value can set a driver's scale though its row, being
/// certain, tells nothing. The search would then crawl, so such a driver is scaled by the rows that
/// do inform.
template <Real T>
binomial::Regression<T> regress_and_rescale(const Density<T>& density, const Sample<T>& sample,
                                            Index iterations, Panel<T>& panel) {
  auto regression = binomial::regress(density, panel.counts, panel.regressors, iterations);
  const Effects<T>& effects = panel.effects;
  const auto information = [&](Index first, Index count) {
    return regression.information.diagonal().segment(first, count).mean();
  };
  Vector<T> shrink = Vector<T>::Ones(effects.drivers);
  for (Index m = 0; m < effects.drivers && regression.status == Status::converged; ++m) {
    const T spread =
        std::sqrt(information(effects.first_of_driver(m), effects.sensitivities.cols()) /
                  information(0, effects.intercepts.cols()));
    shrink(m) = spread < 0.2 ? spread : 1;
  }
  if ((shrink.array() < 1).any()) {
    set_regressors(sample, shrink, panel);
    regression = binomial::regress(density, panel.counts, panel.regressors, iterations);
  }
  return regression;
}

template <Real T>
Estimate<T> estimate_model(const Density<T>& density, const Settings& settings,
                           const Sample<T>& sample) {
  constexpr Check check("Frailty");
  Panel<T> panel = panel_of(check, settings, sample);
  Estimate<T> estimate{
      .density = density,
      .settings = settings,
      .effects = panel.effects,
      .names = panel.names,
      .observations = static_cast<Index>(binomial::observed(panel.counts.obligors).sum()),
      .warnings = panel.warnings};
  if (estimate.observations < std::ssize(panel.names)) {
    check.fail("the number of counts with obligors", static_cast<double>(estimate.observations),
               "at least " + std::to_string(panel.names.size()) + ", one for each parameter");
  }
  const auto regression = regress_and_rescale(
      density, sample, estimate.has_frailty() ? 100 : settings.max_iterations, panel);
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

}  // namespace creditcycle::detail::frailty
