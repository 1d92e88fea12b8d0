#pragma once

#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/quantile/detail/result.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace creditcycle::detail::quantile {

/// Enough for a line's variance to a fifth, and so for a band's width to a few per cent.
inline constexpr Index uncertainty_draws = 50;

/// Rubin's (1981) Bayesian bootstrap: an exponential weight for each run of `block` rows. No weight
/// is 0, so a rare dummy is identified in every draw.
template <Real T>
Vector<T> draw_weights(Index rows, Index block, Random random) {
  Vector<T> weights(rows);
  const Index start = random.below(rows);
  T weight = 0;
  for (Index i = 0; i < rows; ++i) {
    weight = i % block == 0 ? -std::log(random.uniform()) : weight;
    weights((start + i) % rows) = weight;
  }
  return weights;
}

/// Sets `centre` and `line_errors`, by refitting every line under random weights.
template <Real T>
void bootstrap_lines(Result<T>& result) {
  const Sample<T>& sample = result.sample;
  const Index drivers = sample.driver_count();
  Matrix<T> x = regressors(result);
  result.centre.setZero(drivers);
  std::vector<Vertex<T>> lines = result.fits;
  if (result.intercept) {
    result.centre = sample.drivers().colwise().mean().transpose();
    x.rightCols(drivers).rowwise() -= result.centre.transpose();
    for (Vertex<T>& line : lines) {
      line.coefficients(0) += line.coefficients.tail(drivers).dot(result.centre);
    }
  }
  result.line_errors.assign(lines.size(), Matrix<T>::Zero(x.cols(), x.cols()));
  const Index block = result.errors.errors == QuantileErrors::block_bootstrap
                          ? block_length(result.errors, x.rows())
                          : 1;
  for (Index draw = 0; draw < uncertainty_draws; ++draw) {
    const Vector<T> weights = draw_weights<T>(x.rows(), block, Random(result.errors.seed, draw));
    Matrix<T> weighted = weights.asDiagonal() * x;
    for (const Index j : lines.front().dropped) {
      weighted.col(j).setZero();
    }
    const std::vector<Vertex<T>> refitted =
        solve_levels<T>(weighted, Matrix<T>(weights.asDiagonal() * sample.targets()), result.levels,
                        lines, 0, SimplexReach::other_level);
    for (std::size_t i = 0; i < lines.size(); ++i) {
      const Vector<T> error = refitted[i].coefficients - lines[i].coefficients;
      result.line_errors[i] += error.lazyProduct(error.transpose()) / T{uncertainty_draws};
    }
  }
}

/// For each level, Student's quantile over the normal's, since the outcome's spread is estimated
/// too. Quantiles measure it about half as efficiently as squares, which halves the degrees.
template <Real T>
std::vector<T> student_factors(const Result<T>& result, Index rows) {
  const T degrees = (std::max)(static_cast<T>(rows - result.columns()) / 2, T{1});
  std::vector<T> factors;
  factors.reserve(result.levels.size());
  for (const T level : result.levels) {
    const T score = normal_quantile(level);
    factors.push_back(std::abs(score) > 1e-3 ? student_quantile(level, degrees) / score : 1);
  }
  return factors;
}

/// Moves the sorted quantiles `values` of one target at the drivers `x` away from their median. A
/// quantile at distance d, whose line has the variance v there, goes to sqrt(d^2 + z^2 v), where z
/// is its level's normal score. That is exact if the outcome and the line's error are normal.
/// The distance is then multiplied by the level's entry in `factors`.
template <Real T>
void widen(const Result<T>& result, Index target, const Vector<T>& x, const std::vector<T>& factors,
           std::vector<double>& values) {
  const T median = Distribution::quantile_grid(result.levels, values).median();
  Vector<T> row = Vector<T>::Ones(result.fits.front().coefficients.size());
  row.tail(x.size()) = x - result.centre;
  for (Index k = 0; k < result.level_count(); ++k) {
    const Matrix<T>& errors = result.line_errors[(target * result.level_count()) + k];
    const T variance = (std::max)(row.dot(errors.lazyProduct(row)), T{0});
    const T score = normal_quantile(result.levels[k]);
    const T distance = std::hypot(values[k] - median, score * std::sqrt(variance));
    values[k] = median + std::copysign(factors[k] * distance, score);
    if (!std::isfinite(values[k])) {
      regression_check.fail("a forecast", values[k], "finite");
    }
  }
  // Sorting could move the median, so a quantile is kept beyond the one inside it instead.
  const Index middle = std::ranges::lower_bound(result.levels, 0.5) - result.levels.begin();
  for (Index k = middle + 1; k < result.level_count(); ++k) {
    values[k] = (std::max)(values[k], values[k - 1]);
  }
  for (Index k = middle - 2; k >= 0; --k) {
    values[k] = (std::min)(values[k], values[k + 1]);
  }
}

}  // namespace creditcycle::detail::quantile
