#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/frailty/detail/laws.hpp>
#include <creditcycle/frailty/detail/uncertainty.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace creditcycle::detail::frailty {

/// The whole number of obligors that stands for an exposure, which may be an amount.
inline double whole_obligors(double exposure) {
  return exposure > 0 ? (std::max)(std::round(exposure), 1.0) : 0;
}

/// The scenario's whole obligors, steps x cells, with 0 where it gives none.
template <Real T>
Matrix<T> future_obligors(const Check& check, const Scenario<T>& scenario, Index cells) {
  refuse_imposed_targets(check, scenario);
  check.size("horizon x cells x 10", {scenario.steps(), cells, 10});
  if (scenario.exposure.size() == 0) {
    return Matrix<T>::Zero(scenario.steps(), cells);
  }
  check.equal("the number of columns of the scenario's exposure", scenario.exposure.cols(), cells);
  const auto is_count = [](double x) { return std::isnan(x) || (x >= 0 && x <= most_obligors); };
  check.each("the scenario's exposure", scenario.exposure, is_count, "between 0 and 1e10");
  return scenario.exposure.unaryExpr(&whole_obligors);
}

/// The drivers that the model uses, steps x drivers.
template <Real T>
Matrix<T> drivers_ahead(const Check& check, const State<T>& state, const Scenario<T>& scenario) {
  return state.last_drivers.size() == state.layout.driver_count()
             ? future_drivers(check, scenario, state.last_drivers)
             : Matrix<T>(scenario.steps(), 0);
}

template <Real T>
std::vector<std::string> forecast_warnings(const State<T>& state) {
  const Estimate<T>& estimate = *state.estimate;
  std::vector<std::string> warnings;
  if (!std::isfinite(estimate.parameters.intercepts.sum())) {
    warnings.emplace_back("cells that were left out of the fit are forecast at a PD of 0 or 1");
  }
  if (estimate.settings.parameter_uncertainty && !has_covariance(estimate)) {
    warnings.emplace_back("the parameters have no standard errors, so they are taken as known");
  }
  return warnings;
}

/// The PD at each step of the first cell, then of the next.
template <Real T>
std::vector<PdLaw> pd_laws(const Check& check, const State<T>& state, const Matrix<T>& drivers) {
  const FrailtyParameters& parameters = state.estimate->parameters;
  const Density<T>& density = state.estimate->density;
  const Matrix<T> offsets = fixed_signal(check, parameters, drivers);
  std::vector<PdLaw> laws;
  laws.reserve(offsets.size());
  if (is_uncertain(*state.estimate)) {
    for (const SignalError<T>& error : signal_errors(check, state, drivers)) {
      const T offset = offsets(std::ssize(laws));
      const bool varies = std::isfinite(offset) && error.deviation() > 0;
      laws.push_back(
          {varies ? std::make_shared<const Outlook>(error.outlook(state.filtered)) : nullptr,
           density.probability, density.signal, offset, varies ? 1.0 : 0.0});
    }
    return laws;
  }
  std::vector<std::shared_ptr<const Outlook>> outlooks;
  outlooks.reserve(offsets.rows());
  for (Index step = 1; step <= offsets.rows(); ++step) {
    outlooks.push_back(std::make_shared<const Outlook>(
        Outlook::ahead(state.filtered, std::pow(parameters.persistence, static_cast<double>(step)),
                       largest_magnitude(parameters.loadings))));
  }
  for (Index j = 0; j < offsets.cols(); ++j) {
    for (Index h = 0; h < offsets.rows(); ++h) {
      laws.push_back({outlooks[h], density.probability, density.signal, offsets(h, j),
                      parameters.loadings(j)});
    }
  }
  return laws;
}

enum class Quantity { rate, count };

template <Real T>
DistributionForecast<T> predict(const State<T>& state, const Scenario<T>& given,
                                Quantity quantity) {
  constexpr Check check("Frailty::forecast");
  const Scenario<T> scenario = state.layout.match(check, given);
  const Matrix<T> obligors = future_obligors(check, scenario, state.layout.target_count());
  if (quantity == Quantity::count) {
    check.that(scenario.exposure.size() > 0, "default counts need the scenario's exposure");
    check.finite("the scenario's exposure", scenario.exposure);
  }
  std::vector<Distribution> marginals;
  marginals.reserve(obligors.size());
  for (const PdLaw& pd : pd_laws(check, state, drivers_ahead(check, state, scenario))) {
    const Index i = std::ssize(marginals);
    T divisor = obligors(i);
    if (quantity == Quantity::count) {
      divisor = obligors(i) > 0 ? obligors(i) / scenario.exposure(i) : 1;
    }
    marginals.push_back(divisor > 0 ? Distribution(DefaultsLaw(pd, obligors(i), divisor))
                                    : Distribution(pd));
  }
  return DistributionForecast<T>(obligors.rows(), std::move(marginals), forecast_warnings(state))
      .with_labels(state.layout.labels());
}

CREDITCYCLE_INSTANCE(DistributionForecast<double> predict(const State<double>&,
                                                          const Scenario<double>&, Quantity));

}  // namespace creditcycle::detail::frailty
