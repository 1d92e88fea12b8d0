#pragma once

#include <creditcycle/compose/composite.hpp>
#include <creditcycle/compose/detail/history.hpp>

namespace creditcycle {

/// A fitted `transformer | model`, with the model's abilities and its type of forecast. Scenarios
/// and new rows hold the raw drivers, and `inner()` is the fit to the transformed sample.
template <Fitted First, Fitted Inner, Real Scalar = double>
class PipeFit : public Composite<PipeFit<First, Inner, Scalar>, Scalar, Inner> {
  using Base = typename PipeFit::Composite;
  friend Base;

 public:
  /// The model's own type of forecast.
  using Forecast = ForecastOf<std::conditional_t<Forecasts<Inner>, Inner, AnyFit<Scalar>>>;
  /// A model that takes drivers gives paths only if they can follow those drivers.
  static constexpr Abilities keeps{.paths = SimulatesScenario<Inner, Scalar> ||
                                            !AcceptsScenario<Inner, Scalar>};

  /// `raw` is the sample before it was transformed.
  PipeFit(First transformer, Inner inner, const Sample<Scalar>& raw)
      : Base(std::move(inner), raw),
        first_(detail::erase<Scalar>(std::move(transformer))),
        past_(recent(raw)) {}

  /// The transformer's fit.
  [[nodiscard]] First transformer() const { return detail::unerase<First>(first_); }
  /// The worse of the transformer's and the model's.
  [[nodiscard]] Status status() const { return (std::max)(first_.status(), Base::status()); }
  /// The model's, with the transformer's title, notes and warnings.
  [[nodiscard]] Summary summary() const {
    const Summary first = first_.summary();
    Summary whole = Base::summary();
    whole.title = first.title + " | " + whole.title;
    whole.status = status();
    detail::add_once(whole.notes, first.notes);
    detail::add_once(whole.warnings, first.warnings);
    return whole;
  }

  /// Throws `InputError` if the transformer would mix free drivers with others.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    bool filled_in = false;
    AnyForecast<Scalar> result = Base::predict(through(future, filled_in));
    return filled_in ? result.with_warning(gaps) : std::move(result);
  }
  /// The model's paths, along the same transformed drivers.
  [[nodiscard]] Paths<Scalar> draw(const Future<Scalar>& future,
                                   const SimulationOptions& options) const {
    bool filled_in = false;
    Paths<Scalar> paths = Base::draw(through(future, filled_in), options);
    return filled_in ? paths.with_warning(gaps) : std::move(paths);
  }

  /// Two transformers make one.
  [[nodiscard]] Sample<Scalar> transform(const Sample<Scalar>& sample) const
    requires requires(const Inner& inner) { inner.transform(sample); }
  {
    return erased(this->bare_parts()[0]).transform(erased(first_).transform(sample));
  }
  /// The earlier rows that a row needs to pass through both transformers.
  [[nodiscard]] Index lookback() const {
    return erased(first_).lookback + erased(this->bare_parts()[0]).lookback;
  }

  [[nodiscard]] Record to_record() const {
    return this->record("pipe")
        .set("transformer", detail::completed<First>(first_))
        .set("last_rows", detail::sample_record(past_));
  }

 private:
  static constexpr const char* gaps =
      "the scenario has gaps among its drivers, which the transformer filled in from the others";

  explicit PipeFit(const RecordView& record)
      : Base(record, "pipe"),
        first_(detail::open_as<First, Scalar>(record["transformer"])),
        past_(detail::read_sample<Scalar>(record["last_rows"])) {
    record["last_rows"].require(past_.size() > 0, "must hold a row");
  }

  void advance(const Sample<Scalar>& rows) {
    const Sample<Scalar> raw = detail::reshape::append(detail::history::check, past_, rows);
    Base::advance(detail::history::last(first_, raw, rows.size()));
    past_ = recent(raw);
  }
  [[nodiscard]] Sample<Scalar> recent(const Sample<Scalar>& raw) const {
    return detail::reshape::tail(raw, (std::max)(erased(first_).lookback, Index{1}));
  }
  [[nodiscard]] Future<Scalar> through(const Future<Scalar>& future, bool& filled_in) const {
    return detail::history::through(first_, erased(this->bare_parts()[0]).traits, past_,
                                    this->layout().labels(), future, filled_in);
  }

  AnyFit<Scalar> first_;
  Sample<Scalar> past_;
};

/// See `operator|`.
template <std::copy_constructible First, std::copy_constructible Inner>
struct Pipe {
  First transformer{};  ///< Fitted first, to the raw sample.
  Inner model{};        ///< Fitted to what that gives.

  template <Real Scalar>
  using Fit = PipeFit<FitOf<First, Sample<Scalar>>, FitOf<Inner, Sample<Scalar>>, Scalar>;

  /// With a `previous` fit, the model inside starts warm.
  template <Real Scalar, std::same_as<Fit<Scalar>>... Previous>
    requires Transformer<First, Sample<Scalar>> &&
             (sizeof...(Previous) == 0 || WarmStarts<Inner, Sample<Scalar>>)
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample, const Previous&... previous) const {
    const auto first = transformer.fit(sample);
    return {first, model.fit(first.transform(sample), previous.inner()...), sample};
  }
};

/// Fits the transformer on the model's own rows, and the model on the result. To forecast, it
/// appends the raw future drivers to the raw history, transforms the whole, and hands the tail to
/// the model.
template <detail::HasFit First, class Inner>
  requires Transformer<First, detail::DataOf<First>> &&
           (Model<Inner> || Model<Inner, Sample<float>>)
Pipe<First, Inner> operator|(First transformer, Inner model) {
  return {std::move(transformer), std::move(model)};
}
template <detail::HasFit First, detail::HasFit Inner,
          detail::Class Cause =
              std::conditional_t<Transformer<First, detail::DataOf<First>>, detail::Lack<Inner>,
                                 detail::Transformer_must_come_first_as_in_Lag_then_model>>
  requires(!Transformer<First, detail::DataOf<First>> || !Model<Inner, detail::DataOf<Inner>>)
void operator|(First, Inner) = delete;

}  // namespace creditcycle

// So that two types of a user's own can be piped. It takes nothing that has no fit(sample).
using creditcycle::operator|;
