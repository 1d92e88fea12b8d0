#pragma once

#include <creditcycle/compose/any_forecast.hpp>
#include <creditcycle/compose/detail/columnwise.hpp>
#include <creditcycle/compose/detail/summaries.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/detail/abilities.hpp>
#include <creditcycle/core/random.hpp>

#include <algorithm>
#include <concepts>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace creditcycle {

/// One fit for each target. Its paths are independent across the targets, and say so.
template <Forecasts Inner, Real ScalarType = double>
class EachFit {
 public:
  using Scalar = ScalarType;
  using Forecast = detail::CommonForecast<Scalar, Inner>;

  EachFit(std::vector<Inner> fits, std::vector<std::string> names)
      : fits_(std::move(fits)), names_(std::move(names)) {}

  [[nodiscard]] Index target_count() const { return std::ssize(fits_); }
  [[nodiscard]] Inner target(Index column) const {
    check.between("the target", column, 0, target_count() - 1);
    return fits_[column];
  }

  [[nodiscard]] Status status() const {
    Status worst = Status::converged;
    for (const Inner& fit : fits_) {
      worst = (std::max)(worst, detail::status_of(fit));
    }
    return worst;
  }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] bool forecasts_drivers() const { return detail::forecasts_drivers(fits_[0]); }
  [[nodiscard]] bool accepts_scenario() const { return detail::accepts_scenario<Scalar>(fits_[0]); }

  [[nodiscard]] Summary summary() const {
    return detail::columnwise::join(
        for_each([](const Inner& fit, Index /*column*/) -> Summary { return fit.summary(); }),
        names_);
  }
  /// The sum over the targets.
  [[nodiscard]] double log_likelihood() const
    requires HasLikelihood<Inner>
  {
    double sum = 0;
    for (const Inner& fit : fits_) {
      sum += fit.log_likelihood();
    }
    return sum;
  }

  [[nodiscard]] Forecast forecast(Index horizon) const { return forecast_of(horizon); }
  [[nodiscard]] Forecast forecast(const Scenario<Scalar>& scenario) const
    requires AcceptsScenario<Inner, Scalar>
  {
    return forecast_of(scenario);
  }

  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const
    requires Simulates<Inner, Scalar>
  {
    detail::check_simulation(check, options, horizon, target_count());
    return paths_of(horizon, options);
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const
    requires SimulatesScenario<Inner, Scalar>
  {
    detail::check_simulation(check, options, scenario.steps(), target_count());
    return paths_of(scenario, options);
  }

  [[nodiscard]] EachFit update(const Sample<Scalar>& rows) const
    requires Updates<Inner, Sample<Scalar>>
  {
    check.equal("the number of new targets", rows.target_count(), target_count());
    return {for_each([&](const Inner& fit, Index j) { return fit.update(rows.target(j)); }),
            names_};
  }

 private:
  static constexpr detail::Check check = detail::columnwise::check;

  template <std::invocable<const Inner&, Index> Action>
  [[nodiscard]] auto for_each(const Action& action) const {
    std::vector<std::invoke_result_t<Action, const Inner&, Index>> results;
    results.reserve(fits_.size());
    for (Index j = 0; j < target_count(); ++j) {
      results.push_back(action(fits_[j], j));
    }
    return results;
  }

  /// `future` is a horizon or a scenario.
  template <std::copyable Future>
  [[nodiscard]] Forecast forecast_of(const Future& future) const {
    const auto one = [&](const Inner& fit, Index j) {
      return AnyForecast<Scalar>(fit.forecast(detail::columnwise::part(future, j, target_count())));
    };
    return static_cast<Forecast>(detail::columnwise::join(for_each(one), names_));
  }
  template <std::copyable Future>
  [[nodiscard]] Paths<Scalar> paths_of(const Future& future,
                                       const SimulationOptions& options) const {
    const auto one = [&](const Inner& fit, Index j) {
      return fit.simulate(detail::columnwise::part(future, j, target_count()),
                          {options.paths, detail::derive_seed(options.seed, j), options.first});
    };
    return detail::columnwise::join(for_each(one), names_);
  }

  std::vector<Inner> fits_;
  std::vector<std::string> names_;
};

/// See `each`.
template <std::copy_constructible Inner>
struct Each {
  Inner model{};

  template <Real Scalar>
    requires Forecaster<Inner, Sample<Scalar>>
  using Fit = EachFit<FitOf<Inner, Sample<Scalar>>, Scalar>;

  template <Real Scalar>
    requires Forecaster<Inner, Sample<Scalar>>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample) const {
    return fit_from<Scalar>(sample, nullptr);
  }

  template <Real Scalar>
    requires Forecaster<Inner, Sample<Scalar>> && WarmStarts<Inner, Sample<Scalar>>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample,
                                const std::type_identity_t<Fit<Scalar>>& previous) const {
    return fit_from<Scalar>(sample,
                            previous.target_count() == sample.target_count() ? &previous : nullptr);
  }

 private:
  template <Real Scalar>
  Fit<Scalar> fit_from(const Sample<Scalar>& sample, const Fit<Scalar>* previous) const {
    const detail::Check& check = detail::columnwise::check;
    check.that(sample.target_count() > 0, "there are no targets; at least one is needed");
    std::vector<FitOf<Inner, Sample<Scalar>>> fits;
    for (Index j = 0; j < sample.target_count(); ++j) {
      try {
        if (previous) {
          const auto start = previous->target(j);
          fits.push_back(detail::fit_from(model, sample.target(j), &start));
        } else {
          fits.push_back(model.fit(sample.target(j)));
        }
      } catch (const InputError& error) {
        check.fail("target '" + sample.target_names()[j] + "': " + error.what());
      }
    }
    return {std::move(fits), sample.target_names()};
  }
};

/// Fits `model` to one target at a time, each with all the drivers.
template <detail::SampleForecaster Inner>
Each<Inner> each(Inner model) {
  return {std::move(model)};
}

}  // namespace creditcycle
