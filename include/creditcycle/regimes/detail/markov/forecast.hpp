// Forecasts of the regimes and of the target, and simulated paths.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/mixture.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>
#include <creditcycle/regimes/detail/markov/scalar_filter.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

template <Real T>
Matrix<T> transition_at(const Process& process, const State& state, const Vector<T>& drivers) {
  constexpr Check check("transition_matrix");
  check.equal("the number of drivers", drivers.size(), std::ssize(state.drivers));
  check.finite("the drivers", drivers);
  Matrix<T> by_rows(process.form.regimes, process.form.regimes);
  for (Index from = 0; from < by_rows.cols(); ++from) {
    set_transition_row(process, std::span(drivers.data(), drivers.size()), from, &by_rows(0, from));
  }
  return by_rows.transpose();
}

template <Real T>
Vector<T> durations(const Process& process, const State& state) {
  Matrix<T> moves = transition_at(process, state, to_vector<T>(state.drivers));
  moves.diagonal().setZero();
  return moves.rowwise().sum().cwiseInverse();
}

template <Real T>
Vector<T> long_run_shares(const Process& process, const State& state) {
  const Matrix<T> by_rows = transition_at(process, state, to_vector<T>(state.drivers)).transpose();
  return to_vector<T>(stationary_shares(by_rows.rows(), by_rows.data()));
}

/// What the drivers decide at each step, and the probabilities of the states at the first.
struct Outlook {
  std::vector<Conditions> steps;
  std::vector<double> first;
};

template <Real T>
Outlook outlook_of(const Check& check, const Process& process, const State& state,
                   const Scenario<T>& scenario) {
  refuse_imposed_targets(check, scenario);
  const Matrix<T> drivers = future_drivers(check, scenario, to_vector<T>(state.drivers));
  Outlook outlook{std::vector<Conditions>(scenario.steps()), state.probabilities};
  std::vector<double> row;
  for (Index h = 0; h < std::ssize(outlook.steps); ++h) {
    read_row(drivers, h, row);
    set_conditions(process, row, outlook.steps[h]);
  }
  predict(process.form.chain(), state.probabilities.data(), outlook.steps[0].transition.data(),
          outlook.first.data());
  return outlook;
}

inline void check_bounded(const Check& check, double value, Index step) {
  if (!std::isfinite(value)) {
    check.fail("the values overflow at step " + std::to_string(step) +
               "; the horizon must be shorter or the scenario milder");
  }
}

/// The exact conditional means, and the probabilities of the regimes with a row for each step.
template <Real T>
struct Means {
  Matrix<T> target;
  Matrix<T> regimes;
};

/// Carries P(s = j) and E[w(t - k) 1(s = j)] forward. Plugging the expected lags into each regime
/// would ignore that the lags and the regime are dependent.
template <Real T>
Means<T> exact_means(const Process& process, const State& state, const Outlook& outlook) {
  const Form& form = process.form;
  const Index horizon = std::ssize(outlook.steps);
  // Column j: the weighted lags of w, then the probability of regime j.
  Matrix<T> carried = Matrix<T>::Zero(form.lags + 1, form.regimes);
  const auto add = [&carried](Index regime, T weight, const T* column) {
    for (Index k = 0; k < carried.rows(); ++k) {
      carried(k, regime) += weight * column[k];
    }
  };
  std::vector<T> recent(form.lags + 1, 1);
  for (Index s = 0; s < std::ssize(outlook.first); ++s) {
    recent_values(form, state, s, recent.data());
    add(s % form.regimes, outlook.first[s], recent.data());
  }
  Matrix<T> before = carried;
  Means<T> means{Matrix<T>::Zero(horizon, 1), Matrix<T>(horizon, form.regimes)};
  for (Index h = 0; h < horizon; ++h) {
    const Conditions& conditions = outlook.steps[h];
    if (h > 0) {
      before.swap(carried);
      carried.setZero();
      for (Index move = 0; move < form.regimes * form.regimes; ++move) {
        add(move % form.regimes, conditions.transition[move], &before(0, move / form.regimes));
      }
    }
    for (Index j = 0; j < form.regimes; ++j) {
      T* const lags = &carried(0, j);
      const T chance = means.regimes(h, j) = lags[form.lags];
      const T w = std::inner_product(lags, lags + form.lags, lag_coefficients(process, j),
                                     chance * inner_level(form, conditions, j));
      means.target(h, 0) += w + (chance * outer_level(form, conditions, j));
      std::shift_right(lags, lags + form.lags, 1);
      std::fill_n(lags, (std::min)(form.lags, Index{1}), w);
    }
  }
  return means;
}

