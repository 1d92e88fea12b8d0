#pragma once

#include <creditcycle/core/concepts.hpp>
#include <creditcycle/frailty/frailty.hpp>

#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

namespace detail::frailty {

/// The drivers and then the smoothed frailty, as targets.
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
  Check("JointFrailty")
      .equal("the number of the scenario's drivers", scenario.drivers.cols(), drivers);
  Matrix<T> imposed = Matrix<T>::Constant(scenario.steps(), drivers + 1, missing<T>);
  imposed.leftCols(drivers) = scenario.drivers;
  return {.targets = std::move(imposed)};
}

/// The cells' PDs along paths of the factors, or their default rates where there are obligors.
template <Real T>
Paths<T> paths_along(const Density<T>& density, const FrailtyParameters& parameters,
                     const Paths<T>& factors, const Scenario<T>& scenario,
                     const SimulationOptions& options) {
  constexpr Check check("JointFrailty");
  const Index steps = factors.horizon();
  const Index drivers = factors.target_count() - 1;
  const Matrix<T> obligors = future_obligors(check, scenario, parameters.loadings.size());
  check_simulation(check, options, steps, obligors.cols());
  Matrix<T> values(factors.size(), obligors.size());
  for (Index path = 0; path < factors.size(); ++path) {
    const Matrix<T> future = factors.path(path);
    Matrix<T> signal = fixed_signal<T>(check, parameters, future.leftCols(drivers));
    for (Index j = 0; j < signal.cols(); ++j) {
      add_scaled(parameters.loadings(j), column(future, drivers), column(signal, j));
    }
    Random random(derive_seed(options.seed, 1), options.first + path);
    for (Index i = 0; i < signal.size(); ++i) {
      values(path, i) = draw_rate(random, density.probability(signal(i)), obligors(i));
    }
  }
  return {steps, std::move(values), factors.warnings()};
}

CREDITCYCLE_INSTANCE(Sample<double> factor_sample(const Sample<double>&, const Vector<double>&));
CREDITCYCLE_INSTANCE(Scenario<double> factor_scenario(const Scenario<double>&, Index));
CREDITCYCLE_INSTANCE(Paths<double> paths_along(const Density<double>&, const FrailtyParameters&,
                                               const Paths<double>&, const Scenario<double>&,
                                               const SimulationOptions&));

}  // namespace detail::frailty

/// A fitted `JointFrailty`. Its forecasts are simulated.
template <SimulatesScenario DynamicsFit, LinkFunction Link, Real ScalarType = double>
class JointFrailtyFit {
 public:
  using Scalar = ScalarType;

  JointFrailtyFit(FrailtyFit<double> counts, DynamicsFit dynamics, Index drivers,
                  SimulationOptions options)
      : counts_(std::move(counts)),
        dynamics_(std::move(dynamics)),
        drivers_(drivers),
        options_(options) {}

  /// The model of the counts.
  [[nodiscard]] FrailtyFit<double> counts() const { return counts_; }
  /// The model of the drivers and, last, the frailty.
  [[nodiscard]] DynamicsFit dynamics() const { return dynamics_; }

  [[nodiscard]] Status status() const {
    return (std::max)(counts_.status(), detail::status_of(dynamics_));
  }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] bool forecasts_drivers() const { return true; }

  [[nodiscard]] Summary summary() const {
    Summary result = counts_.summary();
    const Summary factors = dynamics_.summary();
    result.title += ", forecast with its drivers by: " + factors.title;
    result.status = status();
    result.notes.emplace_back(
        "the dynamics take the smoothed frailty as observed, so the bands are too narrow");
    result.warnings.insert(result.warnings.end(), factors.warnings.begin(), factors.warnings.end());
    return result;
  }

  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  /// The scenario's drivers condition the frailty too, and NaN among them is free.
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    const Scenario<double> future = scenario.template cast<double>();
    const Paths<double> factors = factor_paths(future, options_);
    const auto result = along(factors, future, options_).forecast();
    if (future.exposure.size() == 0) {
      return result.template cast<Scalar>();
    }
    // The PD has the same mean, without the noise of the binomial draws.
    const auto pd = along(factors, {.horizon = future.steps()}, options_).forecast();
    return result.with_mean(pd.mean()).template cast<Scalar>();
  }

  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return simulate(Scenario<Scalar>{.horizon = horizon}, options);
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    const Scenario<double> future = scenario.template cast<double>();
    return along(factor_paths(future, options), future, options).template cast<Scalar>();
  }

 private:
  [[nodiscard]] Paths<double> factor_paths(const Scenario<double>& future,
                                           const SimulationOptions& options) const {
    return future.drivers.size() == 0
               ? dynamics_.simulate(future.steps(), options)
               : dynamics_.simulate(detail::frailty::factor_scenario(future, drivers_), options);
  }

  [[nodiscard]] Paths<double> along(const Paths<double>& factors, const Scenario<double>& future,
                                    const SimulationOptions& options) const {
    return detail::frailty::paths_along(detail::binomial::density_of<Link>(), counts_.parameters(),
                                        factors, future, options);
  }

  FrailtyFit<double> counts_;
  DynamicsFit dynamics_;
  Index drivers_;
  SimulationOptions options_;
};

/// Section 5.4 of Koopman, Lucas and Schwaab (2008): fits `counts`, then forecasts the drivers and
/// the smoothed frailty together by `dynamics`, such as `Var`, so that each can lead the other.
template <Forecaster Dynamics, LinkFunction Link = Logit>
  requires SimulatesScenario<FitOf<Dynamics>>
struct JointFrailty {
  Dynamics dynamics{};
  Frailty<Link> counts{};
  /// The paths behind a forecast.
  Index draws = 2000;
  std::uint64_t seed = 1;

  template <Real Scalar>
  [[nodiscard]] JointFrailtyFit<FitOf<Dynamics>, Link, Scalar> fit(
      const Sample<Scalar>& sample) const {
    constexpr detail::Check check("JointFrailty");
    check.between("draws", draws, 1, Limits::draws);
    check.that(counts.loadings.kind() != CellEffects::Kind::none, "the loadings cannot be none");
    const Sample<double> data = sample.template cast<double>();
    FrailtyFit<double> panel = counts.fit(data);
    auto factors = dynamics.fit(detail::frailty::factor_sample(data, panel.frailty().mean));
    return {
        std::move(panel), std::move(factors), data.driver_count(), {.paths = draws, .seed = seed}};
  }
};

}  // namespace creditcycle
