#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/migration_forecast.hpp>
#include <creditcycle/migration/migration_sample.hpp>
#include <creditcycle/migration/unconditional_migration.hpp>

#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

/// What an indicator says about the state of the economy.
enum class IndicatorSignal {
  /// Above its threshold the state will be high, as for the slope of the yield curve.
  high_above,
  /// At or below it the state will be high, as for a credit spread.
  high_below,
  /// It is the probability of the high state, from any model, and mixes the two matrices.
  probability
};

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
  [[nodiscard]] MigrationCounts<Scalar> high_counts() const { return counts_[1]; }
  [[nodiscard]] MigrationCounts<Scalar> low_counts() const { return counts_[0]; }
  /// A grade that nobody held in one state takes its row from the other, with a warning.
  [[nodiscard]] TransitionMatrix<Scalar> high() const { return matrices_[1]; }
  [[nodiscard]] TransitionMatrix<Scalar> low() const { return matrices_[0]; }
  /// The column that split history.
  [[nodiscard]] Index driver() const { return driver_; }
  [[nodiscard]] double threshold() const { return threshold_; }
  [[nodiscard]] double indicator_threshold() const { return indicator_threshold_; }
  [[nodiscard]] Layout layout() const { return layout_; }
  [[nodiscard]] Summary summary() const { return summary_; }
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
        detail::future_drivers(check, layout_.match(check, scenario), last_drivers_);
    std::vector<double> chances(drivers.rows());
    for (Index t = 0; t < drivers.rows(); ++t) {
      const double value = drivers(t, indicator_);
      const bool is_high =
          (value > indicator_threshold_) == (signal_ == IndicatorSignal::high_above);
      chances[t] = signal_ == IndicatorSignal::probability ? value : static_cast<double>(is_high);
    }
    return mixed(chances);
  }

  /// p high() + (1 - p) low(), for each step's probability p of the high state.
  template <NumberSeries Probabilities>
  [[nodiscard]] MigrationForecast<Scalar> mixed(const Probabilities& probabilities) const {
    std::vector<TransitionMatrix<Scalar>> steps;
    for (const double p : detail::to_vector(probabilities)) {
      check.within("the probability of the high state", p, 0, 1);
      steps.push_back(mix_matrices(matrices_, std::array{1 - p, p}));
    }
    return MigrationForecast<Scalar>(std::move(steps));
  }

  /// The same matrices and thresholds, with the drivers of the cohorts that followed.
  [[nodiscard]] ConditionalMigrationFit update(const MigrationSample<Scalar>& rows) const {
    const Sample<Scalar> matched = layout_.match(check, rows.as_sample());
    check.finite("the drivers", matched.drivers(), matched.driver_names());
    ConditionalMigrationFit fit = *this;
    fit.layout_ = layout_.after(matched);
    if (rows.size() > 0) {
      fit.last_drivers_ = matched.drivers().row(rows.size() - 1).transpose();
    }
    return fit;
  }

  [[nodiscard]] Record to_record() const;
  static ConditionalMigrationFit from_record(const RecordView& record) {
    record.expect_type("conditional_migration");
    return ConditionalMigrationFit(record);
  }

 private:
  static constexpr detail::Check check{"ConditionalMigration"};
  static constexpr std::array<std::string_view, 3> signal_names{"high_above", "high_below",
                                                                "probability"};

  explicit ConditionalMigrationFit(const RecordView& record);

  static double threshold_of(const MigrationSample<Scalar>& sample, Index column,
                             std::optional<double> given);
  void add_state(const MigrationSample<Scalar>& sample, const MigrationCounts<Scalar>& pooled,
                 const Vector<double>& members, const std::string& name);

  Layout layout_;
  Index driver_ = 0;
  Index indicator_ = 0;
  IndicatorSignal signal_;
  double threshold_ = 0;
  double indicator_threshold_ = missing<>;
  Vector<Scalar> last_drivers_;
  // Low, then high.
  std::vector<MigrationCounts<Scalar>> counts_;
  std::vector<TransitionMatrix<Scalar>> matrices_;
  Summary summary_;
};

