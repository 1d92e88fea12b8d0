#pragma once

#include <creditcycle/compose/composite.hpp>
#include <creditcycle/data/detail/rescaling.hpp>

#include <numeric>

namespace creditcycle {

/// A fit to transformed targets, which answers in the original units. `inner()` is on the scale.
template <Forecasts Inner, Real Scalar = double, TargetScale S = Scale>
class TransformedFit : public Composite<TransformedFit<Inner, Scalar, S>, Scalar, Inner> {
  using Base = typename TransformedFit::Composite;
  friend Base;

 public:
  /// `sample` is in the target's units, and `inner` was fitted to what `map` made of it.
  TransformedFit(Inner inner, const Sample<Scalar>& sample, detail::Rescaling<S> map)
      : Base(std::move(inner), sample), map_(std::move(map)) {}

  /// The model's. It warns of values that were moved inside the range.
  [[nodiscard]] Summary summary() const {
    Summary whole = Base::summary();
    const std::string name = map_.scale.name();
    whole.title += " of the " + name;
    if (whole.log_likelihood) {
      *whole.log_likelihood += jacobian();
      whole.notes.push_back("the coefficients are in " + name +
                            " units, the likelihood in the target's");
    }
    if (map_.moved > 0) {
      whole.warnings.push_back("values that have no " + name +
                               " were moved inside its range: " + std::to_string(map_.moved));
    }
    return whole;
  }
  /// With the Jacobian, so that it compares with a model of the targets themselves.
  [[nodiscard]] double log_likelihood() const
    requires HasLikelihood<Inner>
  {
    return this->bare_parts()[0].log_likelihood() + jacobian();
  }

  /// In the target's units. Throws `InputError` if the mean overflows.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const std::pair<double, double> range = map_.scale.range();
    AnyForecast<Scalar> result =
        Base::predict(on_scale(future))
            .transformed([scale = map_.scale](double x) { return scale.from_signal(x); },
                         [scale = map_.scale, range](double y) {
                           return y < range.first     ? -infinity
                                  : y >= range.second ? infinity
                                                      : scale.to_signal(y);
                         });
    if (std::isinf(range.second - range.first) &&
        !(result.has_distribution() ? result.mean() : result.point()).allFinite()) {
      detail::Check(map_.scale.name())
          .fail("the mean overflows within " + std::to_string(future.horizon()) + " steps");
    }
    return result;
  }
  /// The model's paths, transformed back.
  [[nodiscard]] Paths<Scalar> draw(const Future<Scalar>& future,
                                   const SimulationOptions& options) const {
    const auto back = [&](double x) { return map_.scale.from_signal(x); };
    return Base::draw(on_scale(future), options).transformed(back);
  }

  [[nodiscard]] Record to_record() const
    requires Storable<S>
  {
    return this->record("transformed")
        .set("scale", map_.scale)
        .set("ends", map_.ends)
        .set("log_jacobian", jacobian())
        .set("moved", map_.moved);
  }

 private:
  explicit TransformedFit(const RecordView& record)
      : Base(record, "transformed"),
        map_{record["scale"].as<S>(),
             record["ends"].matrix(this->layout().target_count(), 2, RecordView::Values::any),
             {record["log_jacobian"].number(RecordView::Values::any)},
             record["moved"].integer(0)} {}

  void advance(const Sample<Scalar>& rows) {
    detail::Rescaling<S> map{map_.scale, map_.ends};
    Base::advance(detail::to_signals(map, rows));
  }
  [[nodiscard]] Future<Scalar> on_scale(Future<Scalar> future) const {
    if (Matrix<Scalar>& targets = future.scenario.targets; targets.size() > 0) {
      detail::Rescaling<S> map{map_.scale, map_.ends};
      targets = detail::to_signals<Scalar>(map, "the scenario's targets", targets, {}, {});
    }
    future.scenario.exposure = {};
    return future;
  }
  /// Over the rows that the likelihood counts: all but those that the model spent on lags.
  [[nodiscard]] double jacobian() const {
    const Index counted = Base::summary().observations;
    const Index spent =
        counted > 0 ? (std::max)(static_cast<Index>(map_.log_slopes.size()) - counted, Index{0})
                    : 0;
    return std::accumulate(map_.log_slopes.begin() + spent, map_.log_slopes.end(), 0.0);
  }

  detail::Rescaling<S> map_;
};

/// See `transformed`.
template <std::copy_constructible Inner, TargetScale S = Scale>
struct Transformed {
  Inner model{};  ///< Fitted to the signal.
  S scale{};      ///< The logit by default.

  template <Real Scalar>
  using Fit = TransformedFit<FitOf<Inner, Sample<Scalar>>, Scalar, S>;

  /// With a `previous` fit, the model inside starts warm.
  template <Real Scalar, std::same_as<Fit<Scalar>>... Previous>
    requires(sizeof...(Previous) == 0 || WarmStarts<Inner, Sample<Scalar>>)
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample, const Previous&... previous) const {
    detail::Rescaling<S> map{scale};
    const Sample<Scalar> signals = detail::to_signals(map, sample);
    return {model.fit(signals, previous.inner()...), sample, std::move(map)};
  }
};

/// Fits `model` to the target on `scale`. The mean, the quantiles and the paths come back in the
/// target's units. A value at an end of the range that has no signal moves inside: by half an
/// obligor where there are exposures, and otherwise halfway to the nearest other value of the
/// sample; the summary counts them. Throws `InputError` on a value outside the range.
template <detail::SampleForecaster Inner, TargetScale S>
Transformed<Inner, S> transformed(Inner model, S scale) {
  return {std::move(model), std::move(scale)};
}
template <detail::Unfit M, TargetScale S, detail::Class Cause = detail::Lack<M>>
void transformed(M, S) = delete;

/// On the scale log(y / (1 - y)), for rates.
template <detail::SampleForecaster Inner>
Transformed<Inner> logit(Inner model) {
  return {std::move(model), {Scale::Kind::logit}};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void logit(M) = delete;

/// On the normal quantile of y, for rates.
template <detail::SampleForecaster Inner>
Transformed<Inner> probit(Inner model) {
  return {std::move(model), {Scale::Kind::probit}};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void probit(M) = delete;

/// On log(-log(1 - y)), the logarithm of the hazard, for rates.
template <detail::SampleForecaster Inner>
Transformed<Inner> cloglog(Inner model) {
  return {std::move(model), {Scale::Kind::cloglog}};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void cloglog(M) = delete;

/// On log(y), for any target that is not negative.
template <detail::SampleForecaster Inner>
Transformed<Inner> log(Inner model) {
  return {std::move(model), {Scale::Kind::log}};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void log(M) = delete;

/// On the square root of y. A 0 stays as it is, and a negative signal comes back as 0.
template <detail::SampleForecaster Inner>
Transformed<Inner> square_root(Inner model) {
  return {std::move(model), {Scale::Kind::square_root}};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void square_root(M) = delete;

/// On (y^power - 1) / power (Box and Cox, 1964), which is log(y) at 0. Throws `InputError` on a
/// negative power, under which the forecast has no mean.
template <detail::SampleForecaster Inner>
Transformed<Inner> box_cox(Inner model, double power) {
  detail::Check("box_cox").within("the power", power, 0, 10);
  return {std::move(model),
          power == 0 ? Scale{Scale::Kind::log} : Scale{Scale::Kind::box_cox, power}};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void box_cox(M, double) = delete;

}  // namespace creditcycle
