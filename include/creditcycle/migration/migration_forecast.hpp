#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <cmath>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// The mean of the regimes' matrices by their probabilities, which may come from any model. A grade
/// that is empty in some regimes takes its row from the others. Throws `InputError` unless the
/// matrices are alike and the probabilities sum to 1.
template <Real Scalar, NumberSeries Probabilities>
TransitionMatrix<Scalar> mix_matrices(const std::vector<TransitionMatrix<Scalar>>& matrices,
                                      const Probabilities& probabilities) {
  using namespace detail::migration;
  constexpr detail::Check check("mix_matrices");
  const Vector<double> weights = detail::to_vector(probabilities);
  check.equal("the number of probabilities", weights.size(), std::ssize(matrices));
  const auto is_probability = [](double value) { return value >= 0 && value <= 1 + 1e-6; };
  check.each("the probabilities", weights, is_probability, "between 0 and 1");
  if (std::abs(weights.sum() - 1) > 1e-6) {
    check.fail("the sum of the probabilities", weights.sum(), "1");
  }
  Matrix<double> sum = chain_of(matrices[0]).rows;
  sum.setZero();
  for (Index r = 0; r < weights.size(); ++r) {
    check_alike(check, matrices[0], matrices[r]);
    const Chain& chain = chain_of(matrices[r]);
    for (Index i = 0; i < sum.rows(); ++i) {
      for (Index j = 0; j < sum.cols() && !chain.empty[i]; ++j) {
        sum(i, j) += weights(r) * chain.rows(i, j);
      }
    }
  }
  return {normalized(matrices[0].scale(), std::move(sum)), matrices[0].period_years()};
}

/// A transition matrix for each step. Step 1 is the first cohort that starts once all those of the
/// fit have ended.
template <Real ScalarType = double>
class MigrationForecast {
 public:
  using Scalar = ScalarType;

  /// Throws `InputError` unless there is a matrix, and all have one scale and period. The steps
  /// are dated if they follow the last period of an `origin`.
  explicit MigrationForecast(std::vector<TransitionMatrix<Scalar>> matrices,
                             std::optional<Layout> origin = {})
      : matrices_(std::move(matrices)), origin_(std::move(origin)) {
    constexpr detail::Check check("MigrationForecast");
    check.horizon(horizon());
    for (const auto& matrix : matrices_) {
      detail::migration::check_alike(check, matrices_[0], matrix);
    }
  }

  /// The number of steps.
  [[nodiscard]] Index horizon() const { return std::ssize(matrices_); }
  /// For `cumulative_pd`, where the cohorts do not overlap.
  [[nodiscard]] std::vector<TransitionMatrix<Scalar>> matrices() const { return matrices_; }
  /// `step` counts from 1.
  [[nodiscard]] TransitionMatrix<Scalar> matrix(Index step = 1) const {
    detail::Check("MigrationForecast::matrix").between("the step", step, 1, horizon());
    return matrices_[step - 1];
  }

  /// Horizon x cells: each step's matrix, row by row.
  [[nodiscard]] Matrix<Scalar> point() const {
    const Index outcomes = chain_of(matrices_[0]).rows.cols();
    Matrix<Scalar> cells(horizon(), matrices_[0].grades() * outcomes);
    for (Index t = 0; t < cells.rows(); ++t) {
      for (Index k = 0; k < cells.cols(); ++k) {
        cells(t, k) = static_cast<Scalar>(chain_of(matrices_[t]).rows(k / outcomes, k % outcomes));
      }
    }
    return cells;
  }

  /// Those of the first step's matrix.
  [[nodiscard]] std::vector<std::string> warnings() const { return matrices_[0].warnings(); }

  /// The period of each step's cohort; empty for a forecast that no fit made.
  [[nodiscard]] std::vector<Period> periods() const { return labels().periods(horizon()); }
  /// The names of the columns of `point()`, such as "BBB to BB".
  [[nodiscard]] std::vector<std::string> target_names() const { return labels().target_names; }
  /// The names and the periods together, as `to_frame` reads them.
  [[nodiscard]] ForecastLabels labels() const {
    ForecastLabels labels = origin_ ? origin_->labels() : ForecastLabels();
    labels.target_names.clear();
    const std::vector<std::string> states = matrices_[0].scale().names();
    const Matrix<double>& cells = chain_of(matrices_[0]).rows;
    for (Index k = 0; k < cells.size(); ++k) {
      labels.target_names.push_back(states[k / cells.cols()] + " to " + states[k % cells.cols()]);
    }
    return labels;
  }

  /// Prints each step's matrix under its period.
  friend std::ostream& operator<<(std::ostream& out, const MigrationForecast& forecast) {
    const std::vector<Period> periods = forecast.periods();
    for (Index t = 0; t < forecast.horizon(); ++t) {
      out << (periods.empty() ? "Step " + std::to_string(t + 1) : periods[t].to_string()) << '\n'
          << forecast.matrices_[t];
    }
    return out;
  }

 private:
  std::vector<TransitionMatrix<Scalar>> matrices_;
  std::optional<Layout> origin_;
};

}  // namespace creditcycle
