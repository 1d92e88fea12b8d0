// Standard errors, and the reasons to doubt an optimum.
#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/regimes/detail/markov/growth.hpp>
#include <creditcycle/regimes/detail/markov/polish.hpp>
#include <creditcycle/regimes/detail/markov/result.hpp>
#include <creditcycle/regimes/detail/markov/units.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

namespace creditcycle::detail::markov {

/// From the observed information by the delta method; nothing if it is not positive definite.
template <Real T>
std::optional<MarkovParameters> standard_errors(const Standardised<T>& units,
                                                const Optimum& optimum,
                                                const MarkovParameters& estimates) {
  Matrix<T> information = optimum.information;
  const Index size = information.rows();
  // A probability at zero has no curvature. This holds it there, and barely touches the others.
  for (Index k = units.problem().positions.variance.end(); k < size; ++k) {
    information(k, k) += 1e-6;
  }
  if (!cholesky_in_place(information, 1e-9)) {
    return std::nullopt;
  }
  // The covariance is the sum of the outer products of these columns.
  Matrix<T> root = solve_upper<T>(information.transpose(), Matrix<T>::Identity(size, size));
  for (Index i = 0; i < root.size(); ++i) {
    root(i) *= optimum.units[i % size];
  }
  MarkovParameters errors = filled(estimates, 0);
  const auto add = [](auto& error, const auto& change) {
    for (Index i = 0; i < error.size(); ++i) {
      error(i) = std::hypot(error(i), change(i));
    }
  };
  for (Index k = 0; k < size; ++k) {
    const MarkovParameters change = change_along(units, estimates, &root(0, k));
    add(errors.coefficients, change.coefficients);
    add(errors.variances, change.variances);
    add(errors.transition, change.transition);
    add(errors.transition_logits, change.transition_logits);
  }
  return errors;
}

inline std::string describe(Flaw flaw, const Problem& problem) {
  switch (flaw) {
    case Flaw::equal_regimes:
      return "two regimes are the same, so the data show fewer regimes than the model has";
    case Flaw::few_observations:
      return "a regime expects fewer than " + format_number(problem.min_observations) +
             " observations";
    case Flaw::collapsed_variance:
      return "a regime has collapsed onto points that it fits almost exactly";
    default:
      return "the likelihood could not be evaluated, and this is the linear model";
  }
}

/// Transition probabilities on the edge of their range have no standard errors.
template <Real T>
void flag_edges(const Problem& problem, const Optimum& optimum, Result& result) {
  const Matrix<T>& transition = result.process.parameters.transition;
  bool on_edge = false;
  for (Index i = 0; i < transition.size() && transition.rows() > 1; ++i) {
    if (transition(i) < 1e-6 || transition(i) > 1 - 1e-6) {
      result.errors.transition(i) = missing<>;
      on_edge = true;
    }
  }
  if (on_edge) {
    result.warnings.emplace_back(
        "A transition probability is estimated at 0 or 1, and has no standard error.");
  }
  const std::vector<double>& theta = optimum.point.parameters;
  const auto extreme = [](double logit) { return std::abs(logit) > 12; };
  if (problem.varying() &&
      std::any_of(theta.begin() + problem.positions.variance.end(), theta.end(), extreme)) {
    result.warnings.emplace_back(
        "The drivers make some moves certain or impossible, so their log-odds are not identified.");
  }
}

/// Sets the status, the standard errors and the warnings.
template <Real T>
void assess(const Standardised<T>& units, const Optimum& optimum, Result& result) {
  result.errors = filled(result.process.parameters, missing<>);
  if (optimum.point.flaw != Flaw::none) {
    result.status = Status::unsound;
    result.distrust_forecasts(
        "No sound optimum was found: " + describe(optimum.point.flaw, units.problem()) +
        ". Use fewer regimes, or let fewer parameters switch.");
  } else if (!optimum.converged) {
    result.status = Status::not_converged;
    result.distrust_forecasts(
        "The search stopped short of its tolerance, so there are no standard errors.");
  } else if (auto errors = standard_errors(units, optimum, result.process.parameters)) {
    result.errors = std::move(*errors);
    flag_edges<T>(units.problem(), optimum, result);
  } else {
    result.warnings.emplace_back(
        "The likelihood is flat in some direction, so there are no standard errors.");
  }
  if (const double growth = shock_growth(result.process, result.inference.last); growth > 1) {
    result.distrust_forecasts("The process is explosive: the variance of a forecast grows by " +
                              format_number(100 * (growth - 1), 2) + "% a period in the long run.");
  }
}

}  // namespace creditcycle::detail::markov