template <Real T>
Matrix<T> forecast_regimes(const Process& process, const State& state,
                           const Scenario<T>& scenario) {
  const Outlook outlook = outlook_of(Check("forecast_probabilities"), process, state, scenario);
  return exact_means<T>(process, state, outlook).regimes;
}

/// How a forecast treats more paths of the regimes than it can enumerate.
struct Sampling {
  Index draws = 0;
  std::uint64_t seed = 0;
};

template <Real T>
DistributionForecast<T> forecast_target(const Process& process, const State& state,
                                        const Scenario<T>& scenario, Sampling sampling,
                                        std::vector<std::string> warnings) {
  constexpr Check check("forecast");
  const Index horizon = scenario.steps();
  const Index lags = process.form.lags;
  check.size("three numbers x draws x horizon", {3, lags > 0 ? sampling.draws : 1, horizon});
  check.size("draws x lags x lags", {sampling.draws + process.form.chain().states(), lags, lags});
  const Outlook outlook = outlook_of(check, process, state, scenario);
  Matrix<T> exact = exact_means<T>(process, state, outlook).target;

  PathMixture<T> mixture(process, state, outlook.first);
  Random random(sampling.seed);
  std::vector<double> means;
  std::vector<double> deviations;
  std::vector<Distribution> marginals;
  marginals.reserve(horizon);
  for (Index h = 0; h < horizon; ++h) {
    if (h > 0) {
      mixture.branch(outlook.steps[h], sampling.draws, random);
    }
    mixture.step(outlook.steps[h], means, deviations);
    const std::vector<double>& weights = mixture.weights();
    const double mean = std::inner_product(weights.begin(), weights.end(), means.begin(), 0.0);
    check_bounded(check, mean + exact(h, 0) + *std::ranges::max_element(deviations), h + 1);
    if (mixture.sampled()) {
      // The exact mean is a free control variate.
      std::ranges::for_each(means, [&](double& value) { value += exact(h, 0) - mean; });
    }
    marginals.push_back(Distribution::normal_mixture(weights, means, deviations));
  }
  return DistributionForecast<T>(horizon, std::move(marginals), std::move(warnings))
      .with_mean(std::move(exact));
}

/// One of the outcomes, with the given probabilities.
inline Index draw_outcome(std::span<const double> probabilities, Random& random) {
  double left = random.uniform();
  Index drawn = 0;
  for (Index k = 0; k < std::ssize(probabilities) && left > 0; ++k) {
    drawn = probabilities[k] > 0 ? k : drawn;
    left -= probabilities[k];
  }
  return drawn;
}

template <Real T>
Paths<T> simulate_target(const Process& process, const State& state, const Scenario<T>& scenario,
                         const SimulationOptions& options, std::vector<std::string> warnings) {
  constexpr Check check("simulate");
  const Form& form = process.form;
  const Index horizon = scenario.steps();
  check_simulation(check, options, horizon, 1);
  const Outlook outlook = outlook_of(check, process, state, scenario);
  const Vector<T> deviations = process.parameters.variances.cwiseSqrt();
  Matrix<T> values(options.paths, horizon);
  // One path's w, newest first, so that each step finds its lags just behind it.
  std::vector<double> history(horizon + form.lags);
  for (Index path = 0; path < options.paths; ++path) {
    Random random(options.seed, options.first + path);
    const Index first = draw_outcome(outlook.first, random);
    double* lags = history.data() + horizon;
    recent_values(form, state, first, lags);
    Index regime = first % form.regimes;
    for (Index h = 0; h < horizon; ++h) {
      const Conditions& conditions = outlook.steps[h];
      if (h > 0) {
        const std::span row(&conditions.transition[regime * form.regimes], form.regimes);
        regime = draw_outcome(row, random);
      }
      const double w = std::inner_product(
          lags, lags + form.lags, lag_coefficients(process, regime),
          inner_level(form, conditions, regime) + (deviations(regime) * random.normal()));
      *--lags = w;
      values(path, h) = w + outer_level(form, conditions, regime);
      check_bounded(check, values(path, h), h + 1);
    }
  }
  return {horizon, std::move(values), std::move(warnings)};
}

CREDITCYCLE_INSTANCE(Matrix<double> forecast_regimes(const Process&, const State&,
                                                     const Scenario<double>&));
CREDITCYCLE_INSTANCE(DistributionForecast<double> forecast_target(const Process&, const State&,
                                                                  const Scenario<double>&, Sampling,
                                                                  std::vector<std::string>));
CREDITCYCLE_INSTANCE(Paths<double> simulate_target(const Process&, const State&,
                                                   const Scenario<double>&,
                                                   const SimulationOptions&,
                                                   std::vector<std::string>));

}  // namespace creditcycle::detail::markov
