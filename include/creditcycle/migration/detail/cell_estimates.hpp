#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>
#include <creditcycle/migration/migration_counts.hpp>
#include <creditcycle/migration/migration_sample.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle::detail::migration {

template <Real Scalar>
MigrationCounts<Scalar> pooled_counts(const Check& check, const MigrationSample<Scalar>& sample,
                                      Index rows_needed) {
  check.rows(sample.size(), rows_needed);
  MigrationCounts<Scalar> pooled = sample.cohorts().total();
  double obligors = 0;
  for (Index i = 0; i < pooled.grades(); ++i) {
    obligors += tally_of(pooled).obligors(i, sample.withdrawn());
  }
  check.that(obligors > 0, "the cohorts hold no obligors");
  return pooled;
}

/// What every migration fit estimates: a matrix for each state of the economy, from the cohorts of
/// that state. Its coefficients are their cells, state by state and row by row.
template <Real Scalar>
struct CellEstimates {
  OlsOptions errors{};
  /// Whether the matrices were given, and so have no errors.
  bool given = false;
  std::vector<MigrationCounts<Scalar>> counts{};
  std::vector<TransitionMatrix<Scalar>> matrices{};
  /// The sample's cohorts and the state of each. A loaded fit has neither.
  std::optional<Cohorts<Scalar>> cohorts{};
  std::vector<std::size_t> states{};
  /// The `root` of a loaded fit with robust errors.
  Matrix<double> stored_root{};
  /// The cohorts that are still running when one ends.
  Index overlap = 0;

  /// `seen` once those cohorts have passed, so that step 1 is what follows.
  [[nodiscard]] Layout before_step_1(const Layout& seen) const {
    return overlap == 0 ? seen
                        : seen.after(Sample<double>(Matrix<double>::Zero(overlap, 1).eval()));
  }

  [[nodiscard]] Withdrawn withdrawn() const { return matrices[0].withdrawn(); }
  [[nodiscard]] Index outcomes() const { return chain_of(matrices[0]).rows.cols(); }
  [[nodiscard]] Index cells() const { return chain_of(matrices[0]).rows.size(); }
  [[nodiscard]] Index size() const { return cells() * static_cast<Index>(matrices.size()); }
  [[nodiscard]] bool robust() const { return errors.errors != StandardErrors::classical && !given; }

  /// Robust errors need more cohorts than there are `state_count`.
  void check_options(const Check& check, Index rows, Index state_count) const {
    check_errors(check, errors, rows);
    check.rows(rows, robust() ? state_count + 1 : 1);
  }

  /// Adds a matrix that the user gave for the next state, once the counts are there.
  void add_given(const Check& check, const TransitionMatrix<>& matrix, Withdrawn withdrawn) {
    matrices.push_back(matrix.template cast<Scalar>());
    check.that(matrix.scale() == counts.back().scale() && matrix.withdrawn() == withdrawn &&
                   same_length(matrix.period_years(), counts.back().period_years()),
               "a given matrix must have the sample's scale and period, and treat withdrawals as "
               "it does");
  }

  [[nodiscard]] Vector<Scalar> coefficients() const {
    Vector<Scalar> all(size());
    for (Index k = 0; k < size(); ++k) {
      all(k) = static_cast<Scalar>(estimate(k));
    }
    return all;
  }

  [[nodiscard]] Vector<double> standard_errors() const {
    const Matrix<double> scores = root();
    Vector<double> all(size());
    for (Index k = 0; k < size(); ++k) {
      all(k) = std::sqrt(covariance_of(scores, k, k));
    }
    return all;
  }

  [[nodiscard]] Matrix<Scalar> covariance(const Check& check) const {
    check.size("the number of covariances", {size(), size()});
    const Matrix<double> scores = root();
    Matrix<Scalar> all(size(), size());
    for (Index k = 0; k < size(); ++k) {
      for (Index l = 0; l <= k; ++l) {
        all(k, l) = all(l, k) = static_cast<Scalar>(covariance_of(scores, k, l));
      }
    }
    return all;
  }

  /// Cohorts x cells: the matrix of each cohort's state, or its observed shares less that.
  [[nodiscard]] Matrix<Scalar> by_cohort(const Check& check, bool residuals) const {
    if (!cohorts) {
      check.fail(std::string(residuals ? "residuals" : "fitted") +
                 " needs the estimation sample, which a loaded fit does not hold");
    }
    Matrix<Scalar> table(cohorts->size(), cells());
    for (Index t = 0; t < table.rows(); ++t) {
      const MigrationCounts<Scalar> seen = (*cohorts)[t];
      for (Index k = 0; k < cells(); ++k) {
        const double fitted = estimate(first_of(t) + k);
        const double held = tally_of(seen).obligors(k / outcomes(), withdrawn());
        const double share =
            held > 0 ? tally_of(seen).counts(k / outcomes(), k % outcomes()) / held : missing<>;
        table(t, k) = static_cast<Scalar>(residuals ? share - fitted : fitted);
      }
    }
    return table;
  }

