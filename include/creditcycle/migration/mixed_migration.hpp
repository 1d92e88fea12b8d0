#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/conditional_migration.hpp>

#include <algorithm>
#include <optional>
#include <utility>

namespace creditcycle {

template <Real Scalar, Forecasts DriverFit>
  requires HasDistribution<ForecastOf<DriverFit>>
class MixedMigrationFit {
 public:
  MixedMigrationFit(ConditionalMigrationFit<Scalar> states, DriverFit driver, Index overlap)
      : states_(std::move(states)), driver_(std::move(driver)), overlap_(overlap) {}

  /// The high and the low matrix.
  [[nodiscard]] ConditionalMigrationFit<Scalar> states() const { return states_; }
  [[nodiscard]] DriverFit driver_fit() const { return driver_; }
  [[nodiscard]] Layout layout() const { return states_.layout(); }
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

  [[nodiscard]] MigrationForecast<Scalar> forecast(Index horizon) const {
    return states_.mixed(high_probabilities(horizon));
  }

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
  DriverModel model{};
  Column driver = 0;
  /// By default the driver's mean over the fitted rows.
  std::optional<double> threshold{};

  template <Real Scalar>
  [[nodiscard]] MixedMigrationFit<Scalar, FitOf<DriverModel, Sample<Scalar>>> fit(
      const MigrationSample<Scalar>& sample) const {
    auto states = ConditionalMigration{.driver = driver, .threshold = threshold}.fit(sample);
    const Index column = states.driver();
    const Sample<Scalar> series(sample.drivers().col(column));
    return {std::move(states), model.fit(series.with_names({sample.driver_names()[column]})),
            sample.cohorts().overlap()};
  }
};

}  // namespace creditcycle
