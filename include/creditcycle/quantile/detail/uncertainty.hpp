#pragma once

#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/quantile/detail/result.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace creditcycle::detail::quantile {

/// Enough for a line's variance to a fifth, and so for a band's width to a few per cent.
inline constexpr Index uncertainty_draws = 50;

/// Rubin's (1981) Bayesian bootstrap: an exponential weight for each run of `block` rows. No weight
/// is 0, so a rare dummy is identified in every draw.
template <Real T>
WorkArray<T> draw_weights(Index rows, Index block, Random random) {
  WorkArray<T> weights(rows);
  const auto start = static_cast<Index>(random.below(rows));
  T weight = 0;
  for (Index i = 0; i < rows; ++i) {
    weight = i % block == 0 ? -std::log(random.uniform()) : weight;
    weights[(start + i) % rows] = weight;
  }
  return weights;
}

/// Sets `centre` and `line_errors`, by refitting every line under random weights.
template <Real T>
void bootstrap_lines(Result<T>& result) {
  const Sample<T>& sample = result.sample;
  const Index drivers = sample.driver_count();
  const Index columns = result.columns();
  PaddedTable<T> x = regressors(result);
  result.centre.setZero(drivers);
  std::vector<Vertex<T>> lines = result.fits;
  for (Index j = 0; j < drivers && result.intercept; ++j) {
    result.centre(j) =
        sum_of_products(x.column(0), x.column(j + 1), x.rows()) / static_cast<T>(x.rows());
    subtract_multiple(result.centre(j), x.column(0), x.column(j + 1), x.rows());
    for (Vertex<T>& line : lines) {
      line.coefficients(0) += line.coefficients(j + 1) * result.centre(j);
    }
  }
  for (const Index j : lines.front().dropped) {
    std::fill_n(x.column(j), x.rows(), T{0});
  }
  // For each line, a row of errors for each draw.
  std::vector<Matrix<T>> errors(lines.size(), Matrix<T>(uncertainty_draws, columns));
  const Index block = result.errors.errors == QuantileErrors::block_bootstrap
                          ? block_length(result.errors, x.rows())
                          : 1;
  for (Index draw = 0; draw < uncertainty_draws; ++draw) {
    const WorkArray<T> weights = draw_weights<T>(x.rows(), block, Random(result.errors.seed, draw));
    const PaddedTable<T> drawn = weighted(x.table(), table_of(sample.targets()), weights.data());
    const std::vector<Vertex<T>> refitted =
        solve_levels(drawn.part(0, columns), drawn.part(columns, sample.target_count()),
                     result.levels, lines, 0, SimplexReach::other_level);
    for (std::size_t i = 0; i < lines.size(); ++i) {
      for (Index j = 0; j < columns; ++j) {
        errors[i](draw, j) = refitted[i].coefficients(j) - lines[i].coefficients(j);
      }
    }
  }
  for (Matrix<T>& line : errors) {
    line = multiple_of(1 / T{uncertainty_draws}, gram_of(line));
  }
  result.line_errors = std::move(errors);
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

/// Moves the sorted quantiles `values` of one target at row `step` of `drivers` away from their
/// median. A quantile at distance d, whose line has the variance v there, goes to sqrt(d^2 + z^2
/// v), where z is its level's normal score. That is exact if the outcome and the line's error are
/// normal. The distance is then multiplied by the level's entry in `factors`.
template <Real T>
void widen(const Result<T>& result, Index target, const Matrix<T>& drivers, Index step,
           const std::vector<T>& factors, std::vector<double>& values) {
  const T median = Distribution::quantile_grid(result.levels, values).median();
  std::vector<T> row(result.columns(), T{1});
  for (Index j = 0; j < drivers.cols(); ++j) {
    row[result.intercept ? j + 1 : j] = drivers(step, j) - result.centre(j);
  }
  for (Index k = 0; k < result.level_count(); ++k) {
    const Matrix<T>& errors = result.line_errors[(target * result.level_count()) + k];
    T variance = 0;
    for (Index j = 0; j < errors.cols(); ++j) {
      variance += row[j] * sum_of_products(column_of(errors, j), row.data(), errors.rows());
    }
    const T score = normal_quantile(result.levels[k]);
    const T distance =
        std::hypot(values[k] - median, score * std::sqrt((std::max)(variance, T{0})));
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
