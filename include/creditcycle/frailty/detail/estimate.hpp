#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/frailty/detail/evidence.hpp>
#include <creditcycle/frailty/detail/maximum.hpp>
#include <creditcycle/frailty/detail/robust.hpp>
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
  /// The inverse of the information, by which forecasts are widened whatever the `errors`.
  Matrix<T> classical_covariance{};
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

/// A covariance at the point `x` of the search, for the coefficients as the user sees them.
template <Real T>
Matrix<T> covariance_in_user_units(const Panel<T>& panel, const Vector<T>& x,
                                   const Matrix<T>& covariance) {
  const Index regressors = panel.regressors.size();
  const Index last = x.size() - 1;
  Matrix<T> jacobian = Matrix<T>::Zero(x.size(), x.size());
  jacobian.block(0, 0, regressors, regressors) += panel.to_units;
  for (Index p = regressors; p <= last; ++p) {
    jacobian(p, p) = p < last ? 1 : 1 - (persistence_at(x) * persistence_at(x));
  }
  Matrix<T> result = binomial::mapped_covariance(jacobian, covariance);
  if (panel.effects.has_frailty() && covariance(last, last) == 0) {
    result(last, last) = missing<T>;
  }
  return result;
}

template <Real T>
void add_doubts(const Maximum<T>& maximum, Estimate<T>& estimate) {
  constexpr double nearly = 0.999;
  constexpr double least_effective_share = 0.1;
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
    doubt(largest_magnitude(estimate.parameters.loadings) >= nearly * most_loading, Status::unsound,
          "a loading has run to its bound: the frailty alone separates defaults from survivors");
  }
  const SimulatedLikelihood& likelihood = maximum.smoothed.likelihood;
  const double effective = likelihood.effective_sample_size;
  doubt(effective > 0 &&
            effective < least_effective_share * static_cast<double>(estimate.settings.draws),
        Status::converged,
        "the importance weights have degenerated, to an effective sample size of " +
            format_number(effective, 3) + "; compare the exact log-likelihood, or add draws");
}

/// The Newton steps of a regression that only gives a start.
inline constexpr Index start_iterations = 100;

/// The regression without frailty. One far-out value can set a driver's scale though its row, being
/// certain, tells nothing. The search would then crawl, so such a driver is scaled by the rows that
/// do inform.
template <Real T>
binomial::Regression<T> regress_and_rescale(const Density<T>& density, const Sample<T>& sample,
                                            Index iterations, Panel<T>& panel,
                                            double tolerance = binomial::signal_tolerance) {
  auto regression =
      binomial::regress(density, panel.counts, panel.regressors, iterations, tolerance);
  const Effects<T>& effects = panel.effects;
  const auto information = [&](Index first, Index count) {
    T sum = 0;
    for (Index p = first; p < first + count; ++p) {
      sum += regression.information(p, p);
    }
    return sum / static_cast<T>(count);
  };
  constexpr T least_spread = 0.2;
  bool shrinks = false;
  Vector<T> shrink = Vector<T>::Ones(effects.drivers);
  for (Index m = 0; m < effects.drivers && regression.status == Status::converged; ++m) {
    const T spread =
        std::sqrt(information(effects.first_of_driver(m), effects.sensitivities.cols()) /
                  information(0, effects.intercepts.cols()));
    if (spread < least_spread) {
      shrink(m) = spread;
      shrinks = true;
    }
  }
  if (shrinks) {
    set_regressors(sample, shrink, panel);
    regression = binomial::regress(density, panel.counts, panel.regressors, iterations, tolerance);
  }
  return regression;
}

template <Real T>
Estimate<T> estimate_model(const Density<T>& density, const Settings& settings,
                           const Sample<T>& sample) {
  constexpr Check check("Frailty");
  Panel<T> panel = panel_of(check, settings, sample);
  Estimate<T> estimate{.density = density,
                       .settings = settings,
                       .effects = panel.effects,
                       .names = panel.names,
                       .observations = panel.counts.observations(),
                       .warnings = panel.warnings};
  if (estimate.observations < std::ssize(panel.names)) {
    check.fail("the number of counts with obligors", static_cast<double>(estimate.observations),
               "at least " + std::to_string(panel.names.size()) + ", one for each parameter");
  }
  check.that(!settings.robust() || robust_freedom(panel) > 0,
             "robust errors need more periods with obligors than one cell has parameters");
  const auto regression = regress_and_rescale(
      density, sample, estimate.has_frailty() ? start_iterations : settings.max_iterations, panel);
  if (regression.status == Status::unsound) {
    estimate.status = Status::unsound;
    estimate.warnings.push_back(
        binomial::separation_warning(panel.names[regression.least_settled]));
    check.that(settings.likelihood == Likelihood::ordinary, estimate.warnings.back());
  }
  const Maximum<T> maximum = estimate.has_frailty()
                                 ? maximize(check, density, settings, panel, regression)
                                 : without_frailty(check, density, settings, panel, regression);
  estimate.coefficients = in_user_units(panel, maximum.x);
  estimate.parameters = panel.effects.parameters(estimate.coefficients, panel.limits);
  estimate.classical_covariance = covariance_in_user_units(panel, maximum.x, maximum.covariance);
  estimate.covariance = estimate.classical_covariance;
  if (settings.robust() && !std::isnan(maximum.covariance.sum())) {
    estimate.covariance = covariance_in_user_units(
        panel, maximum.x, robust_covariance(check, density, settings, panel, sample, maximum));
  }
  estimate.smoothed = maximum.smoothed;
  add_doubts(maximum, estimate);
  return estimate;
}

}  // namespace creditcycle::detail::frailty
