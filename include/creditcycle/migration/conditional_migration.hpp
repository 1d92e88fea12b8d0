#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/conditional_state.hpp>
#include <creditcycle/migration/indicator_signal.hpp>
#include <creditcycle/migration/migration_forecast.hpp>
#include <creditcycle/migration/migration_sample.hpp>
#include <creditcycle/migration/unconditional_migration.hpp>

#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

template <Real Scalar>
class ConditionalMigrationFit;

/// The model of Mansourati and Olsson (2006). Cohorts whose driver exceeds a threshold are pooled
/// into the high matrix and the rest into the low one. An indicator picks one for each future step.
struct ConditionalMigration {
  /// The column that splits history, such as GDP growth over each cohort's period.
  Column driver = 0;
  /// By default the driver's mean over the fitted rows.
  std::optional<double> threshold{};
  /// The column that foretells the state; by default the driver itself.
  std::optional<Column> indicator{};
  /// By default `threshold` for the driver itself, and else the indicator's mean.
  std::optional<double> indicator_threshold{};
  IndicatorSignal signal = IndicatorSignal::high_above;

  /// Throws `InputError` for fewer than two cohorts, or a driver that is missing or constant.
  template <Real Scalar>
  [[nodiscard]] ConditionalMigrationFit<Scalar> fit(const MigrationSample<Scalar>& sample) const {
    return ConditionalMigrationFit<Scalar>(*this, sample);
  }
};

template <Real Scalar = double>
class ConditionalMigrationFit {
 public:
  ConditionalMigrationFit(const ConditionalMigration& model, const MigrationSample<Scalar>& sample);

  /// The counts of the cohorts above the threshold, and of the others.
  [[nodiscard]] MigrationCounts<Scalar> high_counts() const { return state_.counts[1]; }
  [[nodiscard]] MigrationCounts<Scalar> low_counts() const { return state_.counts[0]; }
  /// A grade that nobody held in one state takes its row from the other, with a warning.
  [[nodiscard]] TransitionMatrix<Scalar> high() const { return state_.matrices[1]; }
  [[nodiscard]] TransitionMatrix<Scalar> low() const { return state_.matrices[0]; }
  /// The column that split history.
  [[nodiscard]] Index driver() const { return state_.driver; }
  [[nodiscard]] double threshold() const { return state_.threshold; }
  [[nodiscard]] double indicator_threshold() const { return state_.indicator_threshold; }
  [[nodiscard]] Layout layout() const { return state_.layout; }
  [[nodiscard]] Summary summary() const { return state_.summary; }
  [[nodiscard]] Status status() const { return Status::converged; }
  [[nodiscard]] bool converged() const { return true; }

  /// The indicator stays at its value for the last cohort.
  [[nodiscard]] MigrationForecast<Scalar> forecast(Index horizon) const {
    check.horizon(horizon);
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }

  /// Only the indicator's column of the drivers matters.
  [[nodiscard]] MigrationForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    detail::refuse_imposed_targets(check, scenario);
    const Matrix<Scalar> drivers =
        detail::future_drivers(check, state_.layout.match(check, scenario), state_.last_drivers);
    std::vector<double> chances(drivers.rows());
    for (Index t = 0; t < drivers.rows(); ++t) {
      const double value = drivers(t, state_.indicator);
      const bool is_high =
          (value > state_.indicator_threshold) == (state_.signal == IndicatorSignal::high_above);
      chances[t] =
          state_.signal == IndicatorSignal::probability ? value : static_cast<double>(is_high);
    }
    return mixed(chances);
  }

  /// p high() + (1 - p) low(), for each step's probability p of the high state.
  template <NumberSeries Probabilities>
  [[nodiscard]] MigrationForecast<Scalar> mixed(const Probabilities& probabilities) const {
    std::vector<TransitionMatrix<Scalar>> steps;
    for (const double p : detail::to_vector(probabilities)) {
      check.within("the probability of the high state", p, 0, 1);
      steps.push_back(mix_matrices(state_.matrices, std::array{1 - p, p}));
    }
    return MigrationForecast<Scalar>(std::move(steps));
  }

  /// The same matrices and thresholds, with the drivers of the cohorts that followed.
  [[nodiscard]] ConditionalMigrationFit update(const MigrationSample<Scalar>& rows) const {
    const Sample<Scalar> matched = state_.layout.match(check, rows.as_sample());
    check.finite("the drivers", matched.drivers(), matched.driver_names());
    ConditionalMigrationFit fit = *this;
    fit.state_.layout = state_.layout.after(matched);
    if (rows.size() > 0) {
      fit.state_.last_drivers = matched.drivers().row(rows.size() - 1).transpose();
    }
    return fit;
  }

  [[nodiscard]] Record to_record() const { return state_.to_record(); }
  static ConditionalMigrationFit from_record(const RecordView& record) {
    return ConditionalMigrationFit(State::from_record(record));
  }

 private:
  static constexpr detail::Check check{"ConditionalMigration"};
  using State = detail::migration::ConditionalState<Scalar>;

  explicit ConditionalMigrationFit(State state) : state_(std::move(state)) {}

  static double threshold_of(const MigrationSample<Scalar>& sample, Index column,
                             std::optional<double> given);
  void add_state(const MigrationSample<Scalar>& sample, const MigrationCounts<Scalar>& pooled,
                 const Vector<double>& members, const std::string& name);

  State state_;
};

