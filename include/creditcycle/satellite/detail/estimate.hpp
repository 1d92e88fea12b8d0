#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/satellite/detail/drivers.hpp>
#include <creditcycle/satellite/detail/errors.hpp>
#include <creditcycle/satellite/detail/seasons.hpp>
#include <creditcycle/satellite/detail/shrinkage.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace creditcycle::detail::satellite {

/// The rows to learn from, with NaN in the gaps and the excluded periods.
template <Real T>
struct Problem {
  Vector<T> rates{};
  Matrix<T> drivers{};
  Index per_year = 1;
  /// For each driver: 1, -1, or 0 for either.
  std::vector<int> signs{};
  bool robust = true;
};

struct Estimate {
  SatelliteParameters parameters{};
  /// The coefficients that the data pay for, after shrinkage.
  double effective_coefficients = 0;
  /// The mean robust weight.
  double mean_weight = 1;
};

/// The standard deviation of the values that `mask` does not mark as gaps.
template <Real T>
T deviation_where(const Vector<T>& values, const Vector<T>& mask) {
  T count = 0;
  T mean = 0;
  T squares = 0;
  for (Index t = 0; t < values.size(); ++t) {
    if (!std::isnan(mask(t))) {
      const T gap = values(t) - mean;
      mean += gap / ++count;
      squares += gap * (values(t) - mean);
    }
  }
  return std::sqrt(squares / count);
}

/// The slow means over the signal, a column for each period, each scaled so that its coefficient is
/// expected to be of size 1. `units` gets the factors.
template <Real T>
Matrix<T> scaled_series(const SatelliteParameters& p, const Matrix<T>& drivers,
                        const Vector<T>& signal, Vector<T>& units) {
  const Index terms = p.coefficients.size();
  Matrix<T> series(terms + 1, signal.size());
  Memory<T> memory = empty_memory<T>(p);
  for (Index t = 0; t < signal.size(); ++t) {
    remember(memory, p, drivers, t, t == 0);
    series.col(t).head(terms) = memory.terms;
  }
  series.row(terms) = signal.transpose();
  const auto moving = std::ranges::count_if(
      p.drivers, [](const SatelliteDriver& driver) { return driver.deviation > 0; });
  const double whole = Vector<>::Map(priors::sizes.data(), p.memories.size()).norm() *
                       std::sqrt(static_cast<double>(moving));
  units.resize(terms + 1);
  for (Index i = 0; i <= terms; ++i) {
    const T deviation = deviation_where<T>(series.row(i).transpose(), signal);
    const double size = i < terms ? priors::sizes.at(i % p.memories.size()) / whole : 1;
    units(i) = deviation > 0 ? size / deviation : 0;
    series.row(i) *= units(i);
  }
  return series;
}

/// Sets the coefficients and the noise, given everything else.
template <Real T>
void fit_equation(const Problem<T>& problem, const Vector<T>& signal, Estimate& estimate) {
  SatelliteParameters& p = estimate.parameters;
  const Index terms = p.coefficients.size();
  Vector<T> units;
  Errors<T> errors =
      weigh_shapes(scaled_series(p, problem.drivers, signal, units), problem.per_year);
  Matrix<T> gram = errors.gram();
  const Vector<T> factors = relevance(errors, gram, weigh_penalties(errors, gram));
  errors.values = factors.asDiagonal() * errors.values;
  gram = factors.asDiagonal() * gram * factors.asDiagonal();
  units.array() *= factors.array();
  const double penalty = weigh_penalties(errors, gram);
  std::vector<int> signs(terms);
  for (Index i = 0; i < terms; ++i) {
    signs[i] = problem.signs[i / p.memories.size()];
  }
  Ridge<T> ridge = solve_signed_ridge(gram, penalty, signs);
  Vector<T> residuals = errors.residuals(ridge.coefficients);
  Vector<T> weights = Vector<T>::Ones(residuals.size());
  constexpr int robust_rounds = 3;
  for (int round = 0; problem.robust && round < robust_rounds; ++round) {
    const T variance = weights.dot(residuals.cwiseAbs2()) / static_cast<T>(residuals.size());
    weights = ((priors::tail_degrees + 1) /
               (priors::tail_degrees + (residuals.array().square() / variance)))
                  .cwiseMin(1);
    ridge = solve_signed_ridge(errors.gram(weights), penalty, signs);
    residuals = errors.residuals(ridge.coefficients);
  }
  const Matrix<T> root = inverse_root(ridge);
  estimate.mean_weight = weights.mean();
  estimate.effective_coefficients = (std::max)(
      static_cast<double>(std::ranges::count(ridge.held, false)) - (penalty * root.squaredNorm()),
      0.0);

  // The bands count every error in full, and are as wide as Student's t for the rows that are left.
  const double rows = errors.share * static_cast<double>(residuals.size());
  const double left = (std::max)(rows - estimate.effective_coefficients, rows / 4);
  const double degrees = (std::max)(left * errors.worth / errors.share, 4.0);
  const double variance = priors::shape_doubt * errors.share * residuals.squaredNorm() / left *
                          degrees / (degrees - 2) / (units(terms) * units(terms));
  p.coefficients = ridge.coefficients.cwiseProduct(units.head(terms)) / units(terms);
  p.coefficient_root = (std::sqrt(variance) * units.head(terms)).asDiagonal() * root;
  p.noise = errors.noise;
  p.noise.level_variance *= variance;
  p.noise.cycle_variance *= variance;
  p.noise.irregular_variance *= variance;
}

template <Real T>
Estimate estimate(const Problem<T>& problem) {
  Estimate result;
  SatelliteParameters& p = result.parameters;
  p.periods_per_year = problem.per_year;
  p.memories = Vector<>::Map(priors::memories.data(), std::ssize(priors::memories))
                   .array()
                   .pow(4 / static_cast<double>(problem.per_year));
  p.coefficients.setZero(problem.drivers.cols() * p.memories.size());
  p.coefficient_root.setZero(p.coefficients.size(), p.coefficients.size());
  describe_drivers(problem.drivers, problem.robust, p);

  const auto gaps = problem.rates.array().isNaN();
  p.offset = priors::offset * gaps.select(0, problem.rates).sum() /
             static_cast<double>(problem.rates.size() - gaps.count());
  Vector<T> signal = (problem.rates.array() + p.offset).sqrt();
  const double rounding = 1e-12 * std::sqrt(p.offset);
  p.seasons = seasonal_means(signal, problem.per_year);
  for (Index t = 0; t < signal.size(); ++t) {
    signal(t) -= p.seasons(t % p.seasons.size());
  }
  if (deviation_where(signal, signal) > rounding) {
    fit_equation(problem, signal, result);
  }
  return result;
}

CREDITCYCLE_INSTANCE(Estimate estimate(const Problem<double>&));

}  // namespace creditcycle::detail::satellite
