#pragma once

#include <creditcycle/compose/any_forecast.hpp>
#include <creditcycle/compose/detail/scale.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/detail/abilities.hpp>

#include <algorithm>
#include <concepts>
#include <memory>
#include <numeric>
#include <string>
#include <type_traits>
#include <utility>

namespace creditcycle {

/// A fit to transformed targets, which answers in the original units.
template <Forecasts Inner, Real ScalarType = double>
class TransformedFit {
 public:
  using Scalar = ScalarType;
  using Forecast = detail::CommonForecast<Scalar, Inner>;

  TransformedFit(Inner inner, detail::scale::Map map)
      : inner_(std::make_shared<const Inner>(std::move(inner))),
        estimated_(inner_),
        estimated_rows_(std::ssize(map.log_slopes)),
        map_(std::move(map)) {}

  /// The fit on the transformed scale.
  [[nodiscard]] Inner inner() const { return *inner_; }
  [[nodiscard]] Status status() const { return detail::status_of(*inner_); }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] bool forecasts_drivers() const { return detail::forecasts_drivers(*inner_); }
  [[nodiscard]] bool accepts_scenario() const { return detail::accepts_scenario<Scalar>(*inner_); }

  [[nodiscard]] Summary summary() const {
    Summary whole = inner_->summary();
    const std::string name = map_.scale.name;
    whole.title += " of the " + name;
    if (whole.log_likelihood) {
      *whole.log_likelihood += jacobian(whole.observations);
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
    return inner_->log_likelihood() + jacobian(inner_->summary().observations);
  }

  [[nodiscard]] Forecast forecast(Index horizon) const {
    return back(AnyForecast<Scalar>(inner_->forecast(horizon)));
  }
  [[nodiscard]] Forecast forecast(const Scenario<Scalar>& scenario) const
    requires AcceptsScenario<Inner, Scalar>
  {
    return back(AnyForecast<Scalar>(inner_->forecast(detail::scale::to_signals(map_, scenario))));
  }

  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const
    requires Simulates<Inner, Scalar>
  {
    return back(inner_->simulate(horizon, options));
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const
    requires SimulatesScenario<Inner, Scalar>
  {
    return back(inner_->simulate(detail::scale::to_signals(map_, scenario), options));
  }

  [[nodiscard]] TransformedFit update(const Sample<Scalar>& rows) const
    requires Updates<Inner, Sample<Scalar>>
  {
    TransformedFit next = *this;
    next.inner_ =
        std::make_shared<const Inner>(inner_->update(detail::scale::to_signals(next.map_, rows)));
    return next;
  }

 private:
  [[nodiscard]] Forecast back(const AnyForecast<Scalar>& signals) const {
    return static_cast<Forecast>(detail::scale::from_signals(map_.scale, signals));
  }
  [[nodiscard]] Paths<Scalar> back(const Paths<Scalar>& signals) const {
    return {signals.horizon(), detail::scale::from_signals(map_.scale, signals.values()),
            signals.warnings()};
  }

  /// Over the rows that the likelihood counts: all but those that the model spent on lags.
  [[nodiscard]] double jacobian(Index observations) const {
    const Index counted = estimated_->summary().observations;
    const Index first = counted > 0 ? (std::max)(estimated_rows_ - counted, Index{0}) : 0;
    const Index rows = std::ssize(map_.log_slopes);
    const Index end = observations > 0 ? (std::min)(first + observations, rows) : rows;
    return std::accumulate(map_.log_slopes.begin() + first, map_.log_slopes.begin() + end, 0.0);
  }

  std::shared_ptr<const Inner> inner_;
  std::shared_ptr<const Inner> estimated_;  ///< before any update
  Index estimated_rows_;
  detail::scale::Map map_;
};

/// See `logit`, `probit` and `log`.
template <std::copy_constructible Inner>
struct Transformed {
  Inner model{};
  detail::scale::Scale scale = detail::scale::logit;

  template <Real Scalar>
    requires Forecaster<Inner, Sample<Scalar>>
  using Fit = TransformedFit<FitOf<Inner, Sample<Scalar>>, Scalar>;

  template <Real Scalar>
    requires Forecaster<Inner, Sample<Scalar>>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample) const {
    return fit_from<Scalar>(sample, nullptr);
  }

  template <Real Scalar>
    requires Forecaster<Inner, Sample<Scalar>> && WarmStarts<Inner, Sample<Scalar>>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample,
                                const std::type_identity_t<Fit<Scalar>>& previous) const {
    const auto start = previous.inner();
    return fit_from<Scalar>(sample, &start);
  }

 private:
  template <Real Scalar>
  Fit<Scalar> fit_from(const Sample<Scalar>& sample,
                       const FitOf<Inner, Sample<Scalar>>* start) const {
    detail::scale::Map map = detail::scale::map_of(scale, sample);
    const Sample<Scalar> signals = detail::scale::to_signals(map, sample);
    return {detail::fit_from(model, signals, start), std::move(map)};
  }
};

/// Fits `model` to log(y / (1 - y)). The mean, the quantiles and the paths come back as rates. A
/// rate of exactly 0 or 1 moves inside by half an obligor where there are exposures, and otherwise
/// halfway to the nearest other rate of the sample; the summary counts them. Throws `InputError` on
/// a rate outside [0, 1].
template <detail::SampleForecaster Inner>
Transformed<Inner> logit(Inner model) {
  return {std::move(model), detail::scale::logit};
}

/// As `logit`, with the normal quantile of y.
template <detail::SampleForecaster Inner>
Transformed<Inner> probit(Inner model) {
  return {std::move(model), detail::scale::probit};
}

/// As `logit`, with log(y), for any target that is not negative.
template <detail::SampleForecaster Inner>
Transformed<Inner> log(Inner model) {
  return {std::move(model), detail::scale::log};
}

}  // namespace creditcycle
