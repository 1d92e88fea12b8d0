#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/chain.hpp>
#include <creditcycle/migration/detail/compound.hpp>
#include <creditcycle/migration/detail/records.hpp>
#include <creditcycle/migration/pd_term_structure.hpp>
#include <creditcycle/migration/rating_scale.hpp>

#include <cmath>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// Whether a withdrawn rating is an outcome of its own, or takes the obligor out of the data.
enum class Withdrawn {
  /// Those whose rating is withdrawn are left out.
  exclude,
  /// Withdrawal is a last column, which absorbs as default does.
  keep
};

namespace detail::migration {

inline Index outcome_count(Index grades, Withdrawn withdrawn) {
  return grades + (withdrawn == Withdrawn::keep ? 2 : 1);
}

template <Deferred = void>
Chain published_chain(const RatingScale& scale, const Matrix<double>& table) {
  constexpr Check check("TransitionMatrix");
  Matrix<double> rows = grade_rows(check, scale, table);
  check_not_negative(check, "the matrix", rows, scale);
  const double whole = rows.maxCoeff() > 2 ? 100 : 1;
  for (Index i = 0; i < rows.rows(); ++i) {
    if (const double sum = rows.row(i).sum(); sum != 0 && std::abs((sum / whole) - 1) > 0.02) {
      check.fail("the sum of row " + scale.name(i), sum, "within 2% of " + format_number(whole));
    }
  }
  return normalized(scale, std::move(rows));
}

/// A portfolio's share in each grade, from obligors or amounts.
template <Deferred = void>
Vector<double> portfolio_shares(const Check& check, const Chain& chain,
                                const Vector<double>& weights) {
  check.equal("the number of weights", weights.size(), chain.grades());
  const auto holds = [](double weight) { return weight >= 0 && weight < 1e300; };
  check.each("the weights", weights, holds, "finite and not negative");
  check.positive("the sum of the weights", weights.sum());
  for (Index i = 0; i < weights.size(); ++i) {
    if (chain.empty[i] && weights(i) > 0) {
      check.fail("the weight of " + chain.scale.name(i), weights(i), "0, since nobody held it");
    }
  }
  return weights / weights.sum();
}

}  // namespace detail::migration

/// The probabilities of moving, within one period, from each grade (rows) to each grade, to default
/// and, where it is kept, to withdrawal (columns). Those two absorb.
template <Real ScalarType = double>
class TransitionMatrix {
 public:
  using Scalar = ScalarType;

  /// A published matrix in fractions or per cent, with or without rows for default and withdrawal.
  /// Rounded rows are rescaled, and a row of zeros is an empty grade. Throws `InputError` for a
  /// negative entry, or a row whose sum is off by more than 2%.
  template <Dense Values>
  explicit TransitionMatrix(const Values& probabilities,
                            const RatingScale& scale = RatingScale::letter_grades(),
                            double period_years = 1)
      : TransitionMatrix(
            detail::migration::published_chain(scale, detail::to_matrix(probabilities)),
            period_years) {}

  TransitionMatrix(detail::migration::Chain chain, double period_years)
      : chain_(std::move(chain)), period_years_(period_years) {
    detail::migration::check_years(detail::Check("TransitionMatrix"), "period_years", period_years);
  }

  /// The grades that the rows and columns stand for.
  [[nodiscard]] RatingScale scale() const { return chain_.scale; }
  /// The number of grades, and so of rows.
  [[nodiscard]] Index grades() const { return chain_.grades(); }
  /// The time that one step takes: 0.25 for a quarter.
  [[nodiscard]] double period_years() const { return period_years_; }
  /// `keep` if there is a column for withdrawal.
  [[nodiscard]] Withdrawn withdrawn() const {
    return chain_.keeps_withdrawn() ? Withdrawn::keep : Withdrawn::exclude;
  }

  /// Grades x outcomes. Each row sums to 1.
  [[nodiscard]] Matrix<Scalar> probabilities() const { return chain_.rows.cast<Scalar>(); }
  /// With the absorbing rows, so that it can be multiplied.
  [[nodiscard]] Matrix<Scalar> square() const {
    return detail::migration::squared_off(chain_.rows, 1).cast<Scalar>();
  }
  /// The default column.
  [[nodiscard]] Vector<Scalar> pd() const {
    return chain_.rows.col(grades()).template cast<Scalar>();
  }

