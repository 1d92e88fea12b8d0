#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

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
  /// Needed only when no other part gives the number of steps.
  Index horizon = 0;
  /// If given, and the fit's sample had names too, the columns of `drivers` are matched by name.
  std::vector<std::string> driver_names{};
  /// The same for the columns of `targets` and `exposure`.
  std::vector<std::string> target_names{};
  /// If given, and the fit's sample had periods too, they must be those that follow it.
  std::vector<Period> periods{};

  /// The number of steps. Throws `InputError` unless all the parts given agree on it.
  [[nodiscard]] Index steps() const {
    constexpr detail::Check check("Scenario");
    check.between("the horizon", horizon, 0, Limits::horizon);
    const auto parts = {horizon, drivers.rows(), targets.rows(), exposure.rows(),
                        static_cast<Index>(periods.size())};
    const Index count = (std::max)(parts);
    for (const Index rows : parts) {
      check.equal("the number of steps in one part", rows == 0 ? count : rows, count);
    }
    check.horizon(count);
    return count;
  }

  /// The same in another scalar type.
  template <Real Other>
  [[nodiscard]] Scenario<Other> cast() const {
    return {.drivers = drivers.template cast<Other>(),
            .targets = targets.template cast<Other>(),
            .exposure = exposure.template cast<Other>(),
            .horizon = horizon,
            .driver_names = driver_names,
            .target_names = target_names,
            .periods = periods};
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
