#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/workflow/detail/observed_moments.hpp>

#include <cmath>

// What the drivers do to the first target of any model, found by forecasting with and without a
// change. `Satellite` and `AutoPd` have members that give the same from their equations.
namespace creditcycle {

/// The change in the point forecast, horizon x drivers, when one driver rises by its standard
/// deviation in `history` and stays there, while the others stay at their last values.
template <AcceptsScenario<double> F>
Matrix<> driver_responses(const F& fit, const Sample<>& history, Index horizon) {
  constexpr detail::Check check("driver_responses");
  check.horizon(horizon);
  check.that(history.driver_count() > 0, "there are no drivers");
  Scenario<> held{.drivers = Matrix<>(horizon, history.driver_count())};
  Vector<> deviations(history.driver_count());
  for (Index j = 0; j < deviations.size(); ++j) {
    const detail::ObservedMoments moments(history.drivers().col(j));
    held.drivers.col(j).setConstant(moments.last);
    deviations(j) = moments.deviation;
  }
  const Vector<> level = fit.forecast(held).point().col(0);
  Matrix<> responses(horizon, deviations.size());
  for (Index j = 0; j < deviations.size(); ++j) {
    Scenario<> raised = held;
    raised.drivers.col(j).array() += deviations(j);
    responses.col(j) = fit.forecast(raised).point().col(0) - level;
  }
  return responses;
}

/// The gap between two scenarios' point forecasts, horizon x drivers, with rows that sum to it. A
/// driver gets the mean of its effects as the first to move and as the last, which for two drivers
/// is its Shapley value. What that leaves is shared in proportion to the effects' sizes. Throws
/// `InputError` unless both scenarios have drivers of one shape.
template <AcceptsScenario<double> F>
Matrix<> gap_by_driver(const F& fit, const Scenario<>& scenario, const Scenario<>& baseline) {
  constexpr detail::Check check("gap_by_driver");
  check.that(baseline.drivers.size() > 0, "the baseline has no drivers");
  check.equal("the scenario's number of steps", scenario.drivers.rows(), baseline.drivers.rows());
  check.equal("the scenario's number of drivers", scenario.drivers.cols(), baseline.drivers.cols());
  const auto with = [&](Scenario<> mixed, const Scenario<>& other, Index j) -> Vector<> {
    mixed.drivers.col(j) = other.drivers.col(j);
    return fit.forecast(mixed).point().col(0);
  };
  const Vector<> from = fit.forecast(baseline).point().col(0);
  const Vector<> to = fit.forecast(scenario).point().col(0);
  Matrix<> parts = Matrix<>::Zero(from.size(), baseline.drivers.cols());
  for (Index j = 0; j < parts.cols(); ++j) {
    const auto one = scenario.drivers.col(j).array();
    const auto other = baseline.drivers.col(j).array();
    if (!(one == other || (one.isNaN() && other.isNaN())).all()) {
      parts.col(j) = (with(baseline, scenario, j) - from + to - with(scenario, baseline, j)) / 2;
    }
  }
  for (Index t = 0; t < parts.rows(); ++t) {
    if (const double size = parts.row(t).cwiseAbs().sum(); size > 0) {
      const double left = to(t) - from(t) - parts.row(t).sum();
      parts.row(t) += parts.row(t).cwiseAbs() * (left / size);
    }
  }
  return parts;
}

}  // namespace creditcycle
