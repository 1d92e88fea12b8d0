#pragma once

#include <creditcycle/compose/detail/quarters.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/data/disaggregate.hpp>

#include <concepts>
#include <cstdint>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace creditcycle {

struct QuarterlyOptions {
  Disaggregation method = Disaggregation::total_preserving;
  /// Each driver is four adjacent columns, one a quarter, as `quarters_as_columns` gives them; in a
  /// scenario too. Otherwise a driver keeps its annual value in all four quarters.
  bool drivers_by_quarter = false;
  /// The paths whose sums give the annual distribution. They are not needed for the mean.
  Index draws = 2000;
  std::uint64_t seed = 1;
};

/// A fit to quarters that forecasts years.
template <Forecasts Inner, Real Scalar = double>
class QuarterlyFit {
  static constexpr bool takes_scenarios =
      AcceptsScenario<Inner, Scalar> &&
      (SimulatesScenario<Inner, Scalar> || !Simulates<Inner, Scalar>);

 public:
  using Forecast = std::conditional_t<Simulates<Inner, Scalar>, DistributionForecast<Scalar>,
                                      PointForecast<Scalar>>;

  /// `known` holds the drivers of the last year's quarters that `inner` was not fitted on.
  QuarterlyFit(Inner inner, const QuarterlyOptions& options, Matrix<Scalar> known)
      : inner_(std::move(inner)), options_(options), known_(std::move(known)) {}

  /// The fit to the quarters.
  [[nodiscard]] const Inner& inner() const& { return inner_; }
  [[nodiscard]] Inner inner() const&& { return inner_; }
  [[nodiscard]] Status status() const { return detail::status_of(inner_); }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] bool forecasts_drivers() const { return detail::forecasts_drivers(inner_); }

  [[nodiscard]] Summary summary() const {
    Summary summary = inner_.summary();
    summary.title += " on interpolated quarters";
    summary.notes.emplace_back(
        "The quarters are interpolated, so the standard errors, the likelihood and the forecast "
        "bands overstate what the years show.");
    return summary;
  }

  [[nodiscard]] Forecast forecast(Index horizon) const {
    if constexpr (takes_scenarios) {
      if (known_.size() > 0) {
        return forecast(Scenario<Scalar>{.horizon = horizon});
      }
    }
    return annual(quarters(horizon));
  }
  [[nodiscard]] Forecast forecast(const Scenario<Scalar>& scenario) const
    requires takes_scenarios
  {
    return annual(quarters(scenario));
  }

  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const
    requires Simulates<Inner, Scalar>
  {
    if constexpr (takes_scenarios) {
      if (known_.size() > 0) {
        return simulate(Scenario<Scalar>{.horizon = horizon}, options);
      }
    }
    return summed(inner_.simulate(quarters(horizon), options));
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const
    requires SimulatesScenario<Inner, Scalar>
  {
    return summed(inner_.simulate(quarters(scenario), options));
  }

 private:
  [[nodiscard]] Index quarters(Index horizon) const {
    detail::quarters::check.between("the horizon", horizon, 1, detail::quarters::longest_horizon);
    return known_.rows() + (4 * horizon);
  }
  [[nodiscard]] Scenario<Scalar> quarters(const Scenario<Scalar>& scenario) const {
    return detail::quarters::scenario_of(scenario, known_, options_.drivers_by_quarter,
                                         forecasts_drivers());
  }

  [[nodiscard]] Paths<Scalar> summed(const Paths<Scalar>& paths) const {
    return {paths.horizon() / 4,
            detail::quarters::sum_years(paths.values(), paths.horizon(), known_.rows()),
            paths.warnings()};
  }

  /// `future` is a number of quarters or their scenario.
  template <std::copyable Future>
  [[nodiscard]] Forecast annual(const Future& future) const {
    const auto by_quarter = inner_.forecast(future);
    const Matrix<double> steps = detail::to_matrix(by_quarter.point().transpose());
    Matrix<double> point =
        detail::quarters::sum_years(steps, steps.cols(), known_.rows()).transpose();
    const bool medians = detail::point_is_median(by_quarter);
    if constexpr (Simulates<Inner, Scalar>) {
      const Forecast simulated =
          summed(inner_.simulate(future, {.paths = options_.draws, .seed = options_.seed}))
              .forecast();
      return medians ? simulated.with_median_point() : simulated.with_mean(std::move(point));
    } else {
      std::vector<std::string> warnings = detail::warnings_of(by_quarter);
      if (medians) {
        warnings.emplace_back("The point is a plug-in value: the sum of four quarterly medians.");
      }
      return Forecast(point, std::move(warnings));
    }
  }

  Inner inner_;
  QuarterlyOptions options_;
  Matrix<Scalar> known_;
};

/// See `quarterly`.
template <std::copy_constructible Inner>
struct Quarterly {
  Inner model{};
  QuarterlyOptions options{};

  template <Real Scalar>
    requires Forecaster<Inner, Sample<Scalar>>
  using Fit = QuarterlyFit<FitOf<Inner, Sample<Scalar>>, Scalar>;

  template <Real Scalar>
    requires Forecaster<Inner, Sample<Scalar>>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& years) const {
    return fit_quarters<Scalar>(years, nullptr);
  }

  template <Real Scalar>
    requires Forecaster<Inner, Sample<Scalar>> && WarmStarts<Inner, Sample<Scalar>>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& years,
                                const std::type_identity_t<Fit<Scalar>>& previous) const {
    return fit_quarters(years, &previous.inner());
  }

 private:
  template <Real Scalar>
  [[nodiscard]] Fit<Scalar> fit_quarters(const Sample<Scalar>& years,
                                         const FitOf<Inner, Sample<Scalar>>* previous) const {
    detail::quarters::check.between("draws", options.draws, 1, Limits::draws);
    const Sample<Scalar> all =
        detail::quarters::sample_of(years, options.method, options.drivers_by_quarter);
    const Index left = detail::quarters::overhang(options.method);
    try {
      return {detail::fit_from(model, all.rows(0, all.size() - left), previous), options,
              all.rows(all.size() - left, left).drivers()};
    } catch (const InputError& error) {
      detail::quarters::refuse_as_years(error, years);
    }
  }
};

/// Models annual flows, such as default rates, as quarters: it disaggregates just the rows that it
/// is fitted on, fits `model` to them, and sums four forecast quarters to a year. Horizons and
/// scenarios stay in years. There is a distribution if `model` simulates paths, else only a point.
/// A spline ends at the last second quarter, and `model` forecasts from there. It needs four years.
template <std::copy_constructible Inner>
Quarterly<Inner> quarterly(Inner model, const QuarterlyOptions& options = {}) {
  return {std::move(model), options};
}

template <std::copy_constructible Inner>
Quarterly<Inner> quarterly(Inner model, Disaggregation method) {
  return {std::move(model), {.method = method}};
}

}  // namespace creditcycle
