#pragma once

#include <creditcycle/frailty/detail/simulation.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::frailty {

inline constexpr Check joint_check("JointFrailty");

/// The drivers and then the frailty, as targets.
template <Real T>
Sample<T> factor_sample(const Sample<T>& sample, const Vector<T>& frailty) {
  Matrix<T> factors(sample.size(), sample.driver_count() + 1);
  factors.leftCols(sample.driver_count()) = sample.drivers();
  factors.col(sample.driver_count()) = frailty;
  std::vector<std::string> names = sample.driver_names();
  names.emplace_back("frailty");
  return Sample<T>(factors).with_names(std::move(names)).with_periods(sample.periods());
}

/// The scenario's drivers as values imposed on the factors, with the frailty free.
template <Real T>
Scenario<T> factor_scenario(const Scenario<T>& scenario, Index drivers) {
  joint_check.equal("the number of the scenario's drivers", scenario.drivers.cols(), drivers);
  Matrix<T> imposed = Matrix<T>::Constant(scenario.steps(), drivers + 1, missing<T>);
  imposed.leftCols(drivers) = scenario.drivers;
  return {.targets = std::move(imposed)};
}

/// What dynamics fitted on the smoothed frailty do not know: that the true one differs from it, and
/// the part of the coefficients' error that the smoothed frailty does not offset.
template <Real T>
class CountsError {
 public:
  CountsError(const State<T>& state, Index steps)
      : state_(state), root_(error_root(state)), normals_(root_.cols()), shortfall_(steps) {
    const T persistence = state.estimate->parameters.persistence;
    const T unknown = state.estimate->smoothed_variance;
    // The smoother's errors persist as far as the counts leave the frailty unknown.
    carry_ = persistence * unknown / (1 - (persistence * persistence * (1 - unknown)));
    // The smoothed frailty is close to an AR(1) of less variance and more persistence. Its
    // forecasts' variance falls short of their mean squared error for the true frailty.
    const T seen = 1 - unknown;
    const T smooth = seen > 0 ? std::clamp<T>((persistence - (unknown * carry_)) / seen, -1, 1) : 0;
    const T last_seen = 1 - state.filtered.variances.back();
    // Dynamics take the covariance of their shocks as known, so its estimation counts here: by
    // its bias, and by the variance of a Student's t.
    const auto degrees = static_cast<T>(state.layout.rows() - state.estimate->effects.drivers - 2);
    const T inflation =
        std::pow(small_sample_factor(state), 2) * (degrees > 3 ? degrees / (degrees - 2) : 3);
    for (Index h = 0; h < steps; ++h) {
      const T carried = std::pow(persistence, static_cast<T>(h + 1));
      const T assumed = std::pow(smooth, static_cast<T>(h + 1));
      const T error =
          1 - (carried * carried * last_seen) + (seen * (assumed - carried) * (assumed - carried));
      const T covered = seen * (1 - (assumed * assumed));
      shortfall_(h) = std::sqrt((std::max)((inflation * error) - covered, T{0}));
    }
  }

  /// Adds one draw to `signal`, steps x cells, along a path of the `factors`.
  void add(Random& random, const Matrix<T>& factors, Matrix<T>& signal) {
    const Estimate<T>& estimate = *state_.estimate;
    const Index drivers = factors.cols() - 1;
    draw_normals(random, normals_);
    const FrailtyParameters error =
        estimate.effects.parameters(product(root_, normals_), Vector<T>::Zero(signal.cols()));
    Matrix<T> shift = fixed_signal<T>(joint_check, error, factors.leftCols(drivers));
    add_product(1, factors.col(drivers), error.loadings.transpose(), shift);
    const auto periods =
        static_cast<T>(state_.layout.rows()) + static_cast<T>(state_.layout.rows_since());
    const Vector<T> offset = product(shift, state_.response.to_signals);
    Vector<T> unseen(signal.rows());
    draw_frailty<T>(random, carry_, random.normal(), unseen);
    for (Index j = 0; j < signal.cols(); ++j) {
      const T loading = estimate.parameters.loadings(j);
      for (Index h = 0; h < signal.rows(); ++h) {
        signal(h, j) += shift(h, j) - (loading * offset(h) / periods) +
                        ((loading + error.loadings(j)) * shortfall_(h) * unseen(h));
      }
    }
  }

 private:
  const State<T>& state_;
  Matrix<T> root_;
  Vector<T> normals_;
  Vector<T> shortfall_;  ///< a deviation for each step
  T carry_ = 0;
};

/// The cells' PDs along paths of the factors, or their default rates where there are obligors.
template <Real T>
Paths<T> paths_along(const State<T>& state, const Paths<T>& factors, const Scenario<T>& scenario,
                     const SimulationOptions& options) {
  const Estimate<T>& estimate = *state.estimate;
  const FrailtyParameters& parameters = estimate.parameters;
  const Index steps = factors.horizon();
  const Index drivers = state.layout.driver_count();
  joint_check.equal("the number of series in the dynamics", factors.target_count(), drivers + 1);
  const Matrix<T> obligors = future_obligors(joint_check, scenario, parameters.loadings.size());
  check_simulation(joint_check, options, steps, obligors.cols());
  std::optional<CountsError<T>> error;
  if (is_uncertain(estimate)) {
    error.emplace(state, steps);
  }
  Matrix<T> values(factors.size(), obligors.size());
  for (Index path = 0; path < factors.size(); ++path) {
    const Matrix<T> future = factors.path(path);
    Matrix<T> signal = fixed_signal<T>(joint_check, parameters, future.leftCols(drivers));
    add_product(1, future.col(drivers), parameters.loadings.transpose(), signal);
    Random random(derive_seed(options.seed, 1), options.first + path);
    if (error) {
      error->add(random, future, signal);
    }
    for (Index i = 0; i < signal.size(); ++i) {
      values(path, i) = draw_rate(random, estimate.density.probability(signal(i)), obligors(i));
    }
  }
  std::vector<std::string> warnings = factors.warnings();
  for (std::string& warning : forecast_warnings(state)) {
    warnings.push_back(std::move(warning));
  }
  return Paths<T>(steps, std::move(values), std::move(warnings)).with_labels(state.layout.labels());
}

CREDITCYCLE_INSTANCE(Sample<double> factor_sample(const Sample<double>&, const Vector<double>&));
CREDITCYCLE_INSTANCE(Scenario<double> factor_scenario(const Scenario<double>&, Index));
CREDITCYCLE_INSTANCE(Paths<double> paths_along(const State<double>&, const Paths<double>&,
                                               const Scenario<double>&, const SimulationOptions&));

}  // namespace creditcycle::detail::frailty
