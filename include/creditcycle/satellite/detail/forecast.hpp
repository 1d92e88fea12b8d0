#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/satellite/detail/model.hpp>
#include <creditcycle/satellite/detail/outlook.hpp>
#include <creditcycle/satellite/detail/paths.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

// `shift` is that of `look_ahead`.
namespace creditcycle::detail::satellite {

/// The scenario's drivers in the fit's order, with NaN where one is free.
template <Real T>
Matrix<T> drivers_of(const Model<T>& model, const Scenario<T>& given) {
  const Scenario<T> scenario = model.layout.match(check, given, true);
  refuse_imposed_targets(check, scenario);
  const Index steps = scenario.steps();
  if (scenario.drivers.size() == 0) {
    return Matrix<T>::Constant(steps, model.layout.driver_count(), missing<T>);
  }
  check.equal("the number of the scenario's drivers", scenario.drivers.cols(),
              model.layout.driver_count());
  check.finite_or_missing("the scenario's drivers", scenario.drivers, model.layout.driver_names());
  return scenario.drivers;
}

template <Number T>
Vector<T> mean_rates(const SatelliteParameters& p, const Outlook<T>& outlook) {
  Vector<T> means(outlook.location.size());
  for (Index t = 0; t < means.size(); ++t) {
    means(t) = mean_rate<T>(p.offset, outlook.location(t), outlook.variance(t));
  }
  return means;
}

/// Checks future drivers of any scalar, and gives them in the type that is computed in.
template <Dense Drivers>
Matrix<Working<typename Drivers::Scalar>> checked_drivers(const Model<double>& model,
                                                          const Drivers& drivers) {
  check.horizon(drivers.rows());
  check.equal("the number of drivers", drivers.cols(), model.layout.driver_count());
  check.finite_or_missing("the drivers", matrix_cast<double>(drivers), model.layout.driver_names());
  return matrix_cast<Working<typename Drivers::Scalar>>(drivers);
}

template <Dense Drivers>
Vector<typename Drivers::Scalar> mean_path(const Model<double>& model, const Drivers& drivers) {
  const SatelliteParameters& p = model.parameters();
  return matrix_cast<typename Drivers::Scalar>(
      mean_rates(p, look_ahead(p, model.state, checked_drivers(model, drivers), {})));
}

template <Real T>
DistributionForecast<T> predict(const Model<T>& model, const Scenario<T>& scenario,
                                const Vector<double>& shift) {
  const SatelliteParameters& p = model.parameters();
  const Outlook<T> outlook = look_ahead(p, model.state, drivers_of(model, scenario), shift);
  std::vector<Distribution> steps;
  steps.reserve(outlook.location.size());
  for (Index t = 0; t < outlook.location.size(); ++t) {
    steps.emplace_back(RateLaw{p.offset, {outlook.location(t), std::sqrt(outlook.variance(t))}});
  }
  return DistributionForecast<T>(outlook.location.size(), std::move(steps))
      .with_labels(model.layout.labels());
}

template <Real T>
Paths<T> simulate(const Model<T>& model, const Scenario<T>& scenario,
                  const SimulationOptions& options, const Vector<double>& shift) {
  const SatelliteParameters& p = model.parameters();
  const Matrix<T> drivers = drivers_of(model, scenario);
  check_simulation(check, options, drivers.rows(), 1);
  const Outlook<T> outlook = look_ahead(p, model.state, drivers, shift);
  return Paths<T>(drivers.rows(), draw_paths(p, model.state, drivers, outlook, options))
      .with_labels(model.layout.labels());
}

/// The path that the drivers are expected to take when all are free.
template <Real T>
Matrix<T> expected_drivers(const Model<T>& model, Index horizon) {
  const SatelliteParameters& p = model.parameters();
  Memory<T> memory = model.state.memory;
  Matrix<T> path(horizon, std::ssize(p.drivers));
  for (Index t = 0; t < horizon; ++t) {
    for (Index j = 0; j < path.cols(); ++j) {
      memory.take(p, j, memory.expected(p, j));
      path(t, j) = p.drivers[j].mean + memory.last(j);
    }
  }
  return path;
}

/// The outlook with every driver at its last value.
template <Real T>
Outlook<T> held_outlook(const Model<T>& model, Index horizon, const Vector<double>& shift) {
  const SatelliteParameters& p = model.parameters();
  check.horizon(horizon);
  Matrix<T> held(horizon, std::ssize(p.drivers));
  for (Index j = 0; j < held.cols(); ++j) {
    held.col(j).setConstant(p.drivers[j].mean + model.state.memory.last(j));
  }
  return look_ahead(p, model.state, held, shift);
}

/// What a lasting rise of one standard deviation adds to the signal, horizon x drivers.
template <Real T>
Matrix<T> signal_responses(const SatelliteParameters& p, Index horizon) {
  const Index count = p.memories.size();
  Matrix<T> effects(horizon, std::ssize(p.drivers));
  Memory<T> rise = empty_memory<T>(p);
  for (Index t = 0; t < horizon; ++t) {
    for (Index j = 0; j < effects.cols(); ++j) {
      rise.take(p, j, p.drivers[j].deviation);
      effects(t, j) =
          p.coefficients.segment(j * count, count).dot(rise.terms.segment(j * count, count));
    }
  }
  return effects;
}

/// A rise that the equation does not answer would still widen the band, and so lift the mean. The
/// variance is therefore held, to show the effect alone.
template <Real T>
Matrix<T> responses(const Model<T>& model, Index horizon, const Vector<double>& shift) {
  const SatelliteParameters& p = model.parameters();
  const Outlook<T> base = held_outlook(model, horizon, shift);
  const Vector<T> level = mean_rates(p, base);
  Matrix<T> changes = signal_responses<T>(p, horizon);
  for (Index t = 0; t < horizon; ++t) {
    for (T& change : changes.row(t)) {
      change = mean_rate<T>(p.offset, base.location(t) + change, base.variance(t)) - level(t);
    }
  }
  return changes;
}

/// Each driver's part of the gap between the signals, in the rate's units. What the wider band adds
/// to the mean is shared in proportion to the parts' sizes.
template <Real T>
Matrix<T> gap_by_driver(const Model<T>& model, const Scenario<T>& scenario,
                        const Scenario<T>& baseline, const Vector<double>& shift) {
  const SatelliteParameters& p = model.parameters();
  check.equal("the scenario's number of steps", scenario.steps(), baseline.steps());
  const Outlook<T> to = look_ahead(p, model.state, drivers_of(model, scenario), shift);
  const Outlook<T> from = look_ahead(p, model.state, drivers_of(model, baseline), shift);
  const Vector<T> gaps = mean_rates(p, to) - mean_rates(p, from);
  Matrix<T> parts = to.parts - from.parts;
  for (Index t = 0; t < parts.rows(); ++t) {
    const T size = parts.row(t).cwiseAbs().sum();
    if (size == 0) {
      // The paths agree, and differ at most in which drivers are known.
      parts.row(t).setConstant(gaps(t) / static_cast<T>((std::max)(parts.cols(), Index{1})));
      continue;
    }
    // The slope of the mean rate between the two signals, even where they all but cancel.
    const T middle = (to.location(t) + from.location(t)) / 2;
    const T half = (std::max)(std::abs(to.location(t) - middle), 1e-6 * size);
    const T variance = (to.variance(t) + from.variance(t)) / 2;
    parts.row(t) *= (mean_rate<T>(p.offset, middle + half, variance) -
                     mean_rate<T>(p.offset, middle - half, variance)) /
                    (2 * half);
    if (const T total = parts.row(t).cwiseAbs().sum(); total > 0) {
      parts.row(t) += parts.row(t).cwiseAbs() * ((gaps(t) - parts.row(t).sum()) / total);
    }
  }
  return parts;
}

/// Also gives `series` for the new rows.
template <Real T>
Model<T> updated(Model<T> model, const Sample<T>& given, Series<T>* series) {
  const Sample<T> rows = model.layout.match(check, given);
  check_rows(rows, model.equation->tolerant);
  Series<T> taken = take_in<T>(model.state, model.parameters(), rows.targets(), rows.drivers());
  if (series != nullptr) {
    *series = std::move(taken);
  }
  model.layout = model.layout.after(rows);
  return model;
}

CREDITCYCLE_INSTANCE(Matrix<double> drivers_of(const Model<double>&, const Scenario<double>&));
CREDITCYCLE_INSTANCE(DistributionForecast<double> predict(const Model<double>&,
                                                          const Scenario<double>&,
                                                          const Vector<double>&));
CREDITCYCLE_INSTANCE(Paths<double> simulate(const Model<double>&, const Scenario<double>&,
                                            const SimulationOptions&, const Vector<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> responses(const Model<double>&, Index, const Vector<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> gap_by_driver(const Model<double>&, const Scenario<double>&,
                                                  const Scenario<double>&, const Vector<double>&));
CREDITCYCLE_INSTANCE(Model<double> updated(Model<double>, const Sample<double>&, Series<double>*));

}  // namespace creditcycle::detail::satellite
