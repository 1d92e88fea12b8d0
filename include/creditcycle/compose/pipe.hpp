#pragma once

#include <creditcycle/compose/detail/history.hpp>
#include <creditcycle/compose/detail/summaries.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/detail/abilities.hpp>

#include <algorithm>
#include <concepts>
#include <limits>
#include <type_traits>
#include <utility>

namespace creditcycle {

namespace detail {

/// How many earlier rows a transformed row needs. A transformer that does not say gets them all.
template <Fitted F>
Index lookback_of(const F& fit) {
  if constexpr (requires { fit.lookback(); }) {
    return fit.lookback();
  } else {
    return (std::numeric_limits<int>::max)();
  }
}

}  // namespace detail

/// A fitted `transformer | model`, with the model's abilities. Scenarios and new rows hold the raw
/// drivers.
template <Fitted First, Fitted Inner, Real ScalarType = double>
class PipeFit {
 public:
  using Scalar = ScalarType;

  PipeFit(First transformer, Inner inner, const Sample<Scalar>& raw)
      : transformer_(std::move(transformer)),
        inner_(std::move(inner)),
        past_(detail::history::tail(raw, (std::max)(detail::lookback_of(transformer_), Index{1}))) {
  }

  [[nodiscard]] First transformer() const { return transformer_; }
  /// The fit to the transformed sample.
  [[nodiscard]] Inner inner() const { return inner_; }

  [[nodiscard]] Status status() const {
    return (std::max)(detail::status_of(transformer_), detail::status_of(inner_));
  }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] bool forecasts_drivers() const { return detail::forecasts_drivers(inner_); }
  [[nodiscard]] bool accepts_scenario() const
    requires Forecasts<Inner>
  {
    return detail::accepts_scenario<Scalar>(inner_);
  }

  /// The model's, with the transformer's title, notes and warnings.
  [[nodiscard]] Summary summary() const {
    const Summary first = transformer_.summary();
    Summary whole = inner_.summary();
    whole.title = first.title + " | " + whole.title;
    whole.status = status();
    detail::add_once(whole.notes, first.notes);
    detail::add_once(whole.warnings, first.warnings);
    return whole;
  }
  [[nodiscard]] double log_likelihood() const
    requires HasLikelihood<Inner>
  {
    return inner_.log_likelihood();
  }

  [[nodiscard]] auto forecast(Index horizon) const
    requires Forecasts<Inner>
  {
    if constexpr (AcceptsScenario<Inner, Scalar>) {
      if (accepts_scenario()) {
        return forecast(Scenario<Scalar>{.horizon = horizon});
      }
    }
    return inner_.forecast(horizon);
  }
  [[nodiscard]] auto forecast(const Scenario<Scalar>& scenario) const
    requires AcceptsScenario<Inner, Scalar>
  {
    return inner_.forecast(transformed(scenario));
  }

  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const
    requires Simulates<Inner, Scalar> &&
             (SimulatesScenario<Inner, Scalar> || !AcceptsScenario<Inner, Scalar>)
  {
    if constexpr (SimulatesScenario<Inner, Scalar>) {
      return simulate(Scenario<Scalar>{.horizon = horizon}, options);
    } else {
      return inner_.simulate(horizon, options);
    }
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const
    requires SimulatesScenario<Inner, Scalar>
  {
    return inner_.simulate(transformed(scenario), options);
  }

  [[nodiscard]] PipeFit update(const Sample<Scalar>& rows) const
    requires Updates<Inner, Sample<Scalar>>
  {
    const Sample<Scalar> raw = detail::history::append(past_, rows);
    return rows.size() == 0 ? *this
                            : PipeFit(transformer_, inner_.update(last(raw, rows.size())), raw);
  }

  /// Two transformers make one.
  [[nodiscard]] Sample<Scalar> transform(const Sample<Scalar>& sample) const
    requires requires(const Inner& inner) { inner.transform(sample); }
  {
    return inner_.transform(transformer_.transform(sample));
  }
  [[nodiscard]] Index lookback() const {
    return detail::lookback_of(transformer_) + detail::lookback_of(inner_);
  }

 private:
  [[nodiscard]] Sample<Scalar> last(const Sample<Scalar>& raw, Index rows) const {
    const Sample<Scalar> result = transformer_.transform(raw);
    detail::history::check.that(result.size() >= rows,
                                "the transformer drops more rows than its lookback()");
    return detail::history::tail(result, rows);
  }

  [[nodiscard]] Scenario<Scalar> transformed(Scenario<Scalar> scenario) const {
    scenario.horizon = scenario.steps();
    if (accepts_scenario()) {
      scenario.drivers =
          last(detail::history::extend(past_, scenario, forecasts_drivers()), scenario.horizon)
              .drivers();
    }
    return scenario;
  }

  First transformer_;
  Inner inner_;
  Sample<Scalar> past_;
};

/// See `operator|`.
template <std::copy_constructible First, std::copy_constructible Inner>
struct Pipe {
  First transformer{};
  Inner model{};

  template <Real Scalar>
  using Fit = PipeFit<FitOf<First, Sample<Scalar>>, FitOf<Inner, Sample<Scalar>>, Scalar>;

  template <Real Scalar>
    requires Transformer<First, Sample<Scalar>> && Model<Inner, Sample<Scalar>>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample) const {
    const auto first = transformer.fit(sample);
    return {first, model.fit(first.transform(sample)), sample};
  }

  template <Real Scalar>
    requires Transformer<First, Sample<Scalar>> && WarmStarts<Inner, Sample<Scalar>>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample,
                                const std::type_identity_t<Fit<Scalar>>& previous) const {
    const auto first = transformer.fit(sample);
    return {first, model.fit(first.transform(sample), previous.inner()), sample};
  }
};

/// Fits the transformer on the model's own rows, and the model on the result. To forecast, it
/// appends the raw future drivers to the raw history, transforms the whole, and hands the tail to
/// the model.
template <class First, class Inner>
  requires(Transformer<First> && Model<Inner>) ||
          (Transformer<First, Sample<float>> && Model<Inner, Sample<float>>)
Pipe<First, Inner> operator|(First transformer, Inner model) {
  return {std::move(transformer), std::move(model)};
}

}  // namespace creditcycle
