#pragma once

#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/frailty/detail/prediction.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

namespace creditcycle::detail::frailty {

/// Continues the autoregression from `last` into `path`.
template <Real T>
void draw_frailty(Random& random, double persistence, T last, Vector<T>& path) {
  const T innovation = std::sqrt(1 - (persistence * persistence));
  for (T& frailty : path) {
    last = (persistence * last) + (innovation * random.normal());
    frailty = last;
  }
}

/// Leaves of such a path the sum of its shocks up to each step, scaled to variance 1.
template <Real T>
void keep_shocks(double persistence, T last, Vector<T>& path) {
  T carried = 1;
  for (T& frailty : path) {
    carried *= persistence;
    frailty = (frailty - (carried * last)) / std::sqrt(1 - (carried * carried));
  }
}

/// The PD, or with obligors a draw of their default rate.
inline double draw_rate(Random& random, double pd, double obligors) {
  return obligors > 0 ? draw_binomial(random, obligors, pd) / obligors : pd;
}

template <Real T>
Paths<T> simulate_paths(const State<T>& state, const Scenario<T>& given,
                        const SimulationOptions& options) {
  constexpr Check check("Frailty::simulate");
  const FrailtyParameters& parameters = state.estimate->parameters;
  const Scenario<T> scenario = state.layout.match(check, given);
  check_simulation(check, options, scenario.steps(), parameters.loadings.size());
  const Matrix<T> obligors = future_obligors(check, scenario, parameters.loadings.size());
  const Matrix<T> drivers = drivers_ahead(check, state, scenario);
  const Matrix<T> offsets = fixed_signal(check, parameters, drivers);
  const bool uncertain = is_uncertain(*state.estimate);
  const auto errors =
      uncertain ? signal_errors(check, state, drivers) : std::vector<SignalError<T>>();
  Vector<T> normals(uncertain ? state.estimate->effects.size() : 0);
  std::vector<T> cumulative;
  T total = 0;
  for (const T log_weight : state.filtered.log_weights) {
    total += std::exp(log_weight);
    cumulative.push_back(total);
  }
  Matrix<T> values(options.paths, offsets.size());
  Vector<T> frailty(offsets.rows());
  for (Index path = 0; path < options.paths; ++path) {
    Random random(options.seed, options.first + path);
    const auto node = std::ranges::lower_bound(cumulative, total * random.uniform());
    const T last = state.filtered.nodes[node - cumulative.begin()];
    draw_frailty(random, parameters.persistence, last, frailty);
    if (uncertain) {
      draw_normals(random, normals);
      keep_shocks(parameters.persistence, last, frailty);
    }
    for (Index j = 0, i = 0; j < offsets.cols(); ++j) {
      for (Index h = 0; h < offsets.rows(); ++h, ++i) {
        const T signal = offsets(i) + (uncertain ? errors[i].draw(last, normals, frailty(h))
                                                 : parameters.loadings(j) * frailty(h));
        values(path, i) =
            draw_rate(random, state.estimate->density.probability(signal), obligors(i));
      }
    }
  }
  return Paths<T>(offsets.rows(), std::move(values), forecast_warnings(state))
      .with_labels(state.layout.labels());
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

CREDITCYCLE_INSTANCE(Paths<double> simulate_paths(const State<double>&, const Scenario<double>&,
                                                  const SimulationOptions&));
CREDITCYCLE_INSTANCE(Sample<double> simulate_panel(const Density<double>&, const FrailtyParameters&,
                                                   const Sample<double>&, std::uint64_t));

}  // namespace creditcycle::detail::frailty
