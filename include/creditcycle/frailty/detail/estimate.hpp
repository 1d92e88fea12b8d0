#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/frailty/detail/search.hpp>
#include <creditcycle/linear/detail/binomial_newton.hpp>

#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::frailty {

/// The maximum of a likelihood, in the coordinates of the search.
template <Real T>
struct Maximum {
  Vector<T> x;
  /// NaN in the rows of parameters that have no standard error.
  Matrix<T> covariance;
  Smoothed<T> smoothed;
  bool converged = false;
};

inline constexpr const char* no_mode =
    "the likelihood has no mode; a coefficient is not identified by these counts";

template <Real T>
bool persistence_at_bound(const Vector<T>& x) {
  return std::abs(x(x.size() - 1)) >= std::atanh(most_persistence);
}

/// The inverse Hessian. The persistence is held fixed, with zeros for its row, where it is on its
/// bound or, with no frailty to speak of, has no effect.
template <Real T>
Matrix<T> covariance_from(const Matrix<T>& hessian, const Vector<T>& x) {
  const Index last = hessian.rows() - 1;
  if (!persistence_at_bound(x) && hessian(last, last) > 1e-4) {
    if (std::optional<Matrix<T>> inverse = inverse_spd(hessian)) {
      return *inverse;
    }
  }
  Matrix<T> covariance = Matrix<T>::Zero(last + 1, last + 1);
  covariance.topLeftCorner(last, last) = inverse_spd<T>(hessian.topLeftCorner(last, last))
                                             .value_or(Matrix<T>::Constant(last, last, missing<T>));
  return covariance;
}

template <Real T>
Maximum<T> maximize_ordinary(const Check& check, const Settings& settings, const Panel<T>& panel,
                             OrdinaryObjective<T>& objective, const Vector<T>& start,
                             Matrix<T> guess) {
  const auto call = [&](const Vector<T>& x, Vector<T>& gradient) { return objective(x, gradient); };
  Minimum<T> minimum = descend<T>(settings, panel, call, start, std::move(guess));
  check.that(std::isfinite(objective(minimum.x, minimum.gradient)), no_mode);
  Maximum<T> maximum{minimum.x, {}, objective.smoothed(), minimum.converged};
  maximum.covariance = covariance_from(objective.hessian(minimum.x), minimum.x);
  return maximum;
}

/// The coefficients are their conditional means. Their covariance is the conditional one, plus the
/// effect of the uncertainty about the cycle's parameters.
template <Real T>
Maximum<T> maximize_diffuse(const Check& check, const Density<T>& density, const Settings& settings,
                            const Panel<T>& panel, const Vector<T>& start, const Matrix<T>& guess) {
  const Index states = panel.regressors.size();
  const Index free = start.size() - states;
  DiffuseLikelihood<T> likelihood(density, panel, start.head(states), settings.draws,
                                  settings.seed);
  const auto value = [&](const Vector<T>& x) {
    const auto smoothed = likelihood.evaluate(loadings_at(panel, x), persistence_at(x));
    return smoothed ? -smoothed->likelihood.value : std::numeric_limits<T>::infinity();
  };
  const auto call = [&](const Vector<T>& x, Vector<T>& gradient) {
    gradient = numerical_gradient<T>(value, x, 1e-4);
    return value(x);
  };
  const auto mode_at = [&](const Vector<T>& x) -> const Mode<T>& {
    const Mode<T>* mode = likelihood.approximate(loadings_at(panel, x), persistence_at(x));
    check.that(mode != nullptr, no_mode);
    return *mode;
  };
  const Index corner = guess.size() > 0 ? free : 0;
  const Minimum<T> minimum =
      descend<T>(settings, panel, call, start.tail(free), guess.bottomRightCorner(corner, corner));
  const Vector<T>& x = minimum.x;
  const auto smoothed = likelihood.evaluate(loadings_at(panel, x), persistence_at(x));
  if (!smoothed) {
    check.fail(no_mode);
  }
  Maximum<T> maximum{start, {}, *smoothed, minimum.converged};
  maximum.x.head(states) = smoothed->coefficients;
  maximum.x.tail(free) = x;
  Matrix<T> jacobian = Matrix<T>::Zero(start.size(), free);
  for (Index i = 0; i < free; ++i) {
    Vector<T> move = Vector<T>::Zero(free);
    move(i) = 1e-3;
    const Vector<T> above = mode_at(x + move).coefficients;
    jacobian.col(i).head(states) = (above - mode_at(x - move).coefficients) / (2 * move(i));
    jacobian(states + i, i) = 1;
  }
  const Matrix<T> spread = jacobian * covariance_from(second_differences<T>(value, x), x);
  maximum.covariance = spread * jacobian.transpose();
  maximum.covariance.topLeftCorner(states, states) +=
      cholesky_solve<T>(mode_at(x).factor, Matrix<T>::Identity(states, states));
  return maximum;
}

