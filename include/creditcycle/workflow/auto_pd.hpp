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

  explicit AutoPdFit(detail::auto_pd::Parts<double> parts) : parts_(std::move(parts)) {}

  [[nodiscard]] Summary summary() const { return detail::auto_pd::summarise(parts_); }
  [[nodiscard]] Status status() const {
    return parts_.cell ? parts_.cell->frailty.status() : Status::converged;
  }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] bool forecasts_drivers() const { return true; }
  [[nodiscard]] Layout layout() const { return parts_.equation.layout(); }

  /// The equation, which for most histories is the whole model.
  [[nodiscard]] SatelliteFit<Scalar> satellite() const {
    return SatelliteFit<Scalar>(model_of(parts_.equation));
  }
  /// The equation's, from row 1 on, as is `residuals`.
  [[nodiscard]] Vector<Scalar> fitted() const { return satellite().fitted(); }
  [[nodiscard]] Vector<Scalar> residuals() const { return satellite().residuals(); }

  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return detail::auto_pd::predict(parts_, scenario.template cast<double>())
        .template cast<Scalar>();
  }
  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return simulate(Scenario<Scalar>{.horizon = horizon}, options);
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return detail::auto_pd::simulate(parts_, scenario.template cast<double>(), options)
        .template cast<Scalar>();
  }

  [[nodiscard]] Matrix<Scalar> responses(Index horizon) const {
    const detail::satellite::Model<double>& model = model_of(parts_.equation);
    if (!parts_.cell) {
      return detail::satellite::responses(model, horizon,
                                          detail::auto_pd::shift_of(parts_, horizon))
          .template cast<Scalar>();
    }
    return detail::auto_pd::cell_responses(*parts_.cell, model, horizon).template cast<Scalar>();
  }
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
  /// These four are the options of `Satellite`.
  ColumnList rises_with{};
  ColumnList falls_with{};
  std::vector<PeriodSpan> exclude{};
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
