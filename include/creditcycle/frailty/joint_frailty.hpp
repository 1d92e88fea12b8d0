#pragma once

#include <creditcycle/core/concepts.hpp>
#include <creditcycle/frailty/detail/joint.hpp>
#include <creditcycle/frailty/frailty.hpp>

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

namespace creditcycle {

/// What `JointFrailty` estimates.
template <std::copy_constructible DynamicsParameters>
struct JointFrailtyParameters {
  /// Of the model of the counts.
  FrailtyParameters counts{};
  /// Of the model of the drivers and, last, the frailty.
  DynamicsParameters dynamics{};
};

/// A fitted `JointFrailty`. Its forecasts are simulated. Its coefficients, fitted values and
/// residuals are those of `counts()`.
template <SimulatesScenario DynamicsFit, LinkFunction Link, Real ScalarType = double>
class JointFrailtyFit {
 public:
  using Scalar = ScalarType;

  /// For `JointFrailty`. A forecast is made of the paths that `options` describe.
  JointFrailtyFit(FrailtyFit<double> counts, DynamicsFit dynamics, Index drivers,
                  SimulationOptions options)
      : counts_(std::move(counts)),
        dynamics_(std::move(dynamics)),
        drivers_(drivers),
        options_(options) {}

  [[nodiscard]] Record to_record() const
    requires Storable<DynamicsFit>
  {
    return Record::of_type("joint_frailty")
        .set("options", Record::fields().set("draws", options_.paths).set("seed", options_.seed))
        .set("counts", counts_)
        .set("dynamics", dynamics_);
  }
  static JointFrailtyFit from_record(const RecordView& record)
    requires Storable<DynamicsFit>
  {
    record.expect_type("joint_frailty");
    const auto counts = record["counts"].as<FrailtyFit<double>>();
    const RecordView options = record["options"];
    return {counts,
            record["dynamics"].as<DynamicsFit>(),
            counts.layout().driver_count(),
            {.paths = options["draws"].integer(1, Limits::draws), .seed = options["seed"].bits()}};
  }

  /// The model of the counts.
  [[nodiscard]] FrailtyFit<double> counts() const { return counts_; }
  /// The model of the drivers and, last, the frailty.
  [[nodiscard]] DynamicsFit dynamics() const { return dynamics_; }

  [[nodiscard]] Layout layout() const { return counts_.layout(); }
  /// Those of both parts, as `JointFrailty::from_parameters` takes them.
  [[nodiscard]] auto parameters() const
    requires requires(const DynamicsFit& fit) { fit.parameters(); }
  {
    return JointFrailtyParameters<decltype(dynamics_.parameters())>{counts_.parameters(),
                                                                    dynamics_.parameters()};
  }
  /// The intercepts, sensitivities, loadings and persistence of `counts()`.
  [[nodiscard]] Vector<Scalar> coefficients() const {
    return counts_.coefficients().cast<Scalar>();
  }
  /// Of those coefficients, of the kind that `errors` asks for.
  [[nodiscard]] Vector<Scalar> standard_errors() const {
    return counts_.standard_errors().cast<Scalar>();
  }
  /// Of those coefficients, and of that same kind.
  [[nodiscard]] Matrix<Scalar> coefficient_covariance() const {
    return counts_.coefficient_covariance().cast<Scalar>();
  }
  /// The PD at the smoothed signal, periods x cells.
  [[nodiscard]] Matrix<Scalar> fitted() const { return counts_.fitted().cast<Scalar>(); }
  /// The default rate less the fitted PD; NaN at the gaps.
  [[nodiscard]] Matrix<Scalar> residuals() const { return counts_.residuals().cast<Scalar>(); }

  /// The worse of the two parts'.
  [[nodiscard]] Status status() const {
    return (std::max)(counts_.status(), detail::status_of(dynamics_));
  }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  /// True: NaN among a scenario's drivers is free, and is forecast.
  [[nodiscard]] bool forecasts_drivers() const { return true; }

  /// That of `counts()`, with the warnings of the dynamics.
  [[nodiscard]] Summary summary() const {
    Summary result = counts_.summary();
    const Summary factors = dynamics_.summary();
    result.title += ", forecast with its drivers by: " + factors.title;
    result.status = status();
    if (!detail::frailty::is_uncertain(*state_behind(counts_).estimate)) {
      result.notes.emplace_back(
          "the dynamics take the smoothed frailty as observed, so the bands are too narrow");
    }
    result.warnings.insert(result.warnings.end(), factors.warnings.begin(), factors.warnings.end());
    return result;
  }

  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  /// The scenario's drivers condition the frailty too, and NaN among them is free.
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    const Scenario<double> future = matched(scenario);
    const Paths<double> factors = factor_paths(future, options_);
    const auto result = along(factors, future, options_).forecast();
    if (future.exposure.size() == 0) {
      return result.template cast<Scalar>();
    }
    // The PD has the same mean, without the noise of the binomial draws.
    const auto pd = along(factors, {.horizon = future.steps()}, options_).forecast();
    return result.with_mean(pd.mean()).template cast<Scalar>();
  }

