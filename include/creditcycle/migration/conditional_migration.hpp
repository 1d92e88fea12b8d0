#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/standard_errors.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/conditional_state.hpp>
#include <creditcycle/migration/indicator_signal.hpp>
#include <creditcycle/migration/migration_forecast.hpp>
#include <creditcycle/migration/migration_parameters.hpp>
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
  /// How the indicator is read.
  IndicatorSignal signal = IndicatorSignal::high_above;
  /// `classical` errors take obligors as independent. `hc1` allows those of one cohort to move
  /// together, and `newey_west` also those of neighbouring or overlapping cohorts.
  StandardErrors errors = StandardErrors::classical;
  /// The cohorts back that Newey-West errors allow for; by default floor(4 (n / 100)^(2/9)).
  std::optional<Index> bandwidth{};

  /// Throws `InputError` for fewer than two cohorts, or a driver that is missing or constant.
  template <Real Scalar>
  [[nodiscard]] ConditionalMigrationFit<Scalar> fit(const MigrationSample<Scalar>& sample) const {
    return ConditionalMigrationFit<Scalar>(*this, sample);
  }

  /// A fit that takes the matrices and the thresholds as given, in place of the model's own. Throws
  /// `InputError` unless the matrices suit the sample, and any names are of the chosen columns.
  template <Real Scalar>
  [[nodiscard]] ConditionalMigrationFit<Scalar> from_parameters(
      const MigrationSample<Scalar>& sample,
      const ConditionalMigrationParameters& parameters) const {
    return ConditionalMigrationFit<Scalar>(*this, sample, parameters);
  }
};

/// A low and a high matrix, and the thresholds that choose between them.
template <Real Scalar = double>
class ConditionalMigrationFit {
 public:
  /// As `model.fit(sample)`.
  ConditionalMigrationFit(const ConditionalMigration& model, const MigrationSample<Scalar>& sample);
  /// As `model.from_parameters(sample, given)`.
  ConditionalMigrationFit(const ConditionalMigration& model, const MigrationSample<Scalar>& sample,
                          const ConditionalMigrationParameters& given);

  /// The counts of the cohorts above the threshold.
  [[nodiscard]] MigrationCounts<Scalar> high_counts() const { return state_.cells.counts[1]; }
  /// The counts of those at or below it.
  [[nodiscard]] MigrationCounts<Scalar> low_counts() const { return state_.cells.counts[0]; }
  /// The matrix of the high state. A grade that nobody held in it takes its row from the low one,
  /// with a warning.
  [[nodiscard]] TransitionMatrix<Scalar> high() const { return state_.cells.matrices[1]; }
  /// The same for the low state.
  [[nodiscard]] TransitionMatrix<Scalar> low() const { return state_.cells.matrices[0]; }
  /// The column that split history.
  [[nodiscard]] Index driver() const { return state_.driver; }
  /// The value of the driver above which a cohort was high.
  [[nodiscard]] double threshold() const { return state_.threshold; }
  /// The value of the indicator at which the forecast changes state; NaN for a probability.
  [[nodiscard]] double indicator_threshold() const { return state_.indicator_threshold; }

  /// The matrices and the thresholds, as `from_parameters` takes them.
  [[nodiscard]] ConditionalMigrationParameters parameters() const {
    return {
        low().template cast<double>(), high().template cast<double>(), threshold(),
        indicator_threshold(),         name_of(state_.driver),         name_of(state_.indicator)};
  }
  /// The cells of `low()` and then of `high()`, row by row.
  [[nodiscard]] Vector<Scalar> coefficients() const { return state_.cells.coefficients(); }
  /// By the model's `errors`. NaN where the matrix was given or nobody held the grade, and for
  /// robust errors where only one cohort did.
  [[nodiscard]] Vector<Scalar> standard_errors() const {
    return detail::to_vector<Scalar>(state_.cells.standard_errors());
  }
  /// With NaN where `standard_errors` has it. It is singular, since each row of a matrix sums to 1.
  [[nodiscard]] Matrix<Scalar> coefficient_covariance() const {
    return state_.cells.covariance(check);
  }
  /// Cohorts x cells: the matrix of each cohort's own state, row by row. A loaded fit throws
  /// `InputError`.
  [[nodiscard]] Matrix<Scalar> fitted() const { return state_.cells.by_cohort(check, false); }
  /// Each cohort's observed shares less `fitted()`, with NaN for a grade that nobody in it held.
  [[nodiscard]] Matrix<Scalar> residuals() const { return state_.cells.by_cohort(check, true); }

  [[nodiscard]] Layout layout() const { return state_.layout; }
  /// The thresholds, and the PD of each grade in each state with its standard error.
  [[nodiscard]] Summary summary() const { return state_.summary(); }
  /// Always `converged`, since nothing is searched for.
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
        detail::future_drivers(check, origin().match(check, scenario), state_.last_drivers);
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
      steps.push_back(mix_matrices(state_.cells.matrices, std::array{1 - p, p}));
    }
    return MigrationForecast<Scalar>(std::move(steps), origin());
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

  [[nodiscard]] Layout origin() const { return state_.cells.before_step_1(state_.layout); }
  /// Empty if the sample had no names.
  [[nodiscard]] std::string name_of(Index column) const {
    return state_.layout.columns().has_driver_names() ? state_.layout.driver_names()[column] : "";
  }
  void choose_columns(const ConditionalMigration& model, const MigrationSample<Scalar>& sample);
  static double threshold_of(const MigrationSample<Scalar>& sample, Index column,
                             std::optional<double> given);
  void count_states(const MigrationSample<Scalar>& sample);

  State state_;
};

