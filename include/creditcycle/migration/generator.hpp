#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/chain.hpp>
#include <creditcycle/migration/rating_scale.hpp>
#include <creditcycle/migration/transition_matrix.hpp>
#include <creditcycle/numeric/matrix_function.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// What takes up the negative intensities that are set to zero (Israel, Rosenthal and Wei, 2001).
enum class GeneratorAdjustment {
  /// The diagonal alone.
  diagonal,
  /// Every other entry of the row, in proportion to its size.
  weighted
};

namespace detail::migration {

/// Sets each diagonal entry so that its row sums to 0.
template <Deferred = void>
void balance(Matrix<double>& rates) {
  for (Index i = 0; i < rates.rows(); ++i) {
    rates(i, i) = 0;
    rates(i, i) -= rates.row(i).sum();
  }
}

template <Deferred = void>
Chain given_rates(const RatingScale& scale, const Matrix<double>& table) {
  constexpr Check check("Generator");
  const Matrix<double> given = grade_rows(check, scale, table);
  Matrix<double> rates = given;
  for (Index i = 0; i < rates.rows(); ++i) {
    rates(i, i) = 0;
  }
  const auto holds = [](double rate) { return rate >= 0 && rate <= 1e6; };
  check.each("the intensities", rates, holds, "between 0 and 1e6 a year", scale.names());
  balance(rates);
  for (Index i = 0; i < rates.rows(); ++i) {
    if (given(i, i) != 0 && std::abs(given(i, i) - rates(i, i)) > -0.02 * rates(i, i)) {
      check.fail("the diagonal of row " + scale.name(i), given(i, i),
                 "minus the sum of the others, or 0 to have it filled in");
    }
  }
  return {scale, std::move(rates), std::vector<bool>(given.rows())};
}

/// Removes the negative intensities from row `i`, and counts those beyond rounding.
inline Index adjust_row(Matrix<double>& rates, Index i, GeneratorAdjustment adjustment) {
  double negative = 0;
  double kept = std::abs(rates(i, i));
  const double rounding = 1e-12 * kept;
  Index count = 0;
  for (Index j = 0; j < rates.cols(); ++j) {
    if (j == i) {
      continue;
    }
    count += static_cast<Index>(rates(i, j) < -rounding);
    negative += (std::max)(-rates(i, j), 0.0);
    kept += (std::max)(rates(i, j), 0.0);
  }
  const double share =
      adjustment == GeneratorAdjustment::weighted && kept > 0 ? negative / kept : 0;
  for (Index j = 0; j < rates.cols(); ++j) {
    rates(i, j) = rates(i, j) > rounding ? rates(i, j) * (std::max)(1 - share, 0.0) : 0;
  }
  return count;
}

}  // namespace detail::migration

/// Q: the intensities a year of moving from each grade (rows) to each other state (columns). Each
/// row sums to 0.
template <Real ScalarType = double>
class Generator {
 public:
  using Scalar = ScalarType;

  /// Shaped as a `TransitionMatrix`. A diagonal left at 0 is filled in. Throws `InputError` for a
  /// negative intensity, or a row that does not sum to 0.
  template <Dense Values>
  explicit Generator(const Values& intensities,
                     const RatingScale& scale = RatingScale::letter_grades())
      : chain_(detail::migration::given_rates(scale, detail::to_matrix(intensities))) {}

  explicit Generator(detail::migration::Chain chain) : chain_(std::move(chain)) {}

  /// The grades that the rows and columns stand for.
  [[nodiscard]] RatingScale scale() const { return chain_.scale; }
  /// The number of grades, and so of rows.
  [[nodiscard]] Index grades() const { return chain_.grades(); }
  /// Grades x outcomes.
  [[nodiscard]] Matrix<Scalar> intensities() const { return chain_.rows.cast<Scalar>(); }
  /// Whether nobody held the grade. Its row is 0.
  [[nodiscard]] bool is_empty(Index grade) const { return chain_.is_empty(grade); }
  /// Names any grade that nobody held.
  [[nodiscard]] std::vector<std::string> warnings() const {
    return detail::migration::warnings_about(chain_.scale, chain_.support());
  }

  /// exp(years Q), for any fraction or multiple of a year.
  [[nodiscard]] TransitionMatrix<Scalar> transition_matrix(double years = 1) const {
    using namespace detail::migration;
    check_years(detail::Check("Generator::transition_matrix"), "the number of years", years);
    const auto square = detail::matrix_exp<double>(years * squared_off(chain_.rows, 0));
    Chain chain = normalized(chain_.scale, square.topRows(grades()));
    chain.empty = chain_.empty;
    return {std::move(chain), years};
  }

  friend const detail::migration::Chain& chain_of(const Generator& generator) {
    return generator.chain_;
  }

  /// Prints the intensities as a table, and then the warnings.
  friend std::ostream& operator<<(std::ostream& out, const Generator& generator) {
    return out << detail::migration::printed(generator.scale(), generator.chain_.rows,
                                             generator.warnings());
  }

 private:
  detail::migration::Chain chain_;
};

template <Dense Values>
Generator(const Values&, const RatingScale& = RatingScale::letter_grades())
    -> Generator<typename Values::Scalar>;

/// A valid generator for a matrix, and what it cost to make it valid.
template <Real Scalar = double>
struct GeneratorEmbedding {
  /// The logarithm of the matrix, without its negative intensities.
  Generator<Scalar> generator;
  /// How many intensities of the logarithm were negative.
  Index negative_intensities = 0;
  /// The Euclidean distance of exp(period Q) from the matrix: 0, to rounding, if none was.
  double distance = 0;
};

/// Q = log(P) / period, with its negative intensities removed. Throws `InputError` if P has no real
/// principal logarithm, which cannot happen when every diagonal entry exceeds 1/2.
template <Real Scalar>
GeneratorEmbedding<Scalar> embed(const TransitionMatrix<Scalar>& matrix,
                                 GeneratorAdjustment adjustment = GeneratorAdjustment::diagonal) {
  using namespace detail::migration;
  Chain chain = chain_of(matrix);
  const std::optional<Matrix<double>> logarithm = detail::matrix_log(squared_off(chain.rows, 1));
  if (!logarithm) {
    detail::Check("embed").fail(
        "the matrix has a zero or negative eigenvalue, as when all leave some grade, and so no "
        "generator; merge thin grades, or estimate the generator from durations");
  }
  Index negative = 0;
  for (Index i = 0; i < chain.grades(); ++i) {
    // The logarithm leaves only rounding in a row that stays put.
    const double factor = chain.rows(i, i) == 1 ? 0 : 1 / matrix.period_years();
    chain.rows.row(i) = factor * logarithm->row(i);
    negative += adjust_row(chain.rows, i, adjustment);
  }
  balance(chain.rows);
  const Generator<Scalar> generator(std::move(chain));
  const TransitionMatrix<Scalar> implied = generator.transition_matrix(matrix.period_years());
  return {generator, negative, (chain_of(implied).rows - chain_of(matrix).rows).norm()};
}

CREDITCYCLE_INSTANCE(GeneratorEmbedding<double> embed(const TransitionMatrix<double>&,
                                                      GeneratorAdjustment));

}  // namespace creditcycle
