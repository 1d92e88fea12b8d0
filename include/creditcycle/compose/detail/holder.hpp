#pragma once

#include <creditcycle/compose/future.hpp>
#include <creditcycle/core/any_forecast.hpp>
#include <creditcycle/core/record_view.hpp>

#include <limits>

namespace creditcycle::detail {

/// What a fit can do, and what the models inside it want to be told.
struct Traits {
  bool forecasts = false;
  bool scenario = false;
  bool paths = false;
  /// Whether every model inside forecasts its drivers.
  bool frees = false;
  /// Whether one of them wants the drivers left free, and whether one wants them held.
  bool wants_free = false;
  bool wants_held = false;
};

/// Its address stands for the type. A constant could be merged with others by the linker.
template <Fitted F>
inline char type_tag = 0;

/// A fit that leaves `forecast` and `simulate` to `Composite`, and so takes a `Future` whole.
template <class F>
concept TakesFutures = requires(const F& fit) { fit.template forecast<F>(1); } &&
    (requires(const F& fit) { fit.template simulate<F>(1); } || !requires(const F& fit) { fit.simulate(1, {}); });

/// Any fit behind one interface. What the fit cannot do throws `InputError`.
template <Real T>
struct Erased {
  virtual ~Erased() = default;
  [[nodiscard]] virtual Summary summary() const = 0;
  [[nodiscard]] virtual Status status() const = 0;
  [[nodiscard]] virtual std::optional<Layout> layout() const = 0;
  [[nodiscard]] virtual double log_likelihood() const = 0;
  [[nodiscard]] virtual AnyForecast<T> predict(const Future<T>&) const = 0;
  [[nodiscard]] virtual Sample<T> transform(const Sample<T>&) const = 0;

  [[noreturn]] void lacks(const char* ability) const {
    Check("AnyFit").fail("the model '" + summary().title + "' has no " + ability);
  }
  /// What a model that is no composite gets; nothing if the horizon says it all.
  [[nodiscard]] std::optional<Scenario<T>> serve(const Future<T>& future) const {
    Scenario<T> own = future.scenario;
    if (!traits.frees && future.held.size() > 0) {
      own.drivers = future.held;
    }
    const bool empty = own.drivers.size() + own.targets.size() + own.exposure.size() == 0;
    return traits.scenario && (!empty || !own.periods.empty()) ? std::optional(std::move(own))
                                                               : std::nullopt;
  }

  const char* type = nullptr;
  Traits traits;
  /// The earlier rows that a transformed row needs. A transformer that does not say gets them all.
  Index lookback = (std::numeric_limits<int>::max)() / 2;
};

/// The rest of that interface. These are not virtual, as every user of a type would then compile
/// them, and most only fit and forecast.
template <Real T>
struct Extras {
  Paths<T> (*draw)(const Erased<T>&, const Future<T>&, const SimulationOptions&) = nullptr;
  std::shared_ptr<const Erased<T>> (*update)(const Erased<T>&, const Sample<T>&) = nullptr;
  Record (*to_record)(const Erased<T>&) = nullptr;
};

template <Real T, Fitted F>
struct Holder final : Erased<T> {
  explicit Holder(F held) : fit(std::move(held)) {
    this->type = &type_tag<F>;
    if constexpr (TakesFutures<F>) {
      this->traits = fit.traits();
    } else if constexpr (Forecasts<F>) {
      const bool scenario = AcceptsScenario<F, T> && accepts_scenario<T>(fit);
      const bool frees = forecasts_drivers(fit);
      this->traits = {true,  scenario,          Simulates<F, T>,
                      frees, scenario && frees, scenario && !frees};
    }
    if constexpr (requires { fit.lookback(); }) {
      this->lookback = (std::min)(this->lookback, static_cast<Index>(fit.lookback()));
    }
  }

  [[nodiscard]] Summary summary() const override { return fit.summary(); }
  [[nodiscard]] Status status() const override { return status_of(fit); }
  [[nodiscard]] std::optional<Layout> layout() const override {
    if constexpr (requires { Layout(fit.layout()); }) {
      return Layout(fit.layout());
    }
    return std::nullopt;
  }
  [[nodiscard]] double log_likelihood() const override {
    if constexpr (HasLikelihood<F>) {
      return fit.log_likelihood();
    }
    this->lacks("likelihood");
  }
  [[nodiscard]] AnyForecast<T> predict([[maybe_unused]] const Future<T>& future) const override {
    if constexpr (TakesFutures<F>) {
      return fit.predict(future);
    } else if constexpr (Forecasts<F>) {
      if constexpr (AcceptsScenario<F, T>) {
        if (const auto scenario = this->serve(future)) {
          return AnyForecast<T>(fit.forecast(*scenario));
        }
      }
      return AnyForecast<T>(fit.forecast(future.horizon()));
    }
    this->lacks("forecast");
  }
  [[nodiscard]] Sample<T> transform([[maybe_unused]] const Sample<T>& sample) const override {
    if constexpr (requires {
                    { fit.transform(sample) } -> std::same_as<Sample<T>>;
                  }) {
      return fit.transform(sample);
    }
    this->lacks("transform");
  }

  static Paths<T> draw(const Erased<T>& any, [[maybe_unused]] const Future<T>& future,
                       [[maybe_unused]] const SimulationOptions& options) {
    if constexpr (Simulates<F, T> && TakesFutures<F>) {
      return fit_in(any).draw(future, options);
    } else if constexpr (Simulates<F, T>) {
      if (const auto scenario = any.serve(future)) {
        if constexpr (SimulatesScenario<F, T>) {
          return fit_in(any).simulate(*scenario, options);
        }
        any.lacks("paths under a scenario");
      }
      return fit_in(any).simulate(future.horizon(), options);
    }
    any.lacks("paths");
  }
  static std::shared_ptr<const Erased<T>> update(const Erased<T>& any,
                                                 [[maybe_unused]] const Sample<T>& rows) {
    if constexpr (Updates<F, Sample<T>>) {
      return std::make_shared<const Holder>(fit_in(any).update(rows));
    }
    any.lacks("update");
  }
  static Record to_record(const Erased<T>& any) {
    if constexpr (Storable<F>) {
      return fit_in(any).to_record();
    }
    any.lacks("record, so it cannot be stored; its fit needs to_record() and from_record()");
  }
  static Extras<T> extras() { return {draw, update, to_record}; }
  static const F& fit_in(const Erased<T>& any) { return static_cast<const Holder&>(any).fit; }

  F fit;
};

}  // namespace creditcycle::detail