  /// The mean PD of a portfolio that holds `weights` (obligors or amounts) of each grade.
  template <NumberSeries Weights>
  [[nodiscard]] double default_rate(const Weights& weights) const {
    constexpr detail::Check check("TransitionMatrix::default_rate");
    return detail::migration::portfolio_shares(check, chain_, detail::to_vector(weights))
        .dot(chain_.rows.col(grades()));
  }

  /// Whether nobody held the grade. Its row stays put.
  [[nodiscard]] bool is_empty(Index grade) const { return chain_.is_empty(grade); }
  /// Names any grade that nobody held.
  [[nodiscard]] std::vector<std::string> warnings() const {
    return detail::migration::warnings_about(chain_.scale, chain_.support());
  }

  /// The matrix of those who keep a rating: each row is rescaled without its withdrawals.
  [[nodiscard]] TransitionMatrix without_withdrawn() const {
    if (!chain_.keeps_withdrawn()) {
      return *this;
    }
    auto chain = detail::migration::normalized(chain_.scale, chain_.rows.leftCols(grades() + 1));
    for (Index i = 0; i < grades(); ++i) {
      chain.empty[i] = chain.empty[i] || chain_.empty[i];
    }
    return {std::move(chain), period_years_};
  }

  /// The default columns of P, P^2, ..., P^periods.
  [[nodiscard]] PdTermStructure<Scalar> cumulative_pd(Index periods) const {
    detail::Check("TransitionMatrix::cumulative_pd").horizon(periods);
    const auto same = [this](Index) { return chain_; };
    return PdTermStructure<Scalar>(
        detail::migration::compound<double>(same, periods, period_years_));
  }

  /// The same matrix, giving its results in another scalar type.
  template <Real Other>
  [[nodiscard]] TransitionMatrix<Other> cast() const {
    return {chain_, period_years_};
  }

  [[nodiscard]] Record to_record() const {
    return detail::migration::chain_record(chain_, period_years_);
  }
  static TransitionMatrix from_record(const RecordView& record) {
    detail::migration::Chain chain = detail::migration::read_chain(record);
    return {std::move(chain), detail::migration::read_period_years(record)};
  }

  friend const detail::migration::Chain& chain_of(const TransitionMatrix& matrix) {
    return matrix.chain_;
  }

  /// Prints the probabilities as a table, and then the warnings.
  friend std::ostream& operator<<(std::ostream& out, const TransitionMatrix& matrix) {
    return out << detail::migration::printed(matrix.scale(), matrix.chain_.rows, matrix.warnings());
  }

 private:
  detail::migration::Chain chain_;
  double period_years_;
};

template <Dense Values>
TransitionMatrix(const Values&, const RatingScale& = RatingScale::letter_grades(), double = 1)
    -> TransitionMatrix<typename Values::Scalar>;

namespace detail::migration {

template <Real Scalar>
void check_alike(const Check& check, const TransitionMatrix<Scalar>& one,
                 const TransitionMatrix<Scalar>& other) {
  check.that(one.scale() == other.scale() && one.withdrawn() == other.withdrawn() &&
                 same_length(one.period_years(), other.period_years()),
             "the matrices must have the same scale and period, and treat withdrawals alike");
}

}  // namespace detail::migration

/// The term structure from one matrix for each future period, multiplied in order.
template <Real Scalar>
PdTermStructure<Scalar> cumulative_pd(const std::vector<TransitionMatrix<Scalar>>& matrices) {
  constexpr detail::Check check("cumulative_pd");
  check.that(!matrices.empty(), "there must be at least one matrix");
  for (const auto& matrix : matrices) {
    detail::migration::check_alike(check, matrices[0], matrix);
  }
  const auto each = [&matrices](Index t) { return chain_of(matrices[t]); };
  return PdTermStructure<Scalar>(
      detail::migration::compound<double>(each, std::ssize(matrices), matrices[0].period_years()));
}

}  // namespace creditcycle