/// From the regression without frailty, by way of the Laplace approximation.
template <Real T>
Maximum<T> maximize(const Check& check, const Density<T>& density, const Settings& settings,
                    const Panel<T>& panel, const Vector<T>& regression) {
  PanelDesign<T> loadings;
  loadings.add(panel.regressors.series.col(0), panel.loading_patterns);
  Vector<T> start(regression.size() + loadings.size() + 1);
  start.head(regression.size()) = regression;
  start.segment(regression.size(), loadings.size()) = binomial::level_coefficients<T>(
      loadings, panel.counts.obligors, std::sqrt(density.variance) / 4);
  start(start.size() - 1) = std::atanh(0.6);

  OrdinaryObjective<T> laplace(density, panel);
  Matrix<T> guess = laplace.guess_inverse_hessian(start);
  Maximum<T> first = maximize_ordinary(check, settings, panel, laplace, start, guess);
  if (settings.draws == 0 && settings.likelihood == Likelihood::ordinary) {
    return first;
  }
  // With few obligors the approximation can run off to huge loadings, and is then no guide.
  if (loadings_at(panel, first.x).cwiseAbs().maxCoeff() < most_loading / 2) {
    start = first.x;
    guess = cholesky(first.covariance) ? first.covariance : laplace.guess_inverse_hessian(start);
  }
  if (settings.likelihood == Likelihood::diffuse) {
    return maximize_diffuse(check, density, settings, panel, start, guess);
  }
  OrdinaryObjective<T> simulated(
      density, panel,
      common_normals<T>(settings.draws, panel.counts.obligors.rows(), settings.seed));
  return maximize_ordinary(check, settings, panel, simulated, start, guess);
}

/// The model without frailty. Its diffuse likelihood still needs the coefficients integrated out.
template <Real T>
Maximum<T> without_frailty(const Check& check, const Density<T>& density, const Settings& settings,
                           const Panel<T>& panel, const binomial::Regression<T>& regression) {
  const Index size = regression.coefficients.size();
  const Index periods = panel.counts.obligors.rows();
  Maximum<T> maximum{
      regression.coefficients,
      inverse_spd(regression.information).value_or(Matrix<T>::Constant(size, size, missing<T>)),
      {{.value = regression.log_likelihood},
       Vector<T>::Zero(periods),
       Vector<T>::Ones(periods),
       {}},
      regression.status == Status::converged};
  if (settings.likelihood == Likelihood::diffuse) {
    const auto smoothed =
        DiffuseLikelihood<T>(density, panel, maximum.x, settings.draws, settings.seed)
            .evaluate(Vector<T>::Zero(panel.limits.size()), 0);
    if (!smoothed) {
      check.fail(no_mode);
    }
    maximum.smoothed.likelihood = smoothed->likelihood;
    maximum.x = smoothed->coefficients;
  }
  return maximum;
}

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

  [[nodiscard]] bool has_frailty() const { return settings.loadings.kind() != Effects::Kind::none; }
};

