#pragma once

#include <creditcycle/compose/detail/holder.hpp>

#include <map>
#include <tuple>

namespace creditcycle {

/// The fit of any forecaster. It has every ability's member; one that the model lacks throws
/// `InputError`. A scenario of no drivers and no targets counts as just its horizon.
template <Real ScalarType = double>
class AnyFit {
 public:
  using Scalar = ScalarType;

  /// Takes over the fit. Copies then share it.
  template <class F>
    requires(!std::derived_from<F, AnyFit>) && requires(const F& fit) { fit.summary(); } &&
            Forecasts<F>
  explicit AnyFit(F fit)
      : AnyFit(std::make_shared<const detail::Holder<Scalar, F>>(std::move(fit)),
               detail::Holder<Scalar, F>::extras()) {}
  AnyFit(std::shared_ptr<const detail::Erased<Scalar>> fit, detail::Extras<Scalar> extras)
      : fit_(std::move(fit)), extras_(extras) {}

  /// The model's own fit, if it has this type.
  template <Forecasts F>
  [[nodiscard]] std::optional<F> as() const {
    return fit_->type == &detail::type_tag<F>
               ? std::optional<F>(detail::Holder<Scalar, F>::fit_in(*fit_))
               : std::nullopt;
  }

  /// The model's own.
  [[nodiscard]] Summary summary() const { return fit_->summary(); }
  /// The model's own, or `converged` if it has none.
  [[nodiscard]] Status status() const { return fit_->status(); }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  /// Whether a scenario may give drivers or targets.
  [[nodiscard]] bool accepts_scenario() const { return fit_->traits.scenario; }
  /// Whether NaN among a scenario's drivers is free, and not a gap.
  [[nodiscard]] bool forecasts_drivers() const { return fit_->traits.frees; }
  /// Whether `simulate` works.
  [[nodiscard]] bool simulates() const { return fit_->traits.paths; }
  /// Of the sample that was fitted.
  [[nodiscard]] double log_likelihood() const { return fit_->log_likelihood(); }
  [[nodiscard]] Layout layout() const {
    if (const std::optional<Layout> own = fit_->layout()) {
      return *own;
    }
    fit_->lacks("layout");
  }

  /// The model's forecast, with names and periods if its fit has a `layout()`.
  [[nodiscard]] AnyForecast<Scalar> forecast(Index horizon) const {
    return labelled(predict(Future<Scalar>::of(horizon)));
  }
  [[nodiscard]] AnyForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return labelled(predict(matched(scenario)));
  }
  /// Its joint paths, labelled in the same way.
  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return labelled(draw(Future<Scalar>::of(horizon), options));
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return labelled(draw(matched(scenario), options));
  }
  /// The same estimates, forecasting from the end of `rows`, which follow the data.
  [[nodiscard]] AnyFit update(const Sample<Scalar>& rows) const {
    return {extras_.update(*fit_, rows), extras_};
  }

  /// How a composite asks its part for a forecast.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    admit(future);
    return fit_->predict(future);
  }
  /// How a composite asks its part for paths.
  [[nodiscard]] Paths<Scalar> draw(const Future<Scalar>& future,
                                   const SimulationOptions& options) const {
    admit(future);
    if (!simulates()) {
      fit_->lacks("paths");
    }
    return extras_.draw(*fit_, future, options);
  }

  /// The record of the model's own fit.
  [[nodiscard]] Record to_record() const { return extras_.to_record(*fit_); }
  /// Opens any forecaster that `load` knows.
  static AnyFit from_record(const RecordView& record);

  friend const detail::Erased<Scalar>& erased(const AnyFit& fit) { return *fit.fit_; }
  friend detail::Extras<Scalar>& extras_of(AnyFit& fit) { return fit.extras_; }

 private:
  void admit(const Future<Scalar>& future) const {
    if (future.assumed && !accepts_scenario()) {
      fit_->lacks("use for a scenario");
    }
  }
  [[nodiscard]] Future<Scalar> matched(const Scenario<Scalar>& scenario) const {
    const std::optional<Layout> own = fit_->layout();
    return Future<Scalar>::of(
        own ? own->match(detail::Check("forecast"), scenario, forecasts_drivers()) : scenario);
  }
  template <std::copyable Result>
  [[nodiscard]] Result labelled(Result result) const {
    const std::optional<Layout> own = fit_->layout();
    return own ? std::move(result).with_labels(own->labels()) : std::move(result);
  }

  std::shared_ptr<const detail::Erased<Scalar>> fit_;
  detail::Extras<Scalar> extras_;
};

