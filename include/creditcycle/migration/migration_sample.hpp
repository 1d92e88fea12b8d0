#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/detail/columns.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/cohorts.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// What the drivers are called and when they are known, and how withdrawals count.
struct MigrationSampleOptions {
  /// One for each column of the drivers, by which models and scenarios may choose them.
  std::vector<std::string> driver_names{};
  /// The drivers that are known when their cohort starts, such as the yield spread on that day. The
  /// others, such as growth over the cohort's period, are known only once it has ended.
  ColumnList leading{};
  /// Whether the fitted matrices have a column for withdrawal.
  Withdrawn withdrawn = Withdrawn::exclude;
};

/// Cohorts, with one row of drivers for each. Its targets are the cells of a transition matrix, row
/// by row. A copy and `rows` share the storage.
template <Real ScalarType = double>
class MigrationSample {
 public:
  using Scalar = ScalarType;

  /// Throws `InputError` unless any drivers have a row for each cohort.
  template <Dense Drivers = Matrix<Scalar>>
  explicit MigrationSample(Cohorts<Scalar> cohorts, const Drivers& drivers = {},
                           const MigrationSampleOptions& options = {})
      : cohorts_(std::move(cohorts)),
        counts_(counts_of(cohorts_)),
        drivers_(detail::Columns<Scalar>::of(detail::to_matrix<Scalar>(drivers),
                                             options.driver_names, "x")),
        withdrawn_(options.withdrawn) {
    constexpr detail::Check check("MigrationSample");
    if (drivers.cols() > 0) {
      check.equal("the number of rows of drivers", drivers.rows(), size());
    }
    leading_ = options.leading.positions(check, "a leading driver", driver_names());
  }

  /// The number of cohorts.
  [[nodiscard]] Index size() const { return cohorts_.size(); }
  /// The number of columns of `drivers()`.
  [[nodiscard]] Index driver_count() const { return drivers_.count(); }
  /// Whether withdrawal is an outcome.
  [[nodiscard]] Withdrawn withdrawn() const { return withdrawn_; }
  /// The counts, which share their storage with the sample.
  [[nodiscard]] Cohorts<Scalar> cohorts() const { return cohorts_; }
  /// A copy, cohorts x drivers.
  [[nodiscard]] Matrix<Scalar> drivers() const { return drivers_.view(size()); }
  /// Those of the options, or else x and a number.
  [[nodiscard]] std::vector<std::string> driver_names() const { return *drivers_.names; }

  /// A row for each cohort, of its period, with its counts as the targets. A fit's `Layout` is of
  /// it.
  [[nodiscard]] Sample<Scalar> as_sample() const {
    return counts_.with_drivers(drivers(),
                                drivers_.named ? driver_names() : std::vector<std::string>());
  }

  /// `count` cohorts from number `first` on, with their drivers.
  [[nodiscard]] MigrationSample rows(Index first, Index count) const {
    MigrationSample part = *this;
    part.cohorts_ = cohorts_.rows(first, count);
    part.counts_ = counts_.rows(first, count);
    part.drivers_.first += first;
    return part;
  }

  // What `backtest` asks of a dataset. An origin is the first cohort to be forecast.

  /// The cohorts that have ended by the day on which the origin's starts.
  [[nodiscard]] Index known_rows(Index origin) const {
    return std::clamp(origin - cohorts_.overlap(), Index{0}, size());
  }

  /// The observed shares, with NaN for a grade that nobody held.
  [[nodiscard]] Vector<Scalar> actual(Index origin, Index step) const {
    const TransitionMatrix<Scalar> matrix =
        cohorts_[origin + step - 1].transition_matrix(withdrawn_);
    Matrix<Scalar> shares = matrix.probabilities().transpose();
    for (Index i = 0; i < matrix.grades(); ++i) {
      if (matrix.is_empty(i)) {
        shares.col(i).setConstant(missing<Scalar>);
      }
    }
    return Vector<Scalar>::Map(shares.data(), shares.size());
  }

  /// The origin's leading drivers, and the others of the last cohort to have ended, held over the
  /// horizon.
  [[nodiscard]] Scenario<Scalar> known_future(Index origin, Index horizon) const {
    constexpr detail::Check check("MigrationSample::known_future");
    check.between("the origin", origin, cohorts_.overlap() + 1, size() - 1);
    check.horizon(horizon);
    Scenario<Scalar> future{.horizon = horizon};
    if (driver_count() > 0) {
      const auto all = drivers_.view(size());
      future.drivers = all.row(known_rows(origin) - 1).replicate(horizon, 1);
      for (const Index column : leading_) {
        future.drivers.col(column).setConstant(all(origin, column));
      }
    }
    return future;
  }

  /// Look-ahead: the drivers as they turned out.
  [[nodiscard]] Scenario<Scalar> realised_future(Index origin, Index horizon) const {
    return {.drivers = rows(origin, horizon).drivers(), .horizon = horizon};
  }

 private:
  static Sample<Scalar> counts_of(const Cohorts<Scalar>& cohorts) {
    const Index grades = cohorts.scale().grades();
    Matrix<Scalar> counts(cohorts.size(), grades * (grades + 2));
    std::vector<Period> periods;
    periods.reserve(cohorts.size());
    for (Index t = 0; t < cohorts.size(); ++t) {
      const MigrationCounts<Scalar> cohort = cohorts[t];
      for (Index k = 0; k < counts.cols(); ++k) {
        counts(t, k) = static_cast<Scalar>(tally_of(cohort).counts(k));
      }
      periods.push_back(cohorts.period(t));
    }
    return Sample<Scalar>(counts).with_periods(std::move(periods));
  }

  Cohorts<Scalar> cohorts_;
  Sample<Scalar> counts_;  // made once, so that each window of a backtest only takes a view
  detail::Columns<Scalar> drivers_;
  std::vector<Index> leading_;
  Withdrawn withdrawn_;
};

}  // namespace creditcycle