template <Real T>
void to_user_units(const Panel<T>& panel, const Maximum<T>& maximum, Estimate<T>& estimate) {
  const Index size = maximum.x.size();
  const Index regressors = panel.regressors.size();
  Matrix<T> jacobian = Matrix<T>::Identity(size, size);
  jacobian.topLeftCorner(regressors, regressors) = panel.to_units;
  estimate.coefficients = jacobian * maximum.x;
  const Matrix<T> by_cell = panel.regressors.by_cell(estimate.coefficients.head(regressors));
  FrailtyParameters& parameters = estimate.parameters;
  parameters.intercepts = by_cell.col(0) + panel.limits;
  parameters.sensitivities = by_cell.rightCols(by_cell.cols() - 1);
  parameters.loadings.setZero(by_cell.rows());
  if (estimate.has_frailty()) {
    parameters.loadings = loadings_at(panel, maximum.x);
    parameters.persistence = estimate.coefficients(size - 1) = persistence_at(maximum.x);
    jacobian(size - 1, size - 1) = 1 - (parameters.persistence * parameters.persistence);
  }
  for (Index j = 0; j < by_cell.rows(); ++j) {
    if (panel.limits(j) != 0) {
      parameters.loadings(j) = 0;
      parameters.sensitivities.row(j).setZero();
    }
  }
  const Matrix<T> spread = jacobian * maximum.covariance;
  estimate.covariance = spread * jacobian.transpose();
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
  doubt(maximum.covariance.hasNaN(), Status::not_converged,
        "the likelihood is flat or not concave at the estimate, so there are no standard errors");
  if (estimate.has_frailty()) {
    const Index last = maximum.x.size() - 1;
    doubt(maximum.covariance(last, last) == 0, Status::converged,
          persistence_at_bound(maximum.x)
              ? "the persistence is on its bound, and has no standard error"
              : "the counts show too little frailty to identify its persistence, which has no "
                "standard error");
    doubt(estimate.parameters.loadings.cwiseAbs().maxCoeff() >= 0.999 * most_loading,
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
  Estimate<T> estimate{.density = density,
                       .settings = settings,
                       .names = panel.names,
                       .observations = (panel.counts.obligors.array() > 0).count(),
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
  const Maximum<T> maximum =
      estimate.has_frailty() ? maximize(check, density, settings, panel, regression.coefficients)
                             : without_frailty(check, density, settings, panel, regression);
  to_user_units(panel, maximum, estimate);
  estimate.smoothed = maximum.smoothed;
  add_doubts(maximum, estimate);
  return estimate;
}

/// The ordinary likelihood and the smoothed frailty at given parameters.
template <Real T>
Smoothed<T> smooth(const Check& check, const Density<T>& density, const Settings& settings,
                   const FrailtyParameters& parameters, const Sample<T>& sample) {
  check_settings(check, settings, sample.size());
  const Evidence<T> evidence = evidence_of(check, parameters, sample);
  OrdinaryLikelihood<T> likelihood(common_normals<T>(settings.draws, sample.size(), settings.seed));
  const PanelDesign<T> none;
  const StateSpace<T> model{density, evidence.counts,     evidence.offset,
                            none,    parameters.loadings, parameters.persistence};
  check.that(likelihood.evaluate(model).has_value(), no_mode);
  Smoothed<T> smoothed = likelihood.smoothed();
  smoothed.likelihood.value += evidence.counts.log_coefficients();
  return smoothed;
}

template <Real T>
SimulatedLikelihood likelihood_at(const Density<T>& density, const Settings& settings,
                                  const FrailtyParameters& parameters, const Sample<T>& sample) {
  constexpr Check check("Frailty::log_likelihood");
  if (settings.likelihood == Likelihood::ordinary) {
    return smooth(check, density, settings, parameters, sample).likelihood;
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

CREDITCYCLE_INSTANCE(SimulatedLikelihood likelihood_at(const Density<double>&, const Settings&,
                                                       const FrailtyParameters&,
                                                       const Sample<double>&));

}  // namespace creditcycle::detail::frailty