template <Real Scalar>
ConditionalMigrationFit<Scalar>::ConditionalMigrationFit(const ConditionalMigration& model,
                                                         const MigrationSample<Scalar>& sample)
    : state_{.layout = Layout(sample.as_sample()), .signal = model.signal} {
  const MigrationCounts<Scalar> pooled = detail::migration::pooled_counts(check, sample, 2);
  state_.cells.errors = {model.errors, model.bandwidth};
  state_.cells.check_options(check, sample.size(), 2);
  choose_columns(model, sample);
  state_.threshold = threshold_of(sample, state_.driver, model.threshold);
  if (state_.signal != IndicatorSignal::probability) {
    const bool own = state_.indicator == state_.driver && !model.indicator_threshold;
    state_.indicator_threshold =
        own ? state_.threshold : threshold_of(sample, state_.indicator, model.indicator_threshold);
  }
  count_states(sample);
  for (const MigrationCounts<Scalar>& counts : state_.cells.counts) {
    detail::migration::Tally filled = tally_of(counts);
    for (Index i = 0; i < pooled.grades(); ++i) {
      const bool unseen = filled.obligors(i, sample.withdrawn()) == 0;
      for (Index j = 0; unseen && j < filled.counts.cols(); ++j) {
        filled.counts(i, j) = tally_of(pooled).counts(i, j);
      }
    }
    state_.cells.matrices.push_back(
        MigrationCounts<Scalar>(std::move(filled)).transition_matrix(sample.withdrawn()));
  }
}

template <Real Scalar>
ConditionalMigrationFit<Scalar>::ConditionalMigrationFit(
    const ConditionalMigration& model, const MigrationSample<Scalar>& sample,
    const ConditionalMigrationParameters& given)
    : state_{.layout = Layout(sample.as_sample()), .signal = model.signal} {
  check.rows(sample.size(), 1);
  choose_columns(model, sample);
  const auto check_name = [this](const std::string& role, const std::string& name, Index column) {
    if (const std::string own = name_of(column); !name.empty() && !own.empty() && name != own) {
      check.fail("the parameters are for the " + role + " '" + name + "', but the model chooses '" +
                 own + "'");
    }
  };
  check_name("driver", given.driver_name, state_.driver);
  check_name("indicator", given.indicator_name, state_.indicator);
  state_.threshold = given.threshold;
  check.that(std::isfinite(given.threshold), "the given threshold must be finite");
  if (state_.signal != IndicatorSignal::probability) {
    const bool own = state_.indicator == state_.driver && std::isnan(given.indicator_threshold);
    state_.indicator_threshold = own ? given.threshold : given.indicator_threshold;
    check.that(std::isfinite(state_.indicator_threshold),
               "the given indicator_threshold must be finite");
  }
  count_states(sample);
  state_.cells.given = true;
  state_.cells.add_given(check, given.low, sample.withdrawn());
  state_.cells.add_given(check, given.high, sample.withdrawn());
}

template <Real Scalar>
void ConditionalMigrationFit<Scalar>::choose_columns(const ConditionalMigration& model,
                                                     const MigrationSample<Scalar>& sample) {
  check.that(sample.driver_count() > 0, "the sample has no drivers; it needs one to split by");
  const std::vector<std::string> names = sample.driver_names();
  state_.driver = model.driver.position(check, "driver", names);
  state_.indicator = model.indicator.value_or(model.driver).position(check, "indicator", names);
  const Matrix<Scalar> drivers = sample.drivers();
  check.finite("the drivers", drivers, names);
  state_.last_drivers.resize(drivers.cols());
  for (Index j = 0; j < drivers.cols(); ++j) {
    state_.last_drivers(j) = drivers(sample.size() - 1, j);
  }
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
void ConditionalMigrationFit<Scalar>::count_states(const MigrationSample<Scalar>& sample) {
  const Matrix<Scalar> drivers = sample.drivers();
  std::vector<double> low(sample.size());
  std::vector<double> high(sample.size());
  state_.cells.states.resize(sample.size());
  for (Index t = 0; t < sample.size(); ++t) {
    const bool above = drivers(t, state_.driver) > state_.threshold;
    state_.cells.states[t] = above ? 1 : 0;
    low[t] = above ? 0 : 1;
    high[t] = above ? 1 : 0;
  }
  state_.cells.counts.push_back(sample.cohorts().total(low));
  state_.cells.counts.push_back(sample.cohorts().total(high));
  state_.cells.cohorts = sample.cohorts();
  state_.cells.overlap = sample.cohorts().overlap();
}

CREDITCYCLE_INSTANCE(class ConditionalMigrationFit<double>);

}  // namespace creditcycle
