#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/scenario.hpp>

#include <utility>

namespace creditcycle {

/// What a composite asks of its parts. It holds enough for each model inside to be served what it
/// can take: free drivers, fixed drivers, or only the horizon.
template <Real Scalar = double>
struct Future {
  /// In the fit's order of columns, with its horizon set. NaN among the drivers is free.
  Scenario<Scalar> scenario{};
  /// Whether the caller gave drivers or targets, which no model may pass over. Otherwise the
  /// drivers are only what the history implies, such as x(T) behind a lag.
  bool assumed = false;
  /// The drivers for a model that does not forecast them, where those differ from the scenario's.
  Matrix<Scalar> held{};

  /// What a caller asks for by a horizon or a scenario. Throws `InputError` on a bad horizon.
  static Future of(Index horizon) {
    detail::Check("forecast").horizon(horizon);
    return {{.horizon = horizon}};
  }
  static Future of(Scenario<Scalar> scenario) {
    scenario.horizon = scenario.steps();
    const bool assumed = scenario.drivers.size() > 0 || scenario.targets.size() > 0;
    return {std::move(scenario), assumed};
  }

  /// The number of steps ahead.
  [[nodiscard]] Index horizon() const { return scenario.horizon; }
  /// Horizon x `count`, with NaN for what is free.
  [[nodiscard]] Matrix<Scalar> free_drivers(Index count) const {
    constexpr detail::Check check("forecast");
    if (scenario.drivers.size() == 0) {
      check.size("horizon x drivers", {horizon(), count});
      return Matrix<Scalar>::Constant(horizon(), count, missing<Scalar>);
    }
    check.equal("the number of the scenario's drivers", scenario.drivers.cols(), count);
    check.finite_or_missing("the scenario's drivers", scenario.drivers);
    return scenario.drivers;
  }
  /// Empty if they stay at x(T).
  [[nodiscard]] Matrix<Scalar> held_drivers() const {
    return held.size() > 0 ? held : scenario.drivers;
  }
  /// The same drivers for every model.
  [[nodiscard]] Future with_drivers(Matrix<Scalar> drivers) const {
    Future result{scenario, assumed};
    result.scenario.drivers = std::move(drivers);
    return result;
  }
};

}  // namespace creditcycle
