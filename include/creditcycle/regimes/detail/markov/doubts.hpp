// The reasons to doubt an optimum.
#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/errors.hpp>
#include <creditcycle/regimes/detail/markov/growth.hpp>
#include <creditcycle/regimes/detail/markov/result.hpp>
#include <creditcycle/regimes/detail/markov/soundness.hpp>

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle::detail::markov {

/// What is wrong with an unsound point.
inline std::string describe(const Candidate& point, const Problem& problem) {
  switch (point.flaw) {
    case Flaw::equal_regimes:
      return "two regimes are the same, so the data show fewer regimes than the model has";
    case Flaw::few_observations:
      return "a regime expects fewer than " + format_number(problem.min_observations) +
             " observations";
    case Flaw::variance_ratio:
      return "a regime's variance, over the largest, is below soundness.variance_ratio, " +
             format_number(problem.min_variance_ratio);
    case Flaw::thin_calm:
      return "a regime with under a thousandth of the largest variance has too few observations to "
             "be told from chance";
    case Flaw::tied_points:
      return "a regime has collapsed onto the " + std::to_string(point.tie->observations.size()) +
             " observations that equal " + format_number(point.tie->value);
    case Flaw::exact_fit:
      return "a regime has collapsed onto points that it fits almost exactly";
    default:
      return "the likelihood could not be evaluated, and this is the linear model";
  }
}

inline std::string remedy(const Candidate& point, const Form& form) {
  if (point.flaw == Flaw::tied_points) {
    return std::string(form.switching.variance ? " Make the variance common, or use" : " Use") +
           " a density that allows for ties, as BinomialDefaults does for counts.";
  }
  return " Use fewer regimes, or let fewer parameters switch.";
}

/// Says why there is no sound optimum, or that a more likely point was passed over.
inline void report_flaws(const Problem& problem, const Optimum& optimum, Result& result) {
  const Form& form = result.process.form;
  const std::optional<Candidate>& higher = optimum.set_aside;
  const bool notable = higher && is_notable(problem, *higher, optimum.point);
  if (optimum.point.flaw != Flaw::none) {
    // Where every start that parts the regimes collapses, equal regimes are only what is left.
    const Candidate& cause = notable ? *higher : optimum.point;
    result.status = Status::unsound;
    result.distrust_forecasts("No sound optimum was found: " + describe(cause, problem) + "." +
                              remedy(cause, form));
  } else if (higher) {
    (notable ? result.warnings : result.notes)
        .push_back("A higher likelihood was set aside, because there " +
                   describe(*higher, problem) + "." +
                   (higher->flaw == Flaw::tied_points ? remedy(*higher, form) : ""));
  }
}

/// Transition probabilities on the edge of their range have no standard errors.
template <Real T>
void flag_edges(const Problem& problem, const Optimum& optimum, Result& result) {
  const Matrix<T>& transition = result.process.parameters.transition;
  constexpr double edge = 1e-6;
  constexpr double extreme_logit = 12;
  bool on_edge = false;
  for (Index i = 0; i < transition.size() && transition.rows() > 1; ++i) {
    if (transition(i) < edge || transition(i) > 1 - edge) {
      result.errors.transition(i) = missing<>;
      on_edge = true;
    }
  }
  if (on_edge) {
    result.warnings.emplace_back(
        "A transition probability is estimated at 0 or 1, and has no standard error.");
  }
  const std::vector<double>& theta = optimum.point.parameters;
  const auto extreme = [](double logit) { return std::abs(logit) > extreme_logit; };
  if (problem.varying() &&
      std::any_of(theta.begin() + problem.positions.variance.end(), theta.end(), extreme)) {
    result.warnings.emplace_back(
        "The drivers make some moves certain or impossible, so their log-odds are not identified.");
  }
}

/// A coefficient that runs off to infinity has no curvature.
inline void flag_infinite(const Problem& problem, const Optimum& optimum, Result& result) {
  constexpr double least_curvature = 1e-4;
  for (Index k = 0; k < problem.positions.variance.end(); ++k) {
    if (optimum.information(k, k) < least_curvature) {
      result.distrust_forecasts(
          "A parameter has no finite estimate, as when a regime has no defaults at all.");
      return;
    }
  }
}

/// Sets the status, the standard errors and the warnings.
template <Real T>
void assess(const Standardized<T>& units, const Optimum& optimum, const OlsOptions& sandwich,
            Result& result) {
  clear_errors(result);
  report_flaws(units.problem(), optimum, result);
  if (units.form().density && optimum.settled()) {
    flag_infinite(units.problem(), optimum, result);
  }
  if (optimum.settled() && set_errors(units, optimum, sandwich, result)) {
    flag_edges<T>(units.problem(), optimum, result);
  } else if (optimum.settled()) {
    result.warnings.emplace_back(
        "The likelihood is flat in some direction, so there are no standard errors.");
  } else if (result.status != Status::unsound) {
    result.status = Status::not_converged;
    result.distrust_forecasts(
        "The search stopped short of its tolerance, so there are no standard errors.");
  }
  if (const double growth = shock_growth(result.process, result.inference.last); growth > 1) {
    result.distrust_forecasts("The process is explosive: the variance of a forecast grows by " +
                              format_number(100 * (growth - 1), 2) + "% a period in the long run.");
  }
}

}  // namespace creditcycle::detail::markov
