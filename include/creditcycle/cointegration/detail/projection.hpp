#pragma once

// Forecasts and paths of a VAR or VECM, at fixed parameters and with Gaussian errors.

#include <creditcycle/cointegration/detail/conditioning.hpp>
#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

namespace creditcycle::detail::cointegration {

/// Where a forecast starts.
template <Real T>
struct Origin {
  /// Targets x depth, the latest last.
  Matrix<T> past{};
  Vector<T> drivers{};
  /// The row of step 1, for the trend and the seasons.
  Index row = 0;
};

template <Real T>
Origin<T> end_of_sample(const System<T>& system) {
  return {.past = system.sample.targets().bottomRows(system.design.depth()).transpose(),
          .drivers = last_drivers(system.sample),
          .row = system.sample.size()};
}

template <Real T>
Origin<T> moved_on(const Origin<T>& origin, const Sample<T>& rows) {
  constexpr Check check("update");
  check.equal("the number of targets", rows.target_count(), origin.past.rows());
  check.equal("the number of drivers", rows.driver_count(), origin.drivers.size());
  check_complete(check, rows);
  if (rows.size() == 0) {
    return origin;
  }
  const Index fresh = (std::min)(rows.size(), origin.past.cols());
  const Index kept = origin.past.cols() - fresh;
  Origin<T> next{.past = Matrix<T>(origin.past.rows(), origin.past.cols()),
                 .drivers = last_drivers(rows),
                 .row = origin.row + rows.size()};
  next.past.leftCols(kept) = origin.past.rightCols(kept);
  next.past.rightCols(fresh) = rows.targets().bottomRows(fresh).transpose();
  return next;
}

template <Real T>
void refuse_overflow(const Check& check, const Matrix<T>& values) {
  check.that(values.allFinite(), "the system explodes past any number; shorten the horizon");
}

/// The path of the response to an `impulse` at step 0.
template <Real T, Dense Impulse>
void respond(const System<T>& system, const Impulse& impulse, Matrix<T>& path) {
  path.setZero();
  path.col(system.design.depth()) = impulse;
  propagate(system.transition, path);
}

/// The variances of the forecast errors, horizon x targets.
template <Real T>
Matrix<T> free_variances(const System<T>& system, Index horizon) {
  const Index targets = system.design.targets;
  Matrix<T> variances = Matrix<T>::Zero(horizon, targets);
  Matrix<T> path(targets, system.design.depth() + horizon);
  for (Index shock = 0; shock < targets; ++shock) {
    respond(system, system.shocks.row(shock).transpose(), path);
    variances += path.rightCols(horizon).transpose().cwiseAbs2();
  }
  for (Index t = 1; t < horizon; ++t) {
    variances.row(t) += variances.row(t - 1);
  }
  return variances;
}

/// The past, followed by the deterministic terms' and the drivers' part of each step.
template <Real T>
Matrix<T> known_inputs(const Check& check, const System<T>& system, const Origin<T>& origin,
                       const Scenario<T>& scenario) {
  Matrix<T> path =
      exogenous_path(system, origin.row, future_drivers(check, scenario, origin.drivers));
  path.leftCols(origin.past.cols()) = origin.past;
  return path;
}

/// Nothing, if the scenario leaves every target free.
template <Real T>
std::optional<Conditioner<T>> conditioner(const Check& check, const System<T>& system,
                                          const Matrix<T>& imposed) {
  if (imposed.size() > 0) {
    check.equal("the number of the scenario's targets", imposed.cols(), system.design.targets);
    check.finite_or_missing("the scenario's targets", imposed, system.sample.target_names());
  }
  if (imposed.array().isNaN().all()) {
    return std::nullopt;
  }
  return Conditioner<T>(check, system, imposed);
}

template <Real T>
DistributionForecast<T> project(const System<T>& system, const Origin<T>& origin,
                                const Scenario<T>& scenario) {
  constexpr Check check("forecast");
  const Index horizon = scenario.steps();
  Matrix<T> path = known_inputs(check, system, origin, scenario);
  propagate(system.transition, path);
  std::optional<Conditioner<T>> given = conditioner(check, system, scenario.targets);
  if (given) {
    given->impose(path);
  }
  const Matrix<T> variances = given ? given->variances() : free_variances(system, horizon);
  refuse_overflow(check, path);
  refuse_overflow(check, variances);
  return DistributionForecast<T>::normal(path.rightCols(horizon).transpose(),
                                         variances.cwiseSqrt());
}

template <Real T>
Paths<T> draw_paths(const System<T>& system, const Origin<T>& origin, const Scenario<T>& scenario,
                    const SimulationOptions& options) {
  constexpr Check check("simulate");
  const Index horizon = scenario.steps();
  const Index targets = system.design.targets;
  check_simulation(check, options, horizon, targets);
  const Matrix<T> inputs = known_inputs(check, system, origin, scenario);
  std::optional<Conditioner<T>> given = conditioner(check, system, scenario.targets);
  const Matrix<T> lower = system.shocks.transpose();
  Matrix<T> values(options.paths, horizon * targets);
  Matrix<T> path;
  for (Index i = 0; i < options.paths; ++i) {
    Random random(options.seed, static_cast<std::uint64_t>(options.first + i));
    path = inputs;
    for (Index t = path.cols() - horizon; t < path.cols(); ++t) {
      for (Index shock = 0; shock < targets; ++shock) {
        path.col(t) += random.normal() * lower.col(shock);
      }
    }
    propagate(system.transition, path);
    if (given) {
      given->impose(path);
    }
    for (Index k = 0; k < targets; ++k) {
      values.row(i).segment(k * horizon, horizon) = path.row(k).tail(horizon);
    }
  }
  refuse_overflow(check, values);
  return {horizon, std::move(values)};
}

CREDITCYCLE_INSTANCE(Origin<double> end_of_sample(const System<double>&));
CREDITCYCLE_INSTANCE(Origin<double> moved_on(const Origin<double>&, const Sample<double>&));
CREDITCYCLE_INSTANCE(DistributionForecast<double> project(const System<double>&,
                                                          const Origin<double>&,
                                                          const Scenario<double>&));
CREDITCYCLE_INSTANCE(Paths<double> draw_paths(const System<double>&, const Origin<double>&,
                                              const Scenario<double>&, const SimulationOptions&));

}  // namespace creditcycle::detail::cointegration