template <Real Scalar>
ConditionalMigrationFit<Scalar>::ConditionalMigrationFit(const ConditionalMigration& model,
                                                         const MigrationSample<Scalar>& sample)
    : state_{.layout = Layout(sample.as_sample()), .signal = model.signal} {
  const MigrationCounts<Scalar> pooled = detail::migration::pooled_counts(check, sample, 2);
  check.that(sample.driver_count() > 0, "the sample has no drivers; it needs one to split by");
  state_.driver = model.driver.position(check, "driver", sample.driver_names());
  state_.indicator =
      model.indicator.value_or(model.driver).position(check, "indicator", sample.driver_names());
  const Matrix<Scalar> drivers = sample.drivers();
  check.finite("the drivers", drivers, sample.driver_names());
  state_.last_drivers = drivers.row(sample.size() - 1).transpose();

  state_.threshold = threshold_of(sample, state_.driver, model.threshold);
  state_.summary = {.title = "Migration conditional on " + sample.driver_names()[state_.driver],
                    .observations = sample.size(),
                    .statistics = {{"threshold", state_.threshold}},
                    .warnings = pooled.warnings()};
  if (state_.signal != IndicatorSignal::probability) {
    const bool own = state_.indicator == state_.driver && !model.indicator_threshold;
    state_.indicator_threshold =
        own ? state_.threshold : threshold_of(sample, state_.indicator, model.indicator_threshold);
    state_.summary.statistics.push_back({"indicator's threshold", state_.indicator_threshold});
  }
  Vector<double> above(sample.size());
  for (Index t = 0; t < above.size(); ++t) {
    above(t) = drivers(t, state_.driver) > state_.threshold ? 1 : 0;
  }
  add_state(sample, pooled, 1 - above.array(), "low");
  add_state(sample, pooled, above, "high");
}

template <Real Scalar>
double ConditionalMigrationFit<Scalar>::threshold_of(const MigrationSample<Scalar>& sample,
                                                     Index column, std::optional<double> given) {
  const Vector<double> values = detail::to_vector(sample.drivers().col(column));
  if (values.minCoeff() == values.maxCoeff()) {
    check.fail(detail::Check::column(column, sample.driver_names()) +
               " of the drivers is constant");
  }
  // Dividing first cannot overflow.
  const double threshold = given.value_or((values / static_cast<double>(values.size())).sum());
  if (!std::isfinite(threshold)) {
    check.fail("a threshold", threshold, "finite");
  }
  return threshold;
}

template <Real Scalar>
void ConditionalMigrationFit<Scalar>::add_state(const MigrationSample<Scalar>& sample,
                                                const MigrationCounts<Scalar>& pooled,
                                                const Vector<double>& members,
                                                const std::string& name) {
  state_.counts.push_back(sample.cohorts().total(members));
  detail::migration::Tally filled = tally_of(state_.counts.back());
  std::vector<std::string> borrowed;
  for (Index i = 0; i < pooled.grades(); ++i) {
    if (filled.obligors(i, sample.withdrawn()) == 0 &&
        tally_of(pooled).obligors(i, sample.withdrawn()) > 0) {
      filled.counts.row(i) = tally_of(pooled).counts.row(i);
      borrowed.push_back(pooled.scale().name(i));
    }
  }
  state_.matrices.push_back(MigrationCounts<Scalar>(filled).transition_matrix(sample.withdrawn()));
  state_.summary.statistics.push_back({name + " cohorts", members.sum()});
  detail::migration::report_pds(state_.summary, ", " + name, state_.counts.back(),
                                sample.withdrawn());
  if (!borrowed.empty()) {
    state_.summary.warnings.push_back("nobody held " + detail::migration::listed(borrowed) +
                                      " in the " + name +
                                      " state, which takes the other's probabilities there");
  }
}

CREDITCYCLE_INSTANCE(class ConditionalMigrationFit<double>);

}  // namespace creditcycle
