#pragma once

#include <creditcycle/compose/any_forecast.hpp>
#include <creditcycle/compose/detail/assemble.hpp>
#include <creditcycle/compose/detail/summaries.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/detail/abilities.hpp>
#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace creditcycle {

struct WithDriversOptions {
  /// The drivers' paths that a forecast mixes over.
  Index draws = 1000;
  std::uint64_t seed = 1;
};

namespace detail {

template <Real T>
Sample<T> drivers_as_targets(const Sample<T>& sample) {
  Check("with_drivers").that(sample.driver_count() > 0, "there are no drivers; one is needed");
  return Sample<T>(sample.drivers())
      .with_names(sample.driver_names())
      .with_periods(sample.periods());
}

}  // namespace detail

/// A fit of the targets given the drivers, and a fit of the drivers.
template <Forecasts DriverFit, Forecasts Inner, Real Scalar = double>
  requires AcceptsScenario<Inner, Scalar>
class WithDriversFit {
 public:
  using Forecast = detail::CommonForecast<Scalar, Inner>;

  WithDriversFit(DriverFit drivers, Inner inner, Index driver_count,
                 const WithDriversOptions& options)
      : drivers_(std::move(drivers)),
        inner_(std::move(inner)),
        driver_count_(driver_count),
        options_(options) {}

  [[nodiscard]] const DriverFit& drivers() const& { return drivers_; }
  [[nodiscard]] DriverFit drivers() const&& { return drivers_; }
  [[nodiscard]] const Inner& inner() const& { return inner_; }
  [[nodiscard]] Inner inner() const&& { return inner_; }
  [[nodiscard]] Status status() const {
    return (std::max)(detail::status_of(drivers_), detail::status_of(inner_));
  }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] bool forecasts_drivers() const { return true; }
  [[nodiscard]] bool accepts_scenario() const { return detail::accepts_scenario<Scalar>(inner_); }

  /// That of the targets' model, with the warnings of both.
  [[nodiscard]] Summary summary() const {
    Summary summary = inner_.summary();
    const Summary of_drivers = drivers_.summary();
    summary.title += ", with drivers from " + of_drivers.title;
    summary.status = status();
    detail::add_once(summary.warnings, of_drivers.warnings, "Drivers: ");
    return summary;
  }

  [[nodiscard]] Forecast forecast(Index horizon) const {
    check.horizon(horizon);
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  /// The scenario's drivers that are not NaN are imposed on the drivers' model. Targets can be
  /// imposed only together with every driver.
  [[nodiscard]] Forecast forecast(const Scenario<Scalar>& scenario) const {
    if (fixes_drivers(scenario)) {
      return mix(scenario, single_path(scenario.drivers, {}));
    }
    if constexpr (Simulates<DriverFit, Scalar>) {
      return mix(scenario, centred_paths(scenario));
    } else {
      return mix(scenario, single_path(detail::to_matrix<Scalar>(of_drivers(scenario).point()),
                                       {"The drivers are plug-in values: their model gives no "
                                        "paths, so their uncertainty is left out."}));
    }
  }

  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const
    requires Simulates<DriverFit, Scalar> && SimulatesScenario<Inner, Scalar>
  {
    check.horizon(horizon);
    return simulate(Scenario<Scalar>{.horizon = horizon}, options);
  }
  /// Each path of the targets follows its own path of the drivers.
  [[nodiscard]] Paths<Scalar> simulate(Scenario<Scalar> scenario,
                                       const SimulationOptions& options = {}) const
    requires Simulates<DriverFit, Scalar> && SimulatesScenario<Inner, Scalar>
  {
    if (fixes_drivers(scenario)) {
      return inner_.simulate(scenario, options);
    }
    const Paths<Scalar> futures = driver_paths(scenario, options);
    std::vector<std::string> warnings = futures.warnings();
    Matrix<Scalar> values;
    for (Index i = 0; i < futures.size(); ++i) {
      scenario.drivers = futures.path(i);
      const Paths<Scalar> one =
          inner_.simulate(scenario, {.paths = 1, .seed = options.seed, .first = options.first + i});
      detail::check_simulation(check, options, one.horizon(), one.target_count());
      values.resize(futures.size(), one.values().cols());
      values.row(i) = one.values();
      detail::add_once(warnings, one.warnings());
    }
    return {futures.horizon(), std::move(values), std::move(warnings)};
  }

  [[nodiscard]] WithDriversFit update(const Sample<Scalar>& rows) const
    requires Updates<DriverFit, Sample<Scalar>> && Updates<Inner, Sample<Scalar>>
  {
    return {drivers_.update(detail::drivers_as_targets(rows)), inner_.update(rows), driver_count_,
            options_};
  }

 private:
  static constexpr detail::Check check{"with_drivers"};

  /// Checks the scenario, and says whether it leaves the drivers' model nothing to forecast.
  [[nodiscard]] bool fixes_drivers(const Scenario<Scalar>& scenario) const {
    check.horizon(scenario.steps());
    if (scenario.drivers.size() > 0) {
      check.equal("the number of the scenario's drivers", scenario.drivers.cols(), driver_count_);
      check.finite_or_missing("the scenario's drivers", scenario.drivers);
      if (scenario.drivers.allFinite()) {
        return true;
      }
    }
    // An imposed target would be evidence about the free drivers, which their model cannot hear.
    check.that(scenario.targets.array().isNaN().all(),
               "a target is imposed while drivers are free; impose them all, or use joint");
    return false;
  }

  static void refuse_some_drivers(const Scenario<Scalar>& scenario) {
    check.that(scenario.drivers.array().isNaN().all(),
               "the drivers' model takes no scenario; impose every driver or none");
  }

  [[nodiscard]] auto of_drivers(const Scenario<Scalar>& scenario) const {
    if constexpr (AcceptsScenario<DriverFit, Scalar>) {
      return drivers_.forecast(
          Scenario<Scalar>{.targets = scenario.drivers, .horizon = scenario.steps()});
    } else {
      refuse_some_drivers(scenario);
      return drivers_.forecast(scenario.steps());
    }
  }

  [[nodiscard]] Paths<Scalar> driver_paths(const Scenario<Scalar>& scenario,
                                           SimulationOptions options) const {
    options.seed = detail::derive_seed(options.seed, 0x647269766572ULL);
    if constexpr (SimulatesScenario<DriverFit, Scalar>) {
      return drivers_.simulate(
          Scenario<Scalar>{.targets = scenario.drivers, .horizon = scenario.steps()}, options);
    } else {
      refuse_some_drivers(scenario);
      return drivers_.simulate(scenario.steps(), options);
    }
  }

  /// Paths shifted to the drivers' exact mean, which so carries no simulation error into the mean
  /// of a linear model.
  [[nodiscard]] Paths<Scalar> centred_paths(const Scenario<Scalar>& scenario) const {
    const Paths<Scalar> paths =
        driver_paths(scenario, {.paths = options_.draws, .seed = options_.seed});
    Matrix<Scalar> values = paths.values();
    if (const auto exact = of_drivers(scenario); !detail::point_is_median(exact)) {
      const Matrix<Scalar> mean = detail::to_matrix<Scalar>(exact.point());
      for (Index j = 0; j < values.cols(); ++j) {
        values.col(j).array() -= (values.col(j).array() - mean(j)).mean();
      }
    }
    return {paths.horizon(), std::move(values), paths.warnings()};
  }

  static Paths<Scalar> single_path(const Matrix<Scalar>& path, std::vector<std::string> warnings) {
    return {path.rows(), Matrix<Scalar>::Map(path.data(), 1, path.size()), std::move(warnings)};
  }

  /// The equal mixture of the forecasts that follow each of the drivers' `futures`.
  [[nodiscard]] Forecast mix(Scenario<Scalar> scenario, const Paths<Scalar>& futures) const {
    std::vector<std::string> warnings = futures.warnings();
    std::vector<std::vector<Distribution>> parts;
    Matrix<double> mean;
    bool medians = false;
    for (Index i = 0; i < futures.size(); ++i) {
      scenario.drivers = futures.path(i);
      const AnyForecast<Scalar> given(inner_.forecast(scenario));
      const std::vector<Distribution> marginals = detail::marginals_of(given, given.target_count());
      if (i == 0) {
        check.size("draws x horizon x targets",
                   {futures.size(), given.horizon(), given.target_count()});
        mean.setZero(given.horizon(), given.target_count());
        parts.resize(marginals.size());
        medians = given.point_is_median();
      }
      mean += detail::to_matrix(given.point()) / static_cast<double>(futures.size());
      detail::add_once(warnings, given.warnings());
      for (std::size_t j = 0; j < parts.size(); ++j) {
        parts[j].push_back(marginals.at(j));
      }
    }
    std::vector<Distribution> mixtures;
    mixtures.reserve(parts.size());
    for (const std::vector<Distribution>& part : parts) {
      mixtures.push_back(part.size() == 1
                             ? part.front()
                             : Distribution::mixture(std::vector<double>(part.size(), 1), part));
    }
    return static_cast<Forecast>(detail::assemble_forecast<Scalar>(
        std::move(mean), std::move(mixtures), medians, std::move(warnings)));
  }

  DriverFit drivers_;
  Inner inner_;
  Index driver_count_;
  WithDriversOptions options_;
};

