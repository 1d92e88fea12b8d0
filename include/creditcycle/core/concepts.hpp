#pragma once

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

/// Rows that can be counted, and cut by `rows(first, count)`.
template <class D>
concept Dataset = std::copyable<D> && requires(const D& data, Index index) {
  { data.size() } -> std::convertible_to<Index>;
  { data.rows(index, index) } -> std::same_as<D>;
};

/// A dataset that tells `backtest` what was known when. An origin is the first row to be forecast.
template <class D>
concept Backtestable = Dataset<D> && requires(const D& data, Index origin, Index step) {
  // How many of the leading rows were complete by then.
  { data.known_rows(origin) } -> std::convertible_to<Index>;
  // What came true at a step, counted from 1: a value for each column of the forecast.
  { data.actual(origin, step) } -> Dense;
  // What was known of the next steps.
  { data.known_future(origin, step) } -> std::same_as<Scenario<typename D::Scalar>>;
};

// What a fit or a forecast can do.

/// A copyable result with a `summary()`.
template <class F>
concept Fitted = std::copy_constructible<F> && requires(const F& fit) {
  { fit.summary() } -> std::convertible_to<Summary>;
};

/// A forecast whose `point()` is horizon x targets.
template <class F>
concept HasPoint = requires(const F& forecast) {
  { forecast.point() } -> Dense;
};

/// A forecast that also gives `quantile(level)`, in the same shape.
template <class F>
concept HasQuantiles = HasPoint<F> && requires(const F& forecast, double level) {
  { forecast.quantile(level) } -> Dense;
};

/// A forecast that also gives `distribution(step, target)`.
template <class F>
concept HasDistribution = HasQuantiles<F> && requires(const F& forecast, Index index) {
  { forecast.distribution(index, index) } -> std::same_as<Distribution>;
};

/// A fit with `forecast(horizon)`.
template <class F>
concept Forecasts = Fitted<F> && requires(const F& fit, Index horizon) {
  { fit.forecast(horizon) } -> HasPoint;
};

/// A fit that also forecasts under a `Scenario`.
template <class F, class Scalar = double>
concept AcceptsScenario = Forecasts<F> && requires(const F& fit, const Scenario<Scalar>& scenario) {
  { fit.forecast(scenario) } -> HasPoint;
};

/// A fit whose `simulate(horizon, options)` gives joint `Paths`.
template <class F, class Scalar = double>
concept Simulates = requires(const F& fit, Index horizon, const SimulationOptions& options) {
  { fit.simulate(horizon, options) } -> std::same_as<Paths<Scalar>>;
};

/// A fit that also gives them under a `Scenario`.
template <class F, class Scalar = double>
concept SimulatesScenario =
    Simulates<F, Scalar> &&
    requires(const F& fit, const Scenario<Scalar>& scenario, const SimulationOptions& options) {
      { fit.simulate(scenario, options) } -> std::same_as<Paths<Scalar>>;
    };

/// A fit with a `log_likelihood()` of its sample.
template <class F>
concept HasLikelihood = requires(const F& fit) {
  { fit.log_likelihood() } -> std::convertible_to<double>;
};

/// `update(rows)` takes the rows that follow the fit's own, and keeps its parameters.
template <class F, class D = Sample<>>
concept Updates = requires(const F& fit, const D& rows) {
  { fit.update(rows) } -> std::same_as<F>;
};

// What a model is.

/// Copyable options, whose const `fit(data)` gives a fit with a summary.
template <class M, class D = Sample<>>
concept Model =
    Dataset<D> && std::copy_constructible<M> && requires(const M& model, const D& data) {
      { model.fit(data) } -> Fitted;
    };

/// The type of a model's fit to data of the type `D`.
template <class M, class D = Sample<>>
  requires Model<M, D>
using FitOf = decltype(std::declval<const M&>().fit(std::declval<const D&>()));

/// The type of a fit's forecast.
template <Forecasts F>
using ForecastOf = decltype(std::declval<const F&>().forecast(Index{}));

/// A model whose fit forecasts.
template <class M, class D = Sample<>>
concept Forecaster = Model<M, D> && Forecasts<FitOf<M, D>>;

/// Its fit changes the drivers, and may drop leading rows. Row t may depend on no later row.
template <class M, class D = Sample<>>
concept Transformer = Model<M, D> && requires(const FitOf<M, D>& fit, const D& data) {
  { fit.transform(data) } -> std::same_as<D>;
};

/// `fit(data, previous)` may start from the fit of a neighbouring window.
template <class M, class D = Sample<>>
concept WarmStarts =
    Model<M, D> && requires(const M& model, const D& data, const FitOf<M, D>& previous) {
      { model.fit(data, previous) } -> std::same_as<FitOf<M, D>>;
    };

namespace detail {

// Optional members, with what their absence means.

template <Fitted F>
Status status_of(const F& fit) {
  if constexpr (requires { fit.status(); }) {
    return fit.status();
  } else {
    return Status::converged;
  }
}

/// Whether the fit forecasts its own drivers, and so takes NaN among a scenario's as free.
template <Fitted F>
bool forecasts_drivers(const F& fit) {
  if constexpr (requires { fit.forecasts_drivers(); }) {
    return fit.forecasts_drivers();
  } else {
    return false;
  }
}

template <HasPoint F>
std::vector<std::string> warnings_of(const F& forecast) {
  if constexpr (requires { forecast.warnings(); }) {
    return forecast.warnings();
  } else {
    return {};
  }
}

template <HasPoint F>
bool point_is_median(const F& forecast) {
  if constexpr (requires { forecast.point_is_median(); }) {
    return forecast.point_is_median();
  } else {
    return false;
  }
}

/// Starts warm where there is a previous fit and the model can.
template <Dataset D, Model<D> M>
FitOf<M, D> fit_from(const M& model, const D& data, const FitOf<M, D>* previous) {
  if constexpr (WarmStarts<M, D>) {
    if (previous != nullptr) {
      return model.fit(data, *previous);
    }
  }
  return model.fit(data);
}

}  // namespace detail
}  // namespace creditcycle