/// Any forecaster behind one type, for lists of models that are chosen at run time.
template <Real ScalarType = double>
class AnyModel {
 public:
  using Scalar = ScalarType;

  // Not `Forecaster`, which would ask this again about the copy of a wrapper made from an AnyModel.
  /// Keeps a copy of the model.
  template <class M>
    requires(!std::same_as<M, AnyModel>) && requires(const M& model, const Sample<Scalar>& sample) {
      { model.fit(sample) } -> Forecasts;
    }
  AnyModel(M model)
      : fit_([held = std::move(model)](const Sample<Scalar>& sample,
                                       const AnyFit<Scalar>* previous) {
          using Fit = FitOf<M, Sample<Scalar>>;
          if constexpr (std::same_as<Fit, AnyFit<Scalar>>) {
            return detail::fit_from(held, sample, previous);
          } else {
            const std::optional<Fit> start = previous && WarmStarts<M, Sample<Scalar>>
                                                 ? previous->template as<Fit>()
                                                 : std::nullopt;
            return AnyFit<Scalar>(detail::fit_from(held, sample, start ? &*start : nullptr));
          }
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

namespace detail {

/// Erases any fit, a transformer's too. It has no paths, `update` or record until it is
/// `completed`.
template <Real T, Fitted F>
AnyFit<T> erase(F fit) {
  if constexpr (std::derived_from<F, AnyFit<T>>) {
    return fit;
  } else {
    return {std::make_shared<const Holder<T, F>>(std::move(fit)), {}};
  }
}

/// What `erase` made of an `F`, or a fit that is already complete, with all its members.
template <Fitted F, Real T>
AnyFit<T> completed(AnyFit<T> fit) {
  if constexpr (!std::derived_from<F, AnyFit<T>>) {
    if (extras_of(fit).draw == nullptr) {
      extras_of(fit) = Holder<T, F>::extras();
    }
  }
  return fit;
}

/// The fit that `erase` was given, which must be an `F`.
template <Fitted F, Real T>
const F& unerase(const AnyFit<T>& fit) {
  if constexpr (std::same_as<F, AnyFit<T>>) {
    return fit;  // NOLINT(bugprone-return-const-ref-from-parameter): callers own `fit`
  } else {
    return Holder<T, F>::fit_in(erased(fit));
  }
}

template <Fitted F, Real T>
AnyFit<T> open_as(const RecordView& record) {
  if constexpr (Storable<F>) {
    return completed<F>(erase<T>(F::from_record(record)));
  }
  record.fail("cannot be opened as a type that has no from_record()");
}

/// Opens the records of forecasters and transformers by the name of their type.
struct Catalog {
  template <Real T>
  using Openers = std::map<std::string, AnyFit<T> (*)(const RecordView&)>;

  template <Fitted F, Real T = double>
  void add(const std::string& type) {
    std::get<Openers<T>>(openers)[type] = open_as<F, T>;
  }

  template <Real T>
  static AnyFit<T> open(const RecordView& record) {
    record.require(record.catalog() != nullptr, "needs load() to be opened without its type");
    const auto& known = std::get<Openers<T>>(record.catalog()->openers);
    const auto found = known.find(record.type());
    record.require(found != known.end(),
                   "is of the type '" + record.type() + "', which is no known model");
    return found->second(record);
  }

  std::tuple<Openers<double>, Openers<float>> openers;
};

}  // namespace detail

template <Real Scalar>
AnyFit<Scalar> AnyFit<Scalar>::from_record(const RecordView& record) {
  AnyFit fit = detail::Catalog::open<Scalar>(record);
  record.require(fit.fit_->traits.forecasts,
                 "is of the type '" + record.type() + "', and does not forecast");
  return fit;
}

}  // namespace creditcycle
