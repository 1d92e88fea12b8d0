#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/frailty/detail/outlook.hpp>
#include <creditcycle/frailty/detail/state.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace creditcycle::detail::frailty {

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
  return scenario.exposure.unaryExpr([](T x) { return std::isnan(x) ? 0 : std::round(x); });
}

template <Real T>
Matrix<T> future_offsets(const Check& check, const State<T>& state, const Scenario<T>& scenario) {
  const FrailtyParameters& parameters = state.estimate->parameters;
  const bool uses_drivers = parameters.sensitivities.size() > 0;
  const Sample<T>& latest = state.pieces.back();
  return fixed_signal<T>(check, parameters,
                         uses_drivers || latest.driver_count() == 0
                             ? future_drivers(check, scenario, last_drivers(latest))
                             : Matrix<T>(scenario.steps(), 0));
}

template <Real T>
std::vector<std::string> forecast_warnings(const State<T>& state) {
  if (std::isfinite(state.estimate->parameters.intercepts.sum())) {
    return {};
  }
  return {"cells that were left out of the fit are forecast at a PD of 0 or 1"};
}

enum class Quantity { rate, count };

template <Real T>
DistributionForecast<T> predict(const State<T>& state, const Scenario<T>& scenario,
                                Quantity quantity) {
  constexpr Check check("Frailty::forecast");
  const FrailtyParameters& parameters = state.estimate->parameters;
  const Density<T>& density = state.estimate->density;
  const Matrix<T> obligors = future_obligors(check, scenario, parameters.loadings.size());
  const Matrix<T> offsets = future_offsets(check, state, scenario);
  if (quantity == Quantity::count) {
    check.that(scenario.exposure.size() > 0, "default counts need the scenario's exposure");
    check.finite("the scenario's exposure", scenario.exposure);
  }
  std::vector<std::shared_ptr<const Outlook>> outlooks;
  for (Index step = 1; step <= offsets.rows(); ++step) {
    outlooks.push_back(std::make_shared<const Outlook>(
        state.filtered, std::pow(parameters.persistence, static_cast<double>(step)),
        largest_magnitude(column(parameters.loadings))));
  }
  std::vector<Distribution> marginals;
  marginals.reserve(offsets.size());
  for (Index j = 0; j < offsets.cols(); ++j) {
    for (Index h = 0; h < offsets.rows(); ++h) {
      const PdLaw pd{outlooks[h], density.probability, density.signal, offsets(h, j),
                     parameters.loadings(j)};
      const T divisor = quantity == Quantity::count ? 1 : obligors(h, j);
      marginals.push_back(divisor > 0 ? Distribution(DefaultsLaw(pd, obligors(h, j), divisor))
                                      : Distribution(pd));
    }
  }
  return {offsets.rows(), std::move(marginals), forecast_warnings(state)};
}

/// Continues the autoregression from `last` into `path`.
template <Real T>
void draw_frailty(Random& random, double persistence, T last, Vector<T>& path) {
  const T innovation = std::sqrt(1 - (persistence * persistence));
  for (T& frailty : path) {
    frailty = last = (persistence * last) + (innovation * random.normal());
  }
}

/// The PD, or with obligors a draw of their default rate.
inline double draw_rate(Random& random, double pd, double obligors) {
  return obligors > 0 ? draw_binomial(random, obligors, pd) / obligors : pd;
}

template <Real T>
Paths<T> simulate_paths(const State<T>& state, const Scenario<T>& scenario,
                        const SimulationOptions& options) {
  constexpr Check check("Frailty::simulate");
  const FrailtyParameters& parameters = state.estimate->parameters;
  check_simulation(check, options, scenario.steps(), parameters.loadings.size());
  const Matrix<T> obligors = future_obligors(check, scenario, parameters.loadings.size());
  const Matrix<T> offsets = future_offsets(check, state, scenario);
  std::vector<T> cumulative;
  T total = 0;
  for (const T log_weight : state.filtered.log_weights) {
    cumulative.push_back(total += std::exp(log_weight));
  }
  Matrix<T> values(options.paths, offsets.size());
  Vector<T> frailty(offsets.rows());
  for (Index path = 0; path < options.paths; ++path) {
    Random random(options.seed, options.first + path);
    const auto node = std::ranges::lower_bound(cumulative, total * random.uniform());
    draw_frailty(random, parameters.persistence, state.filtered.nodes[node - cumulative.begin()],
                 frailty);
    for (Index j = 0; j < offsets.cols(); ++j) {
      for (Index h = 0; h < offsets.rows(); ++h) {
        const T signal = offsets(h, j) + (parameters.loadings(j) * frailty(h));
        values(path, (j * offsets.rows()) + h) =
            draw_rate(random, state.estimate->density.probability(signal), obligors(h, j));
      }
    }
  }
  return {offsets.rows(), std::move(values), forecast_warnings(state)};
}

template <Real T>
Sample<T> simulate_panel(const Density<T>& density, const FrailtyParameters& parameters,
                         const Sample<T>& layout, std::uint64_t seed) {
  constexpr Check check("simulate_defaults");
  check.that(layout.has_exposure(), "the sample has no exposure");
  check.equal("the number of cells", layout.target_count(), parameters.intercepts.size());
  check_cycle(check, parameters.loadings, parameters.persistence, layout.target_count());
  const auto is_count = [](double x) {
    return std::isnan(x) || (x == std::floor(x) && x <= most_obligors);
  };
  check.each("the exposure", layout.exposure(), is_count, "a whole number, at most 1e10");
  Matrix<T> rates = fixed_signal<T>(check, parameters, layout.drivers());
  Random random(seed);
  Vector<T> frailty(layout.size());
  draw_frailty<T>(random, parameters.persistence, random.normal(), frailty);
  for (Index j = 0; j < rates.cols(); ++j) {
    for (Index t = 0; t < rates.rows(); ++t) {
      const T pd = density.probability(rates(t, j) + (parameters.loadings(j) * frailty(t)));
      const T obligors = layout.exposure()(t, j);
      rates(t, j) = obligors > 0 ? draw_rate(random, pd, obligors) : missing<T>;
    }
  }
  return layout.with_targets(std::move(rates));
}

CREDITCYCLE_INSTANCE(DistributionForecast<double> predict(const State<double>&,
                                                          const Scenario<double>&, Quantity));
CREDITCYCLE_INSTANCE(Paths<double> simulate_paths(const State<double>&, const Scenario<double>&,
                                                  const SimulationOptions&));
CREDITCYCLE_INSTANCE(Sample<double> simulate_panel(const Density<double>&, const FrailtyParameters&,
                                                   const Sample<double>&, std::uint64_t));

}  // namespace creditcycle::detail::frailty
