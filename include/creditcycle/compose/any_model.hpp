#pragma once

#include <creditcycle/compose/any_forecast.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/detail/abilities.hpp>

#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace creditcycle {

/// The fit of any forecaster. It has every ability's member; one that the model lacks throws
/// `InputError`. A scenario of no drivers and no targets counts as just its horizon.
template <Real ScalarType = double>
class AnyFit {
 public:
  using Scalar = ScalarType;

  template <class F>
    requires(!std::same_as<F, AnyFit>) && requires(const F& fit) { fit.summary(); } && Forecasts<F>
  explicit AnyFit(F fit) : fit_(std::make_shared<const Holder<F>>(std::move(fit))) {}

  /// The model's own fit, if it has this type.
  template <Forecasts F>
  [[nodiscard]] std::optional<F> as() const {
    const auto* holder = dynamic_cast<const Holder<F>*>(fit_.get());
    return holder ? std::optional<F>(holder->fit) : std::nullopt;
  }

  [[nodiscard]] Summary summary() const { return fit_->summary(); }
  [[nodiscard]] Status status() const { return fit_->status(); }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] bool accepts_scenario() const { return fit_->accepts_scenario(); }
  [[nodiscard]] bool forecasts_drivers() const { return fit_->forecasts_drivers(); }
  [[nodiscard]] double log_likelihood() const { return fit_->log_likelihood(); }

  [[nodiscard]] AnyForecast<Scalar> forecast(Index horizon) const {
    return fit_->forecast(horizon, nullptr);
  }
  [[nodiscard]] AnyForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return fit_->forecast(scenario.steps(), &scenario);
  }
  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return fit_->simulate(horizon, nullptr, options);
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return fit_->simulate(scenario.steps(), &scenario, options);
  }
  [[nodiscard]] AnyFit update(const Sample<Scalar>& rows) const { return fit_->update(rows); }

 private:
  using Future = const Scenario<Scalar>*;

  struct Interface {
    virtual ~Interface() = default;
    [[nodiscard]] virtual Summary summary() const = 0;
    [[nodiscard]] virtual Status status() const = 0;
    [[nodiscard]] virtual bool accepts_scenario() const = 0;
    [[nodiscard]] virtual bool forecasts_drivers() const = 0;
    [[nodiscard]] virtual double log_likelihood() const = 0;
    [[nodiscard]] virtual AnyForecast<Scalar> forecast(Index, Future) const = 0;
    [[nodiscard]] virtual Paths<Scalar> simulate(Index, Future, const SimulationOptions&) const = 0;
    [[nodiscard]] virtual AnyFit update(const Sample<Scalar>&) const = 0;

    [[noreturn]] void lacks(const char* ability) const {
      detail::Check("AnyFit").fail("the model '" + summary().title + "' has no " + ability);
    }
    void refuse(Future scenario) const {
      if (scenario && (scenario->drivers.size() > 0 || scenario->targets.size() > 0)) {
        lacks("use for a scenario");
      }
    }
  };

  template <Forecasts F>
  struct Holder final : Interface {
    explicit Holder(F held) : fit(std::move(held)) {}

    [[nodiscard]] Summary summary() const override { return fit.summary(); }
    [[nodiscard]] Status status() const override { return detail::status_of(fit); }
    [[nodiscard]] bool accepts_scenario() const override {
      return detail::accepts_scenario<Scalar>(fit);
    }
    [[nodiscard]] bool forecasts_drivers() const override { return detail::forecasts_drivers(fit); }
    [[nodiscard]] double log_likelihood() const override {
      if constexpr (HasLikelihood<F>) {
        return fit.log_likelihood();
      }
      this->lacks("likelihood");
    }
    [[nodiscard]] AnyForecast<Scalar> forecast(Index horizon, Future scenario) const override {
      if constexpr (AcceptsScenario<F, Scalar>) {
        if (scenario) {
          return AnyForecast<Scalar>(fit.forecast(*scenario));
        }
      }
      this->refuse(scenario);
      return AnyForecast<Scalar>(fit.forecast(horizon));
    }
    [[nodiscard]] Paths<Scalar> simulate(
        [[maybe_unused]] Index horizon, Future scenario,
        [[maybe_unused]] const SimulationOptions& options) const override {
      if constexpr (SimulatesScenario<F, Scalar>) {
        if (scenario) {
          return fit.simulate(*scenario, options);
        }
      }
      this->refuse(scenario);
      if constexpr (Simulates<F, Scalar>) {
        return fit.simulate(horizon, options);
      }
      this->lacks("paths");
    }
    [[nodiscard]] AnyFit update([[maybe_unused]] const Sample<Scalar>& rows) const override {
      if constexpr (Updates<F, Sample<Scalar>>) {
        return AnyFit(fit.update(rows));
      }
      this->lacks("update");
    }

    F fit;
  };

  std::shared_ptr<const Interface> fit_;
};

/// Any forecaster behind one type, for lists of models that are chosen at run time.
template <Real ScalarType = double>
class AnyModel {
 public:
  using Scalar = ScalarType;

  // The first test keeps `Forecaster` from asking about a wrapper's copy, which would ask this
  // again.
  template <class M>
    requires(!std::same_as<M, AnyModel>) &&
            requires(const M& model, const Sample<Scalar>& sample) { model.fit(sample); } &&
            Forecaster<M, Sample<Scalar>>
  AnyModel(M model)
      : fit_([held = std::move(model)](const Sample<Scalar>& sample,
                                       const AnyFit<Scalar>* previous) {
          using Fit = FitOf<M, Sample<Scalar>>;
          const std::optional<Fit> start = previous && WarmStarts<M, Sample<Scalar>>
                                               ? previous->template as<Fit>()
                                               : std::nullopt;
          return AnyFit<Scalar>(detail::fit_from(held, sample, start ? &*start : nullptr));
        }) {}

  [[nodiscard]] AnyFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return fit_(sample, nullptr);
  }
  /// Starts warm if the model can, and `previous` is a fit of its kind.
  [[nodiscard]] AnyFit<Scalar> fit(const Sample<Scalar>& sample,
                                   const AnyFit<Scalar>& previous) const {
    return fit_(sample, &previous);
  }

 private:
  std::function<AnyFit<Scalar>(const Sample<Scalar>&, const AnyFit<Scalar>*)> fit_;
};

}  // namespace creditcycle