  /// Joint paths of the PDs, or of the default rates where a scenario gives obligors.
  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return simulate(Scenario<Scalar>{.horizon = horizon}, options);
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    const Scenario<double> future = matched(scenario);
    return along(factor_paths(future, options), future, options).template cast<Scalar>();
  }

  /// The same estimates, forecasting from the end of `rows`. The dynamics are given each new row's
  /// filtered frailty.
  [[nodiscard]] JointFrailtyFit update(const Sample<Scalar>& rows) const
    requires Updates<DynamicsFit>
  {
    if (rows.size() == 0) {
      return *this;
    }
    const Sample<double> data =
        layout().match(detail::frailty::joint_check, rows.template cast<double>());
    const FrailtyFit<double> counts = counts_.update(data);
    const auto frailty = std::span(state_behind(counts).filtered.means).last(data.size());
    return {counts,
            dynamics_.update(detail::frailty::factor_sample(data, detail::to_vector(frailty))),
            drivers_, options_};
  }

 private:
  [[nodiscard]] Scenario<double> matched(const Scenario<Scalar>& scenario) const {
    return layout().match(detail::frailty::joint_check, scenario.template cast<double>(), true);
  }

  [[nodiscard]] Paths<double> factor_paths(const Scenario<double>& future,
                                           const SimulationOptions& options) const {
    return future.drivers.size() == 0
               ? dynamics_.simulate(future.steps(), options)
               : dynamics_.simulate(detail::frailty::factor_scenario(future, drivers_), options);
  }

  [[nodiscard]] Paths<double> along(const Paths<double>& factors, const Scenario<double>& future,
                                    const SimulationOptions& options) const {
    return detail::frailty::paths_along(state_behind(counts_), factors, future, options);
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
  /// The model of the drivers and the frailty. It must simulate under a scenario.
  Dynamics dynamics{};
  /// The model of the counts. Its loadings cannot be none.
  Frailty<Link> counts{};
  /// The paths behind a forecast.
  Index draws = 2000;
  /// Of the paths behind a forecast.
  std::uint64_t seed = 1;
  /// Turns that option on for `counts`, and for `dynamics` if they have it.
  bool parameter_uncertainty = false;
  /// Unless classical, it replaces that option of `counts`, and of `dynamics` if they have it.
  StandardErrors errors = StandardErrors::classical;
  /// If given, it replaces theirs in the same way. See `OlsOptions`.
  std::optional<Index> bandwidth{};

  template <Real Scalar>
  using Fit = JointFrailtyFit<FitOf<Dynamics>, Link, Scalar>;

  /// Throws `InputError` where either part does.
  template <Real Scalar>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample) const {
    check_options();
    const Sample<double> data = sample.template cast<double>();
    const FrailtyFit<double> panel = configured(counts).fit(data);
    return {panel,
            configured(dynamics).fit(factors(data, panel)),
            data.driver_count(),
            {.paths = draws, .seed = seed}};
  }

  /// The fit at given parameters of both parts, with no standard errors.
  template <Real Scalar, std::copy_constructible DynamicsParameters>
  [[nodiscard]] Fit<Scalar> from_parameters(
      const Sample<Scalar>& sample,
      const JointFrailtyParameters<DynamicsParameters>& parameters) const {
    check_options();
    const Sample<double> data = sample.template cast<double>();
    const FrailtyFit<double> panel = configured(counts).from_parameters(data, parameters.counts);
    return {panel,
            configured(dynamics).from_parameters(factors(data, panel), parameters.dynamics),
            data.driver_count(),
            {.paths = draws, .seed = seed}};
  }

 private:
  void check_options() const {
    const detail::Check& check = detail::frailty::joint_check;
    check.between("draws", draws, 1, Limits::draws);
    check.that(counts.loadings.kind() != CellEffects::Kind::none, "the loadings cannot be none");
  }

  template <std::copy_constructible Part>
  [[nodiscard]] Part configured(Part part) const {
    if constexpr (requires { part.parameter_uncertainty = true; }) {
      part.parameter_uncertainty = part.parameter_uncertainty || parameter_uncertainty;
    }
    if constexpr (requires { part.errors = errors; }) {
      part.errors = errors == StandardErrors::classical ? part.errors : errors;
    }
    if constexpr (requires { part.bandwidth = bandwidth; }) {
      part.bandwidth = bandwidth ? bandwidth : part.bandwidth;
    }
    return part;
  }

  static Sample<double> factors(const Sample<double>& data, const FrailtyFit<double>& panel) {
    return detail::frailty::factor_sample(data, panel.frailty().mean);
  }
};

}  // namespace creditcycle
