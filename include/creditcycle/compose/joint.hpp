#pragma once

#include <creditcycle/compose/any_forecast.hpp>
#include <creditcycle/compose/detail/assemble.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/detail/abilities.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>

#include <concepts>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

namespace detail {

/// A sample whose targets are the targets and then the drivers.
template <Real T>
Sample<T> all_as_targets(const Sample<T>& sample) {
  Matrix<T> series(sample.size(), sample.target_count() + sample.driver_count());
  series.leftCols(sample.target_count()) = sample.targets();
  series.rightCols(sample.driver_count()) = sample.drivers();
  std::vector<std::string> names = sample.target_names();
  names.insert(names.end(), sample.driver_names().begin(), sample.driver_names().end());
  return sample.with_targets(std::move(series), std::move(names)).with_drivers({});
}

}  // namespace detail

/// A fit to targets and drivers together that forecasts the targets.
template <Forecasts Inner, Real Scalar = double>
class JointFit {
 public:
  using Forecast = detail::CommonForecast<Scalar, Inner>;

  JointFit(Inner inner, Index targets, Index drivers)
      : inner_(std::move(inner)), targets_(targets), drivers_(drivers) {}

  /// The fit to all the series, the targets first.
  [[nodiscard]] const Inner& inner() const& { return inner_; }
  [[nodiscard]] Inner inner() const&& { return inner_; }
  [[nodiscard]] Status status() const { return detail::status_of(inner_); }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] bool forecasts_drivers() const { return true; }
  [[nodiscard]] bool accepts_scenario() const { return detail::accepts_scenario<Scalar>(inner_); }

  /// Its likelihood is of all the series, so it cannot be compared with one of the targets alone.
  [[nodiscard]] Summary summary() const {
    Summary summary = inner_.summary();
    summary.title += ", joint in targets and drivers";
    return summary;
  }

  [[nodiscard]] Forecast forecast(Index horizon) const {
    return of_targets(inner_.forecast(horizon));
  }
  /// The scenario's drivers and targets are imposed wherever they are not NaN.
  [[nodiscard]] Forecast forecast(const Scenario<Scalar>& scenario) const
    requires AcceptsScenario<Inner, Scalar>
  {
    return of_targets(inner_.forecast(imposed(scenario)));
  }

  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const
    requires Simulates<Inner, Scalar>
  {
    return paths_of_targets(inner_.simulate(horizon, options));
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const
    requires SimulatesScenario<Inner, Scalar>
  {
    return paths_of_targets(inner_.simulate(imposed(scenario), options));
  }

  [[nodiscard]] JointFit update(const Sample<Scalar>& rows) const
    requires Updates<Inner, Sample<Scalar>>
  {
    check.equal("the number of targets", rows.target_count(), targets_);
    check.equal("the number of drivers", rows.driver_count(), drivers_);
    return {inner_.update(detail::all_as_targets(rows)), targets_, drivers_};
  }

 private:
  static constexpr detail::Check check{"joint"};

  [[nodiscard]] Scenario<Scalar> imposed(const Scenario<Scalar>& scenario) const {
    Matrix<Scalar> all =
        Matrix<Scalar>::Constant(scenario.steps(), targets_ + drivers_, missing<Scalar>);
    const auto place = [&all](const std::string& name, const Matrix<Scalar>& part, Index first,
                              Index count) {
      if (part.size() > 0) {
        check.equal("the number of " + name, part.cols(), count);
        check.finite_or_missing(name, part);
        all.middleCols(first, count) = part;
      }
    };
    place("the scenario's targets", scenario.targets, 0, targets_);
    place("the scenario's drivers", scenario.drivers, targets_, drivers_);
    return {.targets = std::move(all)};
  }

  [[nodiscard]] Forecast of_targets(ForecastOf<Inner> forecast) const {
    const AnyForecast<Scalar> all(std::move(forecast));
    return static_cast<Forecast>(detail::assemble_forecast<Scalar>(
        detail::to_matrix(all.point().leftCols(targets_)), detail::marginals_of(all, targets_),
        all.point_is_median(), all.warnings()));
  }

  [[nodiscard]] Paths<Scalar> paths_of_targets(const Paths<Scalar>& all) const {
    return {all.horizon(), all.values().leftCols(targets_ * all.horizon()), all.warnings()};
  }

  Inner inner_;
  Index targets_;
  Index drivers_;
};

/// See `joint`.
template <std::copy_constructible Inner>
struct Joint {
  Inner model{};

  template <Real Scalar>
    requires Forecaster<Inner, Sample<Scalar>>
  [[nodiscard]] JointFit<FitOf<Inner, Sample<Scalar>>, Scalar> fit(
      const Sample<Scalar>& sample) const {
    return {model.fit(detail::all_as_targets(sample)), sample.target_count(),
            sample.driver_count()};
  }
};

/// Lets a model of several series, such as `Var` or `Vecm`, take the drivers as further targets,
/// and forecasts the sample's own targets. So the drivers are forecast too, unless a scenario
/// imposes them, and a transformation outside it touches only the targets.
template <std::copy_constructible Inner>
Joint<Inner> joint(Inner model) {
  return {std::move(model)};
}

}  // namespace creditcycle
