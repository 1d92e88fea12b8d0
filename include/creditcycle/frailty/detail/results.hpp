#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/frailty/detail/state.hpp>

#include <cmath>
#include <string>
#include <string_view>
#include <utility>

namespace creditcycle::detail::frailty {

template <Real T>
void require_data(const State<T>& state, std::string_view member) {
  if (state.pieces.empty()) {
    refuse_without_data(member);
  }
}

template <Real T>
Sample<T> whole_sample(const State<T>& state) {
  const Sample<T>& first = state.pieces.front();
  if (state.pieces.size() == 1) {
    return first;
  }
  Matrix<T> rates(state.size(), first.target_count());
  Matrix<T> exposure(state.size(), first.target_count());
  Matrix<T> drivers(state.size(), first.driver_count());
  Index row = 0;
  for (const Sample<T>& piece : state.pieces) {
    rates.middleRows(row, piece.size()) = piece.targets();
    exposure.middleRows(row, piece.size()) = piece.exposure();
    drivers.middleRows(row, piece.size()) = piece.drivers();
    row += piece.size();
  }
  return Sample<T>(rates, drivers).with_exposure(std::move(exposure));
}

/// An update only filters, so after one the smoother runs here, at the fixed parameters.
template <Real T>
Smoothed<T> smoothed_frailty(const State<T>& state) {
  const Estimate<T>& estimate = *state.estimate;
  return state.pieces.size() == 1 ? estimate.smoothed
                                  : smooth(Check("Frailty"), estimate.density,
                                           {estimate.settings.draws, estimate.settings.seed},
                                           estimate.parameters, whole_sample(state));
}

template <Real T>
FrailtyBand<T> band(const State<T>& state, bool smoothed, double level) {
  Check("frailty").level("the level", level);
  require_data(state, smoothed ? "frailty" : "filtered_frailty");
  FrailtyBand<T> result;
  if (smoothed) {
    Smoothed<T> moments = smoothed_frailty(state);
    result.mean = std::move(moments.mean);
    result.standard_deviation = std::move(moments.variance);
  } else {
    result.mean = to_vector<T>(state.filtered.means);
    result.standard_deviation = to_vector<T>(state.filtered.variances);
  }
  result.standard_deviation = result.standard_deviation.cwiseSqrt();
  const T width = -normal_quantile((1 - level) / 2);
  result.lower = result.mean - (width * result.standard_deviation);
  result.upper = result.mean + (width * result.standard_deviation);
  return result;
}

template <Real T>
SignalParts<T> signal_at(FrailtyParameters parameters, const Sample<T>& sample,
                         const Vector<T>& frailty) {
  SignalParts<T> parts;
  parts.intercept = parameters.intercepts.transpose().replicate(sample.size(), 1);
  parameters.intercepts.setZero();
  parts.macro = fixed_signal<T>(Check("Frailty"), parameters, sample.drivers());
  parts.frailty = product(frailty, parameters.loadings.transpose());
  parts.total = parts.intercept + parts.macro + parts.frailty;
  return parts;
}

template <Real T>
SignalParts<T> signal_parts(const State<T>& state) {
  require_data(state, "signal");
  return signal_at(state.estimate->parameters, whole_sample(state), smoothed_frailty(state).mean);
}

/// Over the estimation sample.
template <Real T>
Matrix<T> fitted_pd(const State<T>& state, std::string_view member) {
  require_data(state, member);
  const Estimate<T>& estimate = *state.estimate;
  return signal_at(estimate.parameters, state.pieces.front(), estimate.smoothed.mean)
      .total.unaryExpr(estimate.density.probability);
}

template <Real T>
Summary summarize(const State<T>& state) {
  const Estimate<T>& estimate = *state.estimate;
  if (estimate.stored_summary) {
    return *estimate.stored_summary;
  }
  const bool diffuse = estimate.settings.likelihood == Likelihood::diffuse;
  Summary summary{
      .title = std::string(estimate.has_frailty() ? "Frailty model, " : "Binomial panel, ") +
               std::string(estimate.density.name) + " link",
      .observations = estimate.observations,
      .parameters = estimate.coefficients.size(),
      .log_likelihood = estimate.smoothed.likelihood.value,
      .status = estimate.status,
      .warnings = estimate.warnings};
  for (Index p = 0; p < summary.parameters; ++p) {
    summary.coefficients.push_back(z_coefficient(estimate.names[p], estimate.coefficients(p),
                                                 std::sqrt(estimate.covariance(p, p))));
  }
  const SimulatedLikelihood& likelihood = estimate.smoothed.likelihood;
  if (likelihood.effective_sample_size > 0) {
    summary.statistics = {{"Monte Carlo error", likelihood.monte_carlo_error},
                          {"effective sample size", likelihood.effective_sample_size}};
    summary.notes.push_back("importance sampling with " + std::to_string(estimate.settings.draws) +
                            " antithetic draws");
  } else if (estimate.has_frailty() || diffuse) {
    summary.notes.emplace_back("Laplace approximation");
  }
  if (diffuse) {
    summary.notes.emplace_back(
        "the likelihood is diffuse, and compares only models with the same regressors");
  }
  if (estimate.has_frailty()) {
    summary.notes.emplace_back(
        "the statistic of a loading is not normal where there is no frailty");
  }
  if (estimate.settings.robust() && !estimate.given) {
    summary.notes.push_back(std::string(standard_error_names.at(
                                static_cast<std::size_t>(estimate.settings.errors.errors))) +
                            " standard errors, from the scores of whole periods");
  }
  if (estimate.given) {
    summary.notes.emplace_back("the parameters were given, and have no standard errors");
  }
  return summary;
}

CREDITCYCLE_INSTANCE(FrailtyBand<double> band(const State<double>&, bool, double));
CREDITCYCLE_INSTANCE(SignalParts<double> signal_parts(const State<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> fitted_pd(const State<double>&, std::string_view));
CREDITCYCLE_INSTANCE(Summary summarize(const State<double>&));

}  // namespace creditcycle::detail::frailty
