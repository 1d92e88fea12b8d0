#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/detail/function_ref.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/chain.hpp>
#include <creditcycle/migration/detail/intervals.hpp>
#include <creditcycle/migration/detail/records.hpp>
#include <creditcycle/migration/rating_scale.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <cmath>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// A confidence interval for each cell of a matrix.
template <Real Scalar = double>
struct CellIntervals {
  /// The lower bounds, grades x outcomes.
  Matrix<Scalar> lower{};
  /// The upper bounds, in the same shape.
  Matrix<Scalar> upper{};
};

namespace detail::migration {

struct Tally {
  RatingScale scale;
  /// Grades x (grades, default, withdrawal).
  Matrix<double> counts;
  double period_years;
  /// Whether it pools cohorts that overlap.
  bool overlapping = false;

  [[nodiscard]] Index outcomes(Withdrawn withdrawn) const {
    return outcome_count(counts.rows(), withdrawn);
  }

  [[nodiscard]] double obligors(Index grade, Withdrawn withdrawn) const {
    double sum = 0;
    for (Index j = 0; j < outcomes(withdrawn); ++j) {
      sum += counts(grade, j);
    }
    return sum;
  }

  void check_alike(const Check& check, const Tally& other) const {
    check.that(scale == other.scale && same_length(period_years, other.period_years),
               "the counts must have the same scale and period");
  }

  void add(const Tally& other) {
    check_alike(Check("MigrationCounts"), other);
    counts += other.counts;
    overlapping = overlapping || other.overlapping;
  }
};

template <Deferred = void>
Tally given_counts(const RatingScale& scale, const Matrix<double>& table, double years) {
  constexpr Check check("MigrationCounts");
  check_years(check, "period_years", years);
  const Matrix<double> rows = grade_rows(check, scale, table);
  check_not_negative(check, "the counts", rows, scale);
  Matrix<double> counts = Matrix<double>::Zero(rows.rows(), rows.rows() + 2);
  counts.leftCols(rows.cols()) = rows;
  return {scale, std::move(counts), years};
}

}  // namespace detail::migration

/// How many obligors went from each grade (rows) to each grade, to default and to withdrawal
/// (columns) within one period.
template <Real ScalarType = double>
class MigrationCounts {
 public:
  using Scalar = ScalarType;

  /// The column of withdrawals may be left out. Counts may be weighted, and so need not be whole.
  template <Dense Values>
  explicit MigrationCounts(const Values& counts,
                           const RatingScale& scale = RatingScale::letter_grades(),
                           double period_years = 1)
      : tally_(detail::migration::given_counts(scale, detail::to_matrix(counts), period_years)) {}

  explicit MigrationCounts(detail::migration::Tally tally) : tally_(std::move(tally)) {}

  /// The grades that the rows and columns stand for.
  [[nodiscard]] RatingScale scale() const { return tally_.scale; }
  /// The number of grades, and so of rows.
  [[nodiscard]] Index grades() const { return tally_.counts.rows(); }
  /// The time within which the moves were made: 0.25 for a quarter.
  [[nodiscard]] double period_years() const { return tally_.period_years; }
  /// Grades x (grades + 2).
  [[nodiscard]] Matrix<Scalar> counts() const { return tally_.counts.cast<Scalar>(); }
  /// How many began in each grade.
  [[nodiscard]] Vector<Scalar> obligors(Withdrawn withdrawn = Withdrawn::exclude) const {
    return tabulate(withdrawn, [](double, double trials) { return trials; }).col(0);
  }

  /// The cohort estimator, p = n(i, j) / n(i). A grade that nobody held stays put, and is flagged.
  [[nodiscard]] TransitionMatrix<Scalar> transition_matrix(
      Withdrawn withdrawn = Withdrawn::exclude) const {
    return {
        detail::migration::normalized(scale(), tally_.counts.leftCols(tally_.outcomes(withdrawn))),
        period_years()};
  }

  /// sqrt(p (1 - p) / n(i)): 0 in a cell with no observations, and NaN in a grade with none.
  [[nodiscard]] Matrix<Scalar> standard_errors(Withdrawn withdrawn = Withdrawn::exclude) const {
    return tabulate(withdrawn, [](double events, double trials) {
      return trials > 0 ? std::sqrt(events / trials * (trials - events)) / trials : missing<>;
    });
  }

  /// Clopper-Pearson intervals, which cover at least `level` whatever the counts. A cell with no
  /// observations gets an upper bound above 0, and a grade with none gets [0, 1].
  [[nodiscard]] CellIntervals<Scalar> intervals(Withdrawn withdrawn = Withdrawn::exclude,
                                                double level = 0.95) const {
    using namespace detail::migration;
    detail::Check("MigrationCounts::intervals").level("the level", level);
    const double tail = (1 - level) / 2;
    return {tabulate(withdrawn, [tail](double x, double n) { return binomial_lower(x, n, tail); }),
            tabulate(withdrawn, [tail](double x, double n) { return binomial_upper(x, n, tail); })};
  }

  /// Names any grade that nobody held, and says if overlapping cohorts were pooled.
  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> warnings = transition_matrix(Withdrawn::keep).warnings();
    if (tally_.overlapping) {
      warnings.emplace_back(
          "the cohorts overlap and count a move several times, so standard "
          "errors, intervals and p-values are too small");
    }
    return warnings;
  }

  [[nodiscard]] Record to_record() const {
    return Record::of_type("migration_counts")
        .set("scale", tally_.scale)
        .set("period_years", tally_.period_years)
        .set("counts", tally_.counts)
        .set("overlapping", tally_.overlapping);
  }
  static MigrationCounts from_record(const RecordView& record) {
    using namespace detail::migration;
    record.expect_type("migration_counts");
    const auto scale = record["scale"].as<RatingScale>();
    Tally tally = given_counts(scale, record["counts"].matrix(scale.grades(), scale.grades() + 2),
                               read_period_years(record));
    tally.overlapping = record["overlapping"].boolean();
    return MigrationCounts(std::move(tally));
  }

  /// Pools two samples. Throws `InputError` unless they have the same scale and period.
  friend MigrationCounts operator+(MigrationCounts left, const MigrationCounts& right) {
    left.tally_.add(right.tally_);
    return left;
  }

  friend const detail::migration::Tally& tally_of(const MigrationCounts& counts) {
    return counts.tally_;
  }

  /// Prints the counts as a table, and then the warnings.
  friend std::ostream& operator<<(std::ostream& out, const MigrationCounts& counts) {
    return out << detail::migration::printed(counts.scale(), counts.tally_.counts,
                                             counts.warnings(), 10);
  }

 private:
  /// `value(n(i, j), n(i))` for each cell.
  [[nodiscard]] Matrix<Scalar> tabulate(Withdrawn withdrawn,
                                        detail::FunctionRef<double, double, double> value) const {
    Matrix<Scalar> table(grades(), tally_.outcomes(withdrawn));
    for (Index i = 0; i < table.rows(); ++i) {
      const double trials = tally_.obligors(i, withdrawn);
      for (Index j = 0; j < table.cols(); ++j) {
        table(i, j) = static_cast<Scalar>(value(tally_.counts(i, j), trials));
      }
    }
    return table;
  }

  detail::migration::Tally tally_;
};

template <Dense Values>
MigrationCounts(const Values&, const RatingScale& = RatingScale::letter_grades(), double = 1)
    -> MigrationCounts<typename Values::Scalar>;

}  // namespace creditcycle