  /// Adds the PD of each grade that somebody held in a state, under that state's label.
  void report(Summary& summary, const std::vector<std::string>& labels) const {
    const Matrix<double> scores = root();
    const Index grades = matrices[0].grades();
    for (Index k = grades; k < size(); k += outcomes()) {
      if (given || obligors(k) > 0) {
        const std::string grade = matrices[0].scale().name(k % cells() / outcomes());
        summary.coefficients.push_back({.name = "PD of " + grade + labels[k / cells()],
                                        .estimate = estimate(k),
                                        .standard_error = std::sqrt(covariance_of(scores, k, k))});
      }
    }
    if (given) {
      summary.notes.emplace_back("the parameters were given, not estimated");
    } else if (robust()) {
      summary.notes.push_back(
          "the standard errors are " +
          std::string(standard_error_names.at(static_cast<std::size_t>(errors.errors))) +
          ", with each cohort as one observation");
    }
  }

  /// Adds to a fit's record what the counts and the matrices leave open.
  [[nodiscard]] Record recorded_in(Record record) const {
    if (overlap > 0) {
      record.set("overlap", overlap);
    }
    if (given) {
      record.set("given", true);
    } else if (robust()) {
      record.set("options", errors_record(errors)).set("covariance_root", root());
    }
    return record;
  }
  /// Once the counts and the matrices are read.
  void read_errors_in(const RecordView& record) {
    overlap = record.has("overlap") ? record["overlap"].integer(0, Limits::horizon) : 0;
    given = record.has("given") && record["given"].boolean();
    if (record.has("options")) {
      errors = read_errors(record["options"]);
    }
    if (robust()) {
      stored_root =
          record["covariance_root"].matrix(RecordView::any_size, size(), RecordView::Values::any);
    }
  }

 private:
  [[nodiscard]] Index first_of(Index cohort) const {
    return static_cast<Index>(states[cohort]) * cells();
  }
  [[nodiscard]] double estimate(Index k) const {
    return chain_of(matrices[k / cells()]).rows(k % cells() / outcomes(), k % outcomes());
  }
  /// Those behind coefficient `k`: of its grade, in its state.
  [[nodiscard]] double obligors(Index k) const {
    return tally_of(counts[k / cells()]).obligors(k % cells() / outcomes(), withdrawn());
  }

  /// Classically each row of a matrix is a multinomial sample of its own.
  [[nodiscard]] double covariance_of(const Matrix<double>& scores, Index k, Index l) const {
    if (given || obligors(k) == 0 || obligors(l) == 0) {
      return missing<>;
    }
    if (robust()) {
      double sum = 0;
      for (Index t = 0; t < scores.rows(); ++t) {
        sum += scores(t, k) * scores(t, l);
      }
      return sum;
    }
    if (k / outcomes() != l / outcomes()) {
      return 0;
    }
    return estimate(k) * ((k == l ? 1 : 0) - estimate(l)) / obligors(k);
  }

  /// A matrix whose Gram matrix is the robust covariance. A cohort adds (n_t(i, j) - p(i, j)
  /// n_t(i)) / n(i) to the error of a cell. A grade that only one cohort held shows no spread, and
  /// gets NaN.
  [[nodiscard]] Matrix<double> root() const {
    if (!robust() || !cohorts) {
      return stored_root;
    }
    const Index rows = cohorts->size();
    Matrix<double> influence = Matrix<double>::Zero(rows, size());
    std::vector<Index> holders(size());
    for (Index t = 0; t < rows; ++t) {
      const MigrationCounts<Scalar> seen = (*cohorts)[t];
      for (Index cell = 0; cell < cells(); ++cell) {
        const Index k = first_of(t) + cell;
        if (const double held = tally_of(seen).obligors(cell / outcomes(), withdrawn()); held > 0) {
          const double moved = tally_of(seen).counts(cell / outcomes(), cell % outcomes());
          influence(t, k) = (moved - (estimate(k) * held)) / obligors(k);
          ++holders[k];
        }
      }
    }
    for (Index k = 0; k < size(); ++k) {
      if (holders[k] < 2) {
        influence(0, k) = missing<>;
      }
    }
    return sandwich_root<double>(influence, errors, rows, rows - (size() / cells()));
  }
};

}  // namespace creditcycle::detail::migration
