#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/frailty/detail/estimate.hpp>
#include <creditcycle/frailty/detail/grid_filter.hpp>

#include <cmath>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::frailty {

/// An estimate, and the rows that its filter has seen.
template <Real T>
struct State {
  std::shared_ptr<const Estimate<T>> estimate;
  std::vector<Sample<T>> pieces;  ///< the sample, then each update
  Filtered<T> filtered;
  T log_likelihood;

  [[nodiscard]] Index size() const { return std::ssize(filtered.means); }
};

template <Real T>
State<T> fit_state(const Density<T>& density, const Settings& settings, const Sample<T>& sample) {
  Estimate<T> estimate = estimate_model(density, settings, sample);
  Filtered<T> filtered = filter<T>(Check("Frailty"), density, estimate.parameters, sample, {});
  const SimulatedLikelihood likelihood = estimate.smoothed.likelihood;
  const T gap = likelihood.value - filtered.log_likelihood;
  if (settings.likelihood == Likelihood::ordinary &&
      std::abs(gap) > 0.25 + (4 * likelihood.monte_carlo_error)) {
    estimate.warnings.push_back("the log-likelihood differs from the exact one by " +
                                format_number(gap, 3) + "; add draws");
  }
  return {std::make_shared<const Estimate<T>>(std::move(estimate)),
          {sample},
          std::move(filtered),
          likelihood.value};
}

template <Real T>
State<T> updated(State<T> state, const Sample<T>& rows) {
  if (rows.size() > 0) {
    constexpr Check check("Frailty::update");
    check.equal("the number of drivers", rows.driver_count(), state.pieces[0].driver_count());
    state.log_likelihood -= state.filtered.log_likelihood;
    state.filtered = filter(check, state.estimate->density, state.estimate->parameters, rows,
                            std::move(state.filtered));
    state.log_likelihood += state.filtered.log_likelihood;
    state.pieces.push_back(rows);
  }
  return state;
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
SignalParts<T> signal_parts(const State<T>& state) {
  FrailtyParameters parameters = state.estimate->parameters;
  SignalParts<T> parts;
  parts.intercept = parameters.intercepts.transpose().replicate(state.size(), 1);
  parameters.intercepts.setZero();
  parts.macro = fixed_signal<T>(Check("Frailty"), parameters, whole_sample(state).drivers());
  parts.frailty =
      product(Matrix<T>(smoothed_frailty(state).mean), transposed(Matrix<T>(parameters.loadings)));
  parts.total = parts.intercept + parts.macro + parts.frailty;
  return parts;
}

template <Real T>
Matrix<T> fitted_pd(const State<T>& state) {
  return signal_parts(state).total.unaryExpr(state.estimate->density.probability);
}

template <Real T>
Summary summarize(const State<T>& state) {
  const Estimate<T>& estimate = *state.estimate;
  const bool diffuse = estimate.settings.likelihood == Likelihood::diffuse;
  Summary summary{
      .title = std::string(estimate.has_frailty() ? "Frailty model, " : "Binomial panel, ") +
               std::string(estimate.density.name) + " link",
      .observations = estimate.observations,
      .parameters = estimate.coefficients.size(),
      .log_likelihood = state.log_likelihood,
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
  if (const Index added = state.size() - state.pieces.front().size(); added > 0) {
    summary.notes.push_back("the log-likelihood includes " + std::to_string(added) +
                            " later rows, filtered at these parameters");
  }
  return summary;
}

CREDITCYCLE_INSTANCE(State<double> fit_state(const Density<double>&, const Settings&,
                                             const Sample<double>&));
CREDITCYCLE_INSTANCE(State<double> updated(State<double>, const Sample<double>&));
CREDITCYCLE_INSTANCE(Sample<double> whole_sample(const State<double>&));
CREDITCYCLE_INSTANCE(FrailtyBand<double> band(const State<double>&, bool, double));
CREDITCYCLE_INSTANCE(SignalParts<double> signal_parts(const State<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> fitted_pd(const State<double>&));
CREDITCYCLE_INSTANCE(Summary summarize(const State<double>&));

}  // namespace creditcycle::detail::frailty
