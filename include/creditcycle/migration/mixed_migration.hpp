#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/standard_errors.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/conditional_migration.hpp>
#include <creditcycle/migration/migration_parameters.hpp>

#include <algorithm>
#include <concepts>
#include <optional>
#include <utility>

namespace creditcycle {

/// A low and a high matrix, and the fit of the driver that gives the chance of each.
template <Real Scalar, Forecasts DriverFit>
  requires HasDistribution<ForecastOf<DriverFit>>
class MixedMigrationFit {
 public:
  /// `overlap` is that of the cohorts to which both were fitted.
  MixedMigrationFit(ConditionalMigrationFit<Scalar> states, DriverFit driver, Index overlap)
      : states_(std::move(states)), driver_(std::move(driver)), overlap_(overlap) {}

  /// The high and the low matrix.
  [[nodiscard]] ConditionalMigrationFit<Scalar> states() const { return states_; }
  /// The fit of the driver, which has its own coefficients and residuals.
  [[nodiscard]] DriverFit driver_fit() const { return driver_; }

  /// The `MixedMigrationParameters` of both parts, as `from_parameters` takes them.
  [[nodiscard]] auto parameters() const
    requires requires(const DriverFit& driver) { driver.parameters(); }
  {
    return MixedMigrationParameters<decltype(driver_.parameters())>{states_.parameters(),
                                                                    driver_.parameters()};
  }
  /// The cells of the low and then of the high matrix, row by row.
  [[nodiscard]] Vector<Scalar> coefficients() const { return states_.coefficients(); }
  /// Of those cells, as `states()` gives them.
  [[nodiscard]] Vector<Scalar> standard_errors() const { return states_.standard_errors(); }
  /// Of those cells, as `states()` gives it.
  [[nodiscard]] Matrix<Scalar> coefficient_covariance() const {
    return states_.coefficient_covariance();
  }
  /// Cohorts x cells: the matrix of the state that each cohort turned out to be in.
  [[nodiscard]] Matrix<Scalar> fitted() const { return states_.fitted(); }
  /// Each cohort's observed shares less `fitted()`.
  [[nodiscard]] Matrix<Scalar> residuals() const { return states_.residuals(); }

  [[nodiscard]] Layout layout() const { return states_.layout(); }
  /// That of the driver's fit.
  [[nodiscard]] Status status() const { return detail::status_of(driver_); }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }

  /// P(driver > threshold) at each step.
  [[nodiscard]] Vector<double> high_probabilities(Index horizon) const {
    detail::Check("MixedMigration").horizon(horizon);
    // The cohorts that are still running lie between the fit's last and step 1.
    const auto forecast = driver_.forecast(overlap_ + horizon);
    Vector<double> chances(horizon);
    for (Index t = 0; t < horizon; ++t) {
      const double low = forecast.distribution(overlap_ + t + 1, 0).cdf(states_.threshold());
      chances(t) = std::clamp(1 - low, 0.0, 1.0);
    }
    return chances;
  }

  /// The two matrices mixed by `high_probabilities`.
  [[nodiscard]] MigrationForecast<Scalar> forecast(Index horizon) const {
    return states_.mixed(high_probabilities(horizon));
  }

  /// That of `states()`, with the status and the warnings of the driver's fit.
  [[nodiscard]] Summary summary() const {
    Summary summary = states_.summary();
    const Summary driver = driver_.summary();
    summary.title += ", forecast by: " + driver.title;
    summary.status = status();
    summary.warnings.insert(summary.warnings.end(), driver.warnings.begin(), driver.warnings.end());
    return summary;
  }

  /// The same matrices and parameters, with the driver of the cohorts that followed.
  [[nodiscard]] MixedMigrationFit update(const MigrationSample<Scalar>& rows) const
    requires Updates<DriverFit, Sample<Scalar>>
  {
    const Sample<Scalar> matched =
        layout().match(detail::Check("MixedMigration"), rows.as_sample());
    const Sample<Scalar> series(matched.drivers().col(states_.driver()));
    return {states_.update(rows), driver_.update(series), overlap_};
  }

  [[nodiscard]] Record to_record() const
    requires Storable<DriverFit>
  {
    return Record::of_type("mixed_migration")
        .set("states", states_)
        .set("driver", driver_)
        .set("overlap", overlap_);
  }
  static MixedMigrationFit from_record(const RecordView& record)
    requires Storable<DriverFit>
  {
    record.expect_type("mixed_migration");
    return {record["states"].as<ConditionalMigrationFit<Scalar>>(),
            record["driver"].as<DriverFit>(),
            record["overlap"].integer(0, detail::migration::max_months)};
  }

 private:
  ConditionalMigrationFit<Scalar> states_;
  DriverFit driver_;
  Index overlap_;
};

/// `ConditionalMigration`, with the chance of the high state from a model of the driver: any
/// forecaster with a distribution, such as `MarkovSwitching`. It is fitted on the same cohorts as
/// the matrices, so a backtest refits it in each window.
template <Forecaster DriverModel>
struct MixedMigration {
  /// It is fitted to the driver as its only target.
  DriverModel model{};
  /// The column that splits history.
  Column driver = 0;
  /// By default the driver's mean over the fitted rows.
  std::optional<double> threshold{};
  /// Of the matrices' cells, as for `ConditionalMigration`.
  StandardErrors errors = StandardErrors::classical;
  /// The cohorts back that Newey-West errors allow for.
  std::optional<Index> bandwidth{};

  /// Throws `InputError` where `ConditionalMigration` or `model` does.
  template <Real Scalar>
  [[nodiscard]] MixedMigrationFit<Scalar, FitOf<DriverModel, Sample<Scalar>>> fit(
      const MigrationSample<Scalar>& sample) const {
    auto states = split().fit(sample);
    auto driver_fit = model.fit(series_of(sample, states.driver()));
    return {std::move(states), std::move(driver_fit), sample.cohorts().overlap()};
  }

  /// A fit that takes the parameters of both parts as given.
  template <Real Scalar, std::copy_constructible DriverParameters>
    requires requires(const DriverModel& own, const Sample<Scalar>& series,
                      const DriverParameters& given) { own.from_parameters(series, given); }
  [[nodiscard]] MixedMigrationFit<Scalar, FitOf<DriverModel, Sample<Scalar>>> from_parameters(
      const MigrationSample<Scalar>& sample,
      const MixedMigrationParameters<DriverParameters>& parameters) const {
    auto states = split().from_parameters(sample, parameters.states);
    auto driver_fit = model.from_parameters(series_of(sample, states.driver()), parameters.driver);
    return {std::move(states), std::move(driver_fit), sample.cohorts().overlap()};
  }

 private:
  [[nodiscard]] ConditionalMigration split() const {
    return {.driver = driver, .threshold = threshold, .errors = errors, .bandwidth = bandwidth};
  }
  template <Real Scalar>
  static Sample<Scalar> series_of(const MigrationSample<Scalar>& sample, Index column) {
    return Sample<Scalar>(sample.drivers().col(column)).with_names({sample.driver_names()[column]});
  }
};

}  // namespace creditcycle