/// See `with_drivers`.
template <std::copy_constructible DriverModel, std::copy_constructible Inner>
struct WithDrivers {
  DriverModel drivers{};
  Inner model{};
  WithDriversOptions options{};

  template <Real Scalar>
    requires Forecaster<DriverModel, Sample<Scalar>> && Forecaster<Inner, Sample<Scalar>>
  using Fit =
      WithDriversFit<FitOf<DriverModel, Sample<Scalar>>, FitOf<Inner, Sample<Scalar>>, Scalar>;

  template <Real Scalar>
    requires Forecaster<DriverModel, Sample<Scalar>> && Forecaster<Inner, Sample<Scalar>> &&
             AcceptsScenario<FitOf<Inner, Sample<Scalar>>, Scalar>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample) const {
    return {fit_drivers(sample), model.fit(sample), sample.driver_count(), options};
  }

  template <Real Scalar>
    requires WarmStarts<Inner, Sample<Scalar>>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample,
                                const std::type_identity_t<Fit<Scalar>>& previous) const {
    return {fit_drivers(sample), model.fit(sample, previous.inner()), sample.driver_count(),
            options};
  }

 private:
  template <Real Scalar>
  [[nodiscard]] auto fit_drivers(const Sample<Scalar>& sample) const {
    detail::Check("with_drivers").between("draws", options.draws, 1, Limits::draws);
    return drivers.fit(detail::drivers_as_targets(sample));
  }
};

/// Forecasts the drivers with `drivers`, such as a `Var`, and the targets with `model` along their
/// joint paths, so that the drivers' uncertainty counts. The forecast is the mixture over those
/// paths. The targets do not feed back into the drivers; `joint` lets them.
template <std::copy_constructible DriverModel, std::copy_constructible Inner>
WithDrivers<DriverModel, Inner> with_drivers(DriverModel drivers, Inner model,
                                             const WithDriversOptions& options = {}) {
  return {std::move(drivers), std::move(model), options};
}

}  // namespace creditcycle
