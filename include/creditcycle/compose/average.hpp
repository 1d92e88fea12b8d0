#pragma once

#include <creditcycle/compose/any_model.hpp>
#include <creditcycle/compose/detail/ensemble.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/detail/abilities.hpp>

#include <algorithm>
#include <concepts>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

namespace creditcycle {

struct AverageOptions {
  /// One for each model, rescaled to sum to 1; equal by default.
  std::vector<double> weights{};
  /// Whether a member that throws `InputError` or has no sound fit is left out, with a warning.
  /// Otherwise the average fails as that member does.
  bool skip_failures = false;
};

/// A fitted `average`. It has the abilities that all of `Fits` have, and no likelihood.
template <Real ScalarType, Forecasts... Fits>
class AverageFit {
 public:
  using Scalar = ScalarType;
  using Forecast = detail::CommonForecast<Scalar, Fits...>;

  AverageFit(const std::vector<AnyModel<Scalar>>& models, const AverageOptions& options,
             const Sample<Scalar>& sample, const AverageFit* previous)
      : ensemble_(detail::ensemble::estimate(models, options.weights, options.skip_failures, sample,
                                             previous ? &previous->ensemble_ : nullptr)) {}

  /// The fits that are averaged.
  [[nodiscard]] std::vector<AnyFit<Scalar>> members() const {
    std::vector<AnyFit<Scalar>> fits;
    fits.reserve(ensemble_.members.size());
    for (const auto& member : ensemble_.members) {
      fits.push_back(member.fit);
    }
    return fits;
  }
  [[nodiscard]] std::vector<double> weights() const { return ensemble_.weights; }

  [[nodiscard]] Summary summary() const { return detail::ensemble::summarize(ensemble_); }
  [[nodiscard]] Status status() const {
    return (std::ranges::max)(members(), {}, &AnyFit<Scalar>::status).status();
  }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] bool forecasts_drivers() const {
    return std::ranges::all_of(members(), &AnyFit<Scalar>::forecasts_drivers);
  }
  [[nodiscard]] bool accepts_scenario() const {
    return std::ranges::all_of(members(), &AnyFit<Scalar>::accepts_scenario);
  }

  [[nodiscard]] Forecast forecast(Index horizon) const {
    return static_cast<Forecast>(detail::ensemble::predict<Scalar>(ensemble_, horizon, nullptr));
  }
  [[nodiscard]] Forecast forecast(const Scenario<Scalar>& scenario) const
    requires(AcceptsScenario<Fits, Scalar> && ...)
  {
    return static_cast<Forecast>(detail::ensemble::predict(ensemble_, scenario.steps(), &scenario));
  }

  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const
    requires(Simulates<Fits, Scalar> && ...)
  {
    return detail::ensemble::simulate<Scalar>(ensemble_, horizon, nullptr, options);
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const
    requires(SimulatesScenario<Fits, Scalar> && ...)
  {
    return detail::ensemble::simulate(ensemble_, scenario.steps(), &scenario, options);
  }

  [[nodiscard]] AverageFit update(const Sample<Scalar>& rows) const
    requires(Updates<Fits, Sample<Scalar>> && ...)
  {
    AverageFit next = *this;
    for (auto& member : next.ensemble_.members) {
      member.fit = member.fit.update(rows);
    }
    return next;
  }

 private:
  detail::ensemble::Ensemble<Scalar> ensemble_;
};

/// See `average`. `List` is a tuple or a vector, and `Members` are the types that it holds.
template <std::copy_constructible List, std::copy_constructible... Members>
struct Average {
  List models{};
  AverageOptions options{};

  template <Real Scalar>
    requires(Forecaster<Members, Sample<Scalar>> && ...)
  using Fit = AverageFit<Scalar, FitOf<Members, Sample<Scalar>>...>;

  template <Real Scalar>
    requires(Forecaster<Members, Sample<Scalar>> && ...)
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample) const {
    return {erased<Scalar>(), options, sample, nullptr};
  }

  template <Real Scalar>
    requires(Forecaster<Members, Sample<Scalar>> && ...) &&
            (WarmStarts<Members, Sample<Scalar>> || ...)
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample,
                                const std::type_identity_t<Fit<Scalar>>& previous) const {
    return {erased<Scalar>(), options, sample, &previous};
  }

 private:
  template <Real Scalar>
  [[nodiscard]] std::vector<AnyModel<Scalar>> erased() const {
    if constexpr (std::same_as<List, std::tuple<Members...>>) {
      return std::apply(
          [](const Members&... members) { return std::vector{AnyModel<Scalar>(members)...}; },
          models);
    } else {
      return {models.begin(), models.end()};
    }
  }
};

/// The mixture of the models' forecast distributions, whose mean is the average of their means. A
/// path follows one member throughout. Set `.options` on the result for unequal weights.
template <detail::SampleForecaster... Members>
  requires(sizeof...(Members) > 0)
Average<std::tuple<Members...>, Members...> average(Members... models) {
  return {std::tuple<Members...>(std::move(models)...)};
}

/// The same for a list made at run time, such as one of `AnyModel`.
template <detail::SampleForecaster Member>
Average<std::vector<Member>, Member> average(std::vector<Member> models,
                                             AverageOptions options = {}) {
  return {std::move(models), std::move(options)};
}

}  // namespace creditcycle
