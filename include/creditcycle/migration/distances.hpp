#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/migration_counts.hpp>
#include <creditcycle/migration/transition_matrix.hpp>
#include <creditcycle/numeric/svd.hpp>

#include <cmath>

namespace creditcycle {

/// The four distances of Mansourati and Olsson (2006) between a forecast x and observed shares y.
struct MigrationDistances {
  /// sqrt(sum of (x - y)^2).
  double entire = 0;
  /// The same over the default column.
  double default_column = 0;
  /// Each square is divided by y's coefficient of variation, sqrt(y (1 - y) / n) / y.
  double weighted = 0;
  /// The weighted distance over the default column alone.
  double weighted_default_column = 0;
  /// The cells that have no weight, because y is 0 or 1, and that the weighted distances leave out.
  Index cells_left_out = 0;
  /// The grades that nobody held, and that all four leave out.
  Index grades_left_out = 0;
};

/// Withdrawals count as they do in `forecast`. Throws `InputError` unless the scale and the period
/// are the same.
template <Real Scalar>
MigrationDistances migration_distances(const TransitionMatrix<Scalar>& forecast,
                                       const MigrationCounts<Scalar>& observed) {
  const TransitionMatrix<Scalar> shares = observed.transition_matrix(forecast.withdrawn());
  detail::migration::check_alike(detail::Check("migration_distances"), forecast, shares);
  const Matrix<double>& x = chain_of(forecast).rows;
  const Matrix<double>& y = chain_of(shares).rows;
  MigrationDistances result;
  for (Index i = 0; i < x.rows(); ++i) {
    const double n = tally_of(observed).obligors(i, forecast.withdrawn());
    result.grades_left_out += static_cast<Index>(n == 0);
    for (Index j = 0; j < x.cols() && n > 0; ++j) {
      const bool weightless = y(i, j) == 0 || y(i, j) == 1;
      const double square = (x(i, j) - y(i, j)) * (x(i, j) - y(i, j));
      const double weighted = weightless ? 0 : square * std::sqrt(n * y(i, j) / (1 - y(i, j)));
      result.cells_left_out += static_cast<Index>(weightless);
      result.entire += square;
      result.weighted += weighted;
      if (j == x.rows()) {
        result.default_column += square;
        result.weighted_default_column += weighted;
      }
    }
  }
  for (double* sum : {&result.entire, &result.default_column, &result.weighted,
                      &result.weighted_default_column}) {
    *sum = std::sqrt(*sum);
  }
  return result;
}

/// The mobility index of Jafry and Schuermann (2004): the mean singular value of P - I, with P
/// square. It is near the mean probability of leaving a state.
template <Real Scalar>
double mobility(const TransitionMatrix<Scalar>& matrix) {
  Matrix<double> moves = detail::migration::squared_off(chain_of(matrix).rows, 1);
  moves.diagonal().array() -= 1;
  return detail::svd(moves).values.mean();
}

}  // namespace creditcycle
