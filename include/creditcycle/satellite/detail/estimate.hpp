#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/satellite/detail/drivers.hpp>
#include <creditcycle/satellite/detail/errors.hpp>
#include <creditcycle/satellite/detail/seasons.hpp>
#include <creditcycle/satellite/detail/shrinkage.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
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

/// The standard deviation of values that are `stride` apart, where `mask` has no gap. It is exactly
/// 0 if they are equal.
template <Real T>
T deviation_where(const T* values, Index stride, const Vector<T>& mask) {
  Index first = 0;
  while (std::isnan(mask(first))) {
    ++first;
  }
  T count = 0;
  T sum = 0;
  T squares = 0;
  for (Index t = first; t < mask.size(); ++t) {
    if (!std::isnan(mask(t))) {
      const T gap = values[t * stride] - values[first * stride];
      count += 1;
      sum += gap;
      squares += gap * gap;
    }
  }
  return std::sqrt((squares - (sum * (sum / count))) / count);
}

/// The slow means over the signal, a column for each period, each scaled so that its coefficient is
/// expected to be of size 1. `units` gets the factors.
template <Real T>
WorkMatrix scaled_series(const SatelliteParameters& p, const Matrix<T>& drivers,
                         const Vector<T>& signal, Vector<T>& units) {
  const Index terms = p.coefficients.size();
  WorkMatrix series(terms + 1, signal.size());
  Memory<T> memory = empty_memory<T>(p);
  for (Index t = 0; t < signal.size(); ++t) {
    remember(memory, p, drivers, t, t == 0);
    std::copy_n(memory.terms.data(), terms, &series(0, t));
    series(terms, t) = signal(t);
  }
  const auto moving = std::ranges::count_if(
      p.drivers, [](const SatelliteDriver& driver) { return driver.deviation > 0; });
  const double whole = Vector<>::Map(priors::sizes.data(), p.memories.size()).norm() *
                       std::sqrt(static_cast<double>(moving));
  units.resize(terms + 1);
  for (Index i = 0; i <= terms; ++i) {
    const T deviation = deviation_where(&series(i, 0), terms + 1, signal);
    const double size = i < terms ? priors::sizes.at(i % p.memories.size()) / whole : 1;
    units(i) = deviation > 0 ? size / deviation : 0;
    for (Index t = 0; t < signal.size(); ++t) {
      series(i, t) *= units(i);
    }
  }
  return series;
}

/// The ridge's fit, the sum of its squared residuals, and the mean weight on them.
template <Real T>
struct WeightedRidge {
  Ridge<T> ridge;
  double squares = 0;
  double mean_weight = 1;
};

/// Fits `rounds` times more, with less weight on the errors that were large in the fit before.
template <Real T>
WeightedRidge<T> reweighted(const Errors<T>& errors, const Matrix<T>& gram, double penalty,
                            const std::vector<int>& signs, int rounds) {
  const auto count = static_cast<double>(errors.count());
  WeightedRidge<T> fit{solve_signed_ridge(gram, penalty, signs)};
  WorkVector squares = errors.room();
  WorkVector weights = errors.room();
  std::fill_n(weights.data(), weights.size(), 1.0);
  errors.square_residuals(fit.ridge.coefficients, squares);
  for (int round = 0; round < rounds; ++round) {
    const T variance = sum_of_products(weights.data(), squares.data(), errors.count()) / count;
    for (Index e = 0; e < errors.count(); e += Lanes<T>::size) {
      const Lanes<T> square = Lanes<T>::load(squares.data() + e);
      minimum((priors::tail_degrees + 1) / (priors::tail_degrees + (square / variance)),
              Lanes<T>(1))
          .store(weights.data() + e);
    }
    fit.ridge = solve_signed_ridge(errors.gram(weights), penalty, signs);
    errors.square_residuals(fit.ridge.coefficients, squares);
  }
  fit.squares = std::accumulate(squares.data(), squares.data() + errors.count(), 0.0);
  fit.mean_weight = std::accumulate(weights.data(), weights.data() + errors.count(), 0.0) / count;
  return fit;
}

/// Sets the coefficients and the noise, given everything else.
template <Real T>
void fit_equation(const Problem<T>& problem, const Vector<T>& signal, Estimate& estimate) {
  SatelliteParameters& p = estimate.parameters;
  const Index terms = p.coefficients.size();
  Vector<T> units;
  Errors<T> errors =
      weigh_shapes<T>(scaled_series(p, problem.drivers, signal, units), problem.per_year);
  const double observations = errors.observations();
  Matrix<T> gram = errors.gram();
  const Vector<T> factors = relevance(gram, observations, weigh_penalties(gram, observations));
  errors.scale(factors);
  gram = scaled_gram(std::move(gram), factors);
  const double penalty = weigh_penalties(gram, observations);
  std::vector<int> signs(terms);
  for (Index i = 0; i < terms; ++i) {
    signs[i] = problem.signs[i / p.memories.size()];
  }
  const WeightedRidge<T> fit =
      reweighted(errors, gram, penalty, signs, problem.robust ? priors::robust_rounds : 0);
  const Matrix<T> inverse = inverse_lower(fit.ridge);
  estimate.mean_weight = fit.mean_weight;
  estimate.effective_coefficients =
      (std::max)(static_cast<double>(std::ranges::count(fit.ridge.held, false)) -
                     (penalty * sum_of_products(inverse.data(), inverse.data(), inverse.size())),
                 0.0);

  // The bands count every error in full, and are as wide as Student's t for the rows that are left.
  const Overlap overlap = errors.overlap();
  const double rows = overlap.share * static_cast<double>(errors.count());
  const double left = (std::max)(rows - estimate.effective_coefficients, rows / 4);
  const double degrees = (std::max)(left * overlap.worth / overlap.share, 4.0);
  const double variance = priors::shape_doubt * overlap.share * fit.squares / left * degrees /
                          (degrees - 2) / (units(terms) * units(terms));
  for (Index i = 0; i < terms; ++i) {
    const T unit = units(i) * factors(i);
    p.coefficients(i) = fit.ridge.coefficients(i) * unit / units(terms);
    for (Index k = i; k < terms; ++k) {
      p.coefficient_root(i, k) = std::sqrt(variance) * unit * inverse(k, i);
    }
  }
  p.noise = errors.noise();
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
  if (deviation_where(signal.data(), 1, signal) > rounding) {
    fit_equation(problem, signal, result);
  }
  return result;
}

CREDITCYCLE_INSTANCE(Estimate estimate(const Problem<double>&));

}  // namespace creditcycle::detail::satellite
