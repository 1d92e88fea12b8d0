// The transitions ahead, and the exact means of the regimes and of the target.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/binomial.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>
#include <creditcycle/regimes/detail/markov/scalar_filter.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <string>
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
  /// At each step, for a form with a density; 0 where none is given.
  std::vector<double> exposure{};
};

template <Real T>
std::vector<double> future_exposure(const Check& check, const Scenario<T>& scenario) {
  std::vector<double> exposure(scenario.steps());
  if (scenario.exposure.size() > 0) {
    check.equal("the number of columns of the scenario's exposure", scenario.exposure.cols(), 1);
    const auto valid = [](double x) { return std::isnan(x) || (x >= 0 && x <= most_obligors); };
    check.each("the scenario's exposure", scenario.exposure, valid, "between 0 and 1e10");
    std::transform(scenario.exposure.data(), scenario.exposure.data() + exposure.size(),
                   exposure.begin(), [](double x) { return std::isnan(x) ? 0 : x; });
  }
  return exposure;
}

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
  if (process.form.density) {
    outlook.exposure = future_exposure(check, scenario);
  }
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

CREDITCYCLE_INSTANCE(Matrix<double> forecast_regimes(const Process&, const State&,
                                                     const Scenario<double>&));

}  // namespace creditcycle::detail::markov
