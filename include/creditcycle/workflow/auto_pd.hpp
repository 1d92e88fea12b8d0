#pragma once

#include <creditcycle/workflow/detail/auto_pd.hpp>
#include <creditcycle/workflow/driver_effects.hpp>

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace creditcycle {

/// A fitted `AutoPd`. Its members mean what those of `SatelliteFit` do. For a small cell, a
/// scenario with exposures gives the realised default rate, and one without gives the PD.
template <Real ScalarType = double>
class AutoPdFit {
 public:
  using Scalar = ScalarType;

  /// For `AutoPd::fit` and `from_record`.
  explicit AutoPdFit(detail::auto_pd::Parts<double> parts) : parts_(std::move(parts)) {}

  /// The equation's, with that of the frailty model or the leading view if one is used.
  [[nodiscard]] Summary summary() const { return detail::auto_pd::summarize(parts_); }
  /// The frailty model's, for a small cell; otherwise always converged.
  [[nodiscard]] Status status() const {
    return parts_.cell ? parts_.cell->frailty.status() : Status::converged;
  }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  /// True, so a scenario may leave drivers out.
  [[nodiscard]] bool forecasts_drivers() const { return true; }
  [[nodiscard]] Layout layout() const { return parts_.equation.layout(); }

  /// The equation, which for most histories is the whole model.
  [[nodiscard]] SatelliteFit<Scalar> satellite() const {
    return SatelliteFit<Scalar>(model_of(parts_.equation));
  }
  /// The equation's, from row 1 on, as is `residuals`.
  [[nodiscard]] Vector<Scalar> fitted() const { return satellite().fitted(); }
  /// The rates less the equation's `fitted` ones.
  [[nodiscard]] Vector<Scalar> residuals() const { return satellite().residuals(); }

  /// The rate's distribution at each step, with every driver free.
  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  /// The same under the drivers of a scenario. Throws `InputError` if it imposes the rate.
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return detail::auto_pd::predict(parts_, scenario.template cast<double>())
        .template cast<Scalar>();
  }
  /// Joint paths of the rate, with every driver free.
  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return simulate(Scenario<Scalar>{.horizon = horizon}, options);
  }
  /// The same under the drivers of a scenario.
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return detail::auto_pd::simulate(parts_, scenario.template cast<double>(), options)
        .template cast<Scalar>();
  }

  /// The change in the mean rate, horizon x drivers, after a lasting rise of one standard deviation
  /// in one driver.
  [[nodiscard]] Matrix<Scalar> responses(Index horizon) const {
    const detail::satellite::Model<double>& model = model_of(parts_.equation);
    if (!parts_.cell) {
      return detail::satellite::responses(model, horizon,
                                          detail::auto_pd::shift_of(parts_, horizon))
          .template cast<Scalar>();
    }
    return detail::auto_pd::cell_responses(*parts_.cell, model, horizon).template cast<Scalar>();
  }
  /// The mean rate under `scenario` less that under `baseline`, horizon x drivers, split so that
  /// each row sums to the gap.
  [[nodiscard]] Matrix<Scalar> gap_by_driver(const Scenario<Scalar>& scenario,
                                             const Scenario<Scalar>& baseline) const {
    const detail::satellite::Model<double>& model = model_of(parts_.equation);
    const Scenario<> to = scenario.template cast<double>();
    const Scenario<> from = baseline.template cast<double>();
    if (!parts_.cell) {
      return detail::satellite::gap_by_driver(model, to, from,
                                              detail::auto_pd::shift_of(parts_, to.steps()))
          .template cast<Scalar>();
    }
    return creditcycle::gap_by_driver(AutoPdFit<>(parts_),
                                      {.drivers = detail::satellite::drivers_of(model, to)},
                                      {.drivers = detail::satellite::drivers_of(model, from)})
        .template cast<Scalar>();
  }

  /// The same parameters, forecasting from the end of `rows`. A small cell needs their obligors.
  [[nodiscard]] AutoPdFit update(const Sample<Scalar>& rows) const {
    return AutoPdFit(detail::auto_pd::updated(parts_, rows.template cast<double>()));
  }

  [[nodiscard]] Record to_record() const { return detail::auto_pd::record_of(parts_); }
  static AutoPdFit from_record(const RecordView& record) {
    return AutoPdFit(detail::auto_pd::read_parts<double>(record));
  }

 private:
  detail::auto_pd::Parts<double> parts_;
};

/// The default forecaster of any history of default or loss rates, or of counts, with or without
/// drivers and a scenario. It is a `Satellite` that accepts gaps. Counts with fewer than ten
/// defaults a period take their level and cycle from `Frailty`. An annual rate that soon returns to
/// its mean takes part of its level from `Lag{1} | logit(Autoregression{})`. The summary
/// says which parts were used.
struct AutoPd {
  /// The drivers whose rise may never lower the rate, at any delay.
  ColumnList rises_with{};
  /// Those whose rise may never raise it.
  ColumnList falls_with{};
  /// Periods whose rates and drivers are not learnt from.
  std::vector<PeriodSpan> exclude{};
  /// For a sample without periods, whose rows are otherwise taken for quarters, with a warning.
  std::optional<Index> periods_per_year{};
  /// Of the frailty model's importance sampling.
  std::uint64_t seed = 1;

  /// Throws `InputError` on several targets, a rate outside [0, 1] or fewer than four rates.
  template <Real Scalar>
  [[nodiscard]] AutoPdFit<Scalar> fit(const Sample<Scalar>& sample) const {
    const Satellite equation{.rises_with = rises_with,
                             .falls_with = falls_with,
                             .exclude = exclude,
                             .periods_per_year = periods_per_year,
                             .tolerant = true};
    return AutoPdFit<Scalar>(detail::auto_pd::fit(sample.template cast<double>(), equation, seed));
  }
};

}  // namespace creditcycle
