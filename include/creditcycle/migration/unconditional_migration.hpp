#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/standard_errors.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/cell_estimates.hpp>
#include <creditcycle/migration/migration_forecast.hpp>
#include <creditcycle/migration/migration_sample.hpp>

#include <optional>
#include <utility>
#include <vector>

namespace creditcycle {

/// One matrix, of all the cohorts pooled.
template <Real Scalar = double>
class UnconditionalMigrationFit {
 public:
  /// As `UnconditionalMigration::fit`, or with a `given` matrix as its `from_parameters`.
  explicit UnconditionalMigrationFit(const MigrationSample<Scalar>& sample,
                                     const OlsOptions& errors = {},
                                     const TransitionMatrix<>* given = nullptr)
      : cells_{.errors = errors, .given = given != nullptr}, layout_(sample.as_sample()) {
    cells_.counts.push_back(detail::migration::pooled_counts(check, sample, 1));
    cells_.check_options(check, sample.size(), 1);
    if (given != nullptr) {
      cells_.add_given(check, *given, sample.withdrawn());
    } else {
      cells_.matrices.push_back(cells_.counts[0].transition_matrix(sample.withdrawn()));
    }
    cells_.cohorts = sample.cohorts();
    cells_.overlap = sample.cohorts().overlap();
    cells_.states.resize(sample.size());
  }

  /// Always `converged`, since nothing is searched for.
  [[nodiscard]] Status status() const { return Status::converged; }
  [[nodiscard]] bool converged() const { return true; }
  [[nodiscard]] Layout layout() const { return layout_; }
  /// The sum of the cohorts' counts.
  [[nodiscard]] MigrationCounts<Scalar> counts() const { return cells_.counts[0]; }
  /// The shares n(i, j) / n(i) of `counts()`, or the matrix that was given.
  [[nodiscard]] TransitionMatrix<Scalar> matrix() const { return cells_.matrices[0]; }
  /// `matrix()`, as `from_parameters` takes it.
  [[nodiscard]] TransitionMatrix<> parameters() const { return matrix().template cast<double>(); }

  /// The cells of `matrix()`, row by row.
  [[nodiscard]] Vector<Scalar> coefficients() const { return cells_.coefficients(); }
  /// By the model's `errors`. NaN where the matrix was given or nobody held the grade, and for
  /// robust errors where only one cohort did.
  [[nodiscard]] Vector<Scalar> standard_errors() const {
    return detail::to_vector<Scalar>(cells_.standard_errors());
  }
  /// With NaN where `standard_errors` has it. It is singular, since each row of a matrix sums to 1.
  [[nodiscard]] Matrix<Scalar> coefficient_covariance() const { return cells_.covariance(check); }
  /// Cohorts x cells: the one matrix, row by row. A loaded fit throws `InputError`.
  [[nodiscard]] Matrix<Scalar> fitted() const { return cells_.by_cohort(check, false); }
  /// Each cohort's observed shares less `fitted()`, with NaN for a grade that nobody in it held.
  [[nodiscard]] Matrix<Scalar> residuals() const { return cells_.by_cohort(check, true); }

  /// `matrix()` at each of `horizon` steps.
  [[nodiscard]] MigrationForecast<Scalar> forecast(Index horizon) const {
    check.horizon(horizon);
    return MigrationForecast<Scalar>(std::vector(horizon, matrix()), cells_.before_step_1(layout_));
  }
  /// The scenario's drivers play no part.
  [[nodiscard]] MigrationForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    detail::refuse_imposed_targets(check, scenario);
    const Scenario<Scalar> dates{.horizon = scenario.steps(), .periods = scenario.periods};
    return forecast(cells_.before_step_1(layout_).match(check, dates).steps());
  }

  /// The same matrix, after the cohorts that followed.
  [[nodiscard]] UnconditionalMigrationFit update(const MigrationSample<Scalar>& rows) const {
    return {cells_, layout_.after(layout_.match(check, rows.as_sample()))};
  }

  /// The PD of each grade that somebody held, with its standard error.
  [[nodiscard]] Summary summary() const {
    Summary summary{.title = "Unconditional migration",
                    .observations = layout_.rows(),
                    .warnings = cells_.given ? matrix().warnings() : counts().warnings()};
    cells_.report(summary, {""});
    return summary;
  }

  [[nodiscard]] Record to_record() const {
    Record record = Record::of_type("unconditional_migration");
    record.set("withdrawn", Record::choice(cells_.withdrawn(), detail::migration::withdrawn_names))
        .set("counts", counts())
        .set("layout", layout_);
    if (cells_.given) {
      record.set("matrix", matrix());
    }
    return cells_.recorded_in(std::move(record));
  }
  static UnconditionalMigrationFit from_record(const RecordView& record) {
    record.expect_type("unconditional_migration");
    const auto withdrawn =
        record["withdrawn"].choice<Withdrawn>(detail::migration::withdrawn_names);
    Cells cells{.counts = {record["counts"].as<MigrationCounts<Scalar>>()}};
    if (record.has("given") && record["given"].boolean()) {
      cells.add_given(detail::Check("load"), record["matrix"].as<TransitionMatrix<>>(), withdrawn);
    } else {
      cells.matrices.push_back(cells.counts[0].transition_matrix(withdrawn));
    }
    cells.read_errors_in(record);
    return {std::move(cells), record["layout"].as<Layout>()};
  }

 private:
  static constexpr detail::Check check{"UnconditionalMigration"};
  using Cells = detail::migration::CellEstimates<Scalar>;

  UnconditionalMigrationFit(Cells cells, Layout layout)
      : cells_(std::move(cells)), layout_(std::move(layout)) {}

  Cells cells_;
  Layout layout_;
};

/// The benchmark: the matrix of all the cohorts pooled, at every step.
struct UnconditionalMigration {
  /// `classical` errors take obligors as independent. `hc1` allows those of one cohort to move
  /// together, and `newey_west` also those of neighbouring or overlapping cohorts.
  StandardErrors errors = StandardErrors::classical;
  /// The cohorts back that Newey-West errors allow for; by default floor(4 (n / 100)^(2/9)).
  std::optional<Index> bandwidth{};

  /// Throws `InputError` if the cohorts hold no obligors, or for robust errors if there is only
  /// one.
  template <Real Scalar>
  [[nodiscard]] UnconditionalMigrationFit<Scalar> fit(const MigrationSample<Scalar>& sample) const {
    return UnconditionalMigrationFit<Scalar>(sample, {errors, bandwidth});
  }

  /// A fit that takes `matrix` as given, such as an agency's. Throws `InputError` unless it has the
  /// sample's scale and period, and treats withdrawals as the sample does.
  template <Real Scalar>
  [[nodiscard]] UnconditionalMigrationFit<Scalar> from_parameters(
      const MigrationSample<Scalar>& sample, const TransitionMatrix<>& matrix) const {
    return UnconditionalMigrationFit<Scalar>(sample, {}, &matrix);
  }
};

}  // namespace creditcycle