template <Real Scalar>
ConditionalMigrationFit<Scalar>::ConditionalMigrationFit(const ConditionalMigration& model,
                                                         const MigrationSample<Scalar>& sample)
    : layout_(sample.as_sample()), signal_(model.signal) {
  const MigrationCounts<Scalar> pooled = detail::migration::pooled_counts(check, sample, 2);
  check.that(sample.driver_count() > 0, "the sample has no drivers; it needs one to split by");
  driver_ = model.driver.position(check, "driver", sample.driver_names());
  indicator_ =
      model.indicator.value_or(model.driver).position(check, "indicator", sample.driver_names());
  const Matrix<Scalar> drivers = sample.drivers();
  check.finite("the drivers", drivers, sample.driver_names());
  last_drivers_ = drivers.row(sample.size() - 1).transpose();

  threshold_ = threshold_of(sample, driver_, model.threshold);
  summary_ = {.title = "Migration conditional on " + sample.driver_names()[driver_],
              .observations = sample.size(),
              .statistics = {{"threshold", threshold_}},
              .warnings = pooled.warnings()};
  if (signal_ != IndicatorSignal::probability) {
    const bool own = indicator_ == driver_ && !model.indicator_threshold;
    indicator_threshold_ =
        own ? threshold_ : threshold_of(sample, indicator_, model.indicator_threshold);
    summary_.statistics.push_back({"indicator's threshold", indicator_threshold_});
  }
  Vector<double> above(sample.size());
  for (Index t = 0; t < above.size(); ++t) {
    above(t) = drivers(t, driver_) > threshold_ ? 1 : 0;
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
  counts_.push_back(sample.cohorts().total(members));
  detail::migration::Tally filled = tally_of(counts_.back());
  std::vector<std::string> borrowed;
  for (Index i = 0; i < pooled.grades(); ++i) {
    if (filled.obligors(i, sample.withdrawn()) == 0 &&
        tally_of(pooled).obligors(i, sample.withdrawn()) > 0) {
      filled.counts.row(i) = tally_of(pooled).counts.row(i);
      borrowed.push_back(pooled.scale().name(i));
    }
  }
  matrices_.push_back(MigrationCounts<Scalar>(filled).transition_matrix(sample.withdrawn()));
  summary_.statistics.push_back({name + " cohorts", members.sum()});
  detail::migration::report_pds(summary_, ", " + name, counts_.back(), sample.withdrawn());
  if (!borrowed.empty()) {
    summary_.warnings.push_back("nobody held " + detail::migration::listed(borrowed) + " in the " +
                                name + " state, which takes the other's probabilities there");
  }
}

template <Real Scalar>
Record ConditionalMigrationFit<Scalar>::to_record() const {
  const auto state = [this](std::size_t i) {
    return Record::fields().set("counts", counts_[i]).set("matrix", matrices_[i]);
  };
  return Record::of_type("conditional_migration")
      .set("driver", driver_)
      .set("threshold", threshold_)
      .set("indicator", indicator_)
      .set("indicator_threshold", indicator_threshold_)
      .set("signal", Record::choice(signal_, signal_names))
      .set("low", state(0))
      .set("high", state(1))
      .set("last_drivers", last_drivers_)
      .set("summary", summary_)
      .set("layout", layout_);
}

template <Real Scalar>
ConditionalMigrationFit<Scalar>::ConditionalMigrationFit(const RecordView& record)
    : layout_(record["layout"].as<Layout>()),
      driver_(record["driver"].integer(0, layout_.driver_count() - 1)),
      indicator_(record["indicator"].integer(0, layout_.driver_count() - 1)),
      signal_(record["signal"].choice<IndicatorSignal>(signal_names)),
      threshold_(record["threshold"].number()),
      last_drivers_(record["last_drivers"].vector(layout_.driver_count()).cast<Scalar>()),
      summary_(record["summary"].summary()) {
  if (signal_ != IndicatorSignal::probability) {
    indicator_threshold_ = record["indicator_threshold"].number();
  }
  for (const char* name : {"low", "high"}) {
    counts_.push_back(record[name]["counts"].as<MigrationCounts<Scalar>>());
    matrices_.push_back(record[name]["matrix"].as<TransitionMatrix<Scalar>>());
    detail::migration::check_alike(detail::Check("load"), matrices_[0], matrices_.back());
    record[name]["counts"].require(counts_.back().scale() == matrices_[0].scale(),
                                   "must have the matrices' scale");
  }
}

CREDITCYCLE_INSTANCE(class ConditionalMigrationFit<double>);

}  // namespace creditcycle
