#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle {

/// What is assumed about the future, one row a step. Any part may be left empty.
template <Real ScalarType = double>
struct Scenario {
  using Scalar = ScalarType;

  /// The raw drivers, from x(T+1) on. Left empty, they stay at x(T).
  Matrix<Scalar> drivers{};
  /// Values imposed on the targets; NaN is free.
  Matrix<Scalar> targets{};
  /// The obligors of each target at the start of each step.
  Matrix<Scalar> exposure{};
  /// Needed only when all three are empty.
  Index horizon = 0;

  /// The number of steps. Throws `InputError` unless all the parts given agree on it.
  [[nodiscard]] Index steps() const {
    constexpr detail::Check check("Scenario");
    check.between("the horizon", horizon, 0, Limits::horizon);
    const Index count = (std::max)({horizon, drivers.rows(), targets.rows(), exposure.rows()});
    for (const Index rows : {horizon, drivers.rows(), targets.rows(), exposure.rows()}) {
      check.equal("the number of steps in one part", rows == 0 ? count : rows, count);
    }
    check.horizon(count);
    return count;
  }

  template <Real Other>
  [[nodiscard]] Scenario<Other> cast() const {
    return {.drivers = drivers.template cast<Other>(),
            .targets = targets.template cast<Other>(),
            .exposure = exposure.template cast<Other>(),
            .horizon = horizon};
  }
};

namespace detail {

/// For a model that cannot condition on its targets.
template <Real T>
void refuse_imposed_targets(const Check& check, const Scenario<T>& scenario) {
  const auto free = [](double value) { return std::isnan(value); };
  check.each("the scenario's targets", scenario.targets, free,
             "NaN, since this model cannot impose a target");
}

/// The drivers at each step: the scenario's, or else `last` throughout.
template <Real T>
Matrix<T> future_drivers(const Check& check, const Scenario<T>& scenario, const Vector<T>& last) {
  const Index steps = scenario.steps();
  if (scenario.drivers.size() == 0) {
    return last.transpose().replicate(steps, 1);
  }
  check.equal("the number of the scenario's drivers", scenario.drivers.cols(), last.size());
  check.finite("the scenario's drivers", scenario.drivers);
  return scenario.drivers;
}

}  // namespace detail
}  // namespace creditcycle
