#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/migration_forecast.hpp>
#include <creditcycle/migration/migration_sample.hpp>

#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

namespace detail::migration {

/// Adds the PD of each grade that somebody held, with its binomial standard error.
template <Real Scalar>
void report_pds(Summary& summary, const std::string& label, const MigrationCounts<Scalar>& counts,
                Withdrawn withdrawn) {
  const TransitionMatrix<Scalar> matrix = counts.transition_matrix(withdrawn);
  const Matrix<Scalar> errors = counts.standard_errors(withdrawn);
  const Index grades = counts.grades();
  for (Index i = 0; i < grades; ++i) {
    if (matrix.is_empty(i)) {
      continue;
    }
    summary.coefficients.push_back({.name = "PD of " + counts.scale().name(i) + label,
                                    .estimate = chain_of(matrix).rows(i, grades),
                                    .standard_error = errors(i, grades)});
  }
}

template <Real Scalar>
MigrationCounts<Scalar> pooled_counts(const Check& check, const MigrationSample<Scalar>& sample,
                                      Index rows_needed) {
  check.rows(sample.size(), rows_needed);
  MigrationCounts<Scalar> pooled = sample.cohorts().total();
  check.that(pooled.obligors(sample.withdrawn()).sum() > 0, "the cohorts hold no obligors");
  return pooled;
}

}  // namespace detail::migration

template <Real Scalar = double>
class UnconditionalMigrationFit {
 public:
  explicit UnconditionalMigrationFit(const MigrationSample<Scalar>& sample)
      : counts_(detail::migration::pooled_counts(check, sample, 1)),
        withdrawn_(sample.withdrawn()),
        layout_(sample.as_sample()) {}

  [[nodiscard]] Status status() const { return Status::converged; }
  [[nodiscard]] bool converged() const { return true; }
  [[nodiscard]] Layout layout() const { return layout_; }
  [[nodiscard]] MigrationCounts<Scalar> counts() const { return counts_; }
  [[nodiscard]] TransitionMatrix<Scalar> matrix() const {
    return counts_.transition_matrix(withdrawn_);
  }

  [[nodiscard]] MigrationForecast<Scalar> forecast(Index horizon) const {
    check.horizon(horizon);
    return MigrationForecast<Scalar>(std::vector(horizon, matrix()));
  }
  /// The scenario's drivers play no part.
  [[nodiscard]] MigrationForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    detail::refuse_imposed_targets(check, scenario);
    const Scenario<Scalar> dates{.horizon = scenario.steps(), .periods = scenario.periods};
    return forecast(layout_.match(check, dates).steps());
  }

  /// The same matrix, after the cohorts that followed.
  [[nodiscard]] UnconditionalMigrationFit update(const MigrationSample<Scalar>& rows) const {
    return {counts_, withdrawn_, layout_.after(layout_.match(check, rows.as_sample()))};
  }

  [[nodiscard]] Summary summary() const {
    Summary summary{.title = "Unconditional migration",
                    .observations = layout_.rows(),
                    .warnings = counts_.warnings()};
    detail::migration::report_pds(summary, "", counts_, withdrawn_);
    return summary;
  }

  [[nodiscard]] Record to_record() const {
    return Record::of_type("unconditional_migration")
        .set("withdrawn", Record::choice(withdrawn_, detail::migration::withdrawn_names))
        .set("counts", counts_)
        .set("layout", layout_);
  }
  static UnconditionalMigrationFit from_record(const RecordView& record) {
    record.expect_type("unconditional_migration");
    return {record["counts"].as<MigrationCounts<Scalar>>(),
            record["withdrawn"].choice<Withdrawn>(detail::migration::withdrawn_names),
            record["layout"].as<Layout>()};
  }

 private:
  static constexpr detail::Check check{"UnconditionalMigration"};

  UnconditionalMigrationFit(MigrationCounts<Scalar> counts, Withdrawn withdrawn, Layout layout)
      : counts_(std::move(counts)), withdrawn_(withdrawn), layout_(std::move(layout)) {}

  MigrationCounts<Scalar> counts_;
  Withdrawn withdrawn_;
  Layout layout_;
};

/// The benchmark: the matrix of all the cohorts pooled, at every step.
struct UnconditionalMigration {
  template <Real Scalar>
  [[nodiscard]] UnconditionalMigrationFit<Scalar> fit(const MigrationSample<Scalar>& sample) const {
    return UnconditionalMigrationFit<Scalar>(sample);
  }
};

}  // namespace creditcycle
