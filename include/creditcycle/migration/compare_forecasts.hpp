#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/distances.hpp>
#include <creditcycle/migration/migration_sample.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// Point forecasts by step, cell and origin, as `backtest` returns them.
template <class R>
concept CellForecasts = requires(const R& result, Index index) {
  { result.target_count() } -> std::convertible_to<Index>;
  { result.points(index, index).origins() } -> std::same_as<std::vector<Index>>;
  { result.points(index, index).at(std::vector<Index>()).values() } -> Dense;
  { result.warnings() } -> std::same_as<std::vector<std::string>>;
};

/// How often a model came closer to the observed matrix than its benchmark did.
struct CloserShare {
  /// The forecasts at a smaller distance than the benchmark's.
  Index closer = 0;
  /// Those at a greater one.
  Index farther = 0;
  /// Equal to rounding. They count for neither.
  Index ties = 0;
  /// closer / (closer + farther); NaN if all are ties.
  double share = missing<>;
  /// sqrt(share (1 - share) / (closer + farther)).
  double standard_error = missing<>;
  /// Of the exact sign test, against a share above one half.
  double p_value = 1;
};

/// The distances of two models' forecasts from the observed matrices, at their common origins.
struct MigrationComparison {
  /// The origins at which both have a forecast.
  std::vector<Index> origins{};
  /// The model's distances, one entry for each origin.
  std::vector<MigrationDistances> model{};
  /// The benchmark's, for the same origins.
  std::vector<MigrationDistances> benchmark{};
  /// Reasons to doubt the comparison, such as overlapping cohorts.
  std::vector<std::string> warnings{};

  /// One entry of Table 5 of Mansourati and Olsson (2006).
  [[nodiscard]] CloserShare closer(
      double MigrationDistances::* distance = &MigrationDistances::entire) const {
    CloserShare result;
    for (std::size_t i = 0; i < (std::min)(model.size(), benchmark.size()); ++i) {
      const double gain = benchmark[i].*distance - model[i].*distance;
      const bool tie = std::abs(gain) <= 1e-9 * benchmark[i].*distance;
      ++(tie ? result.ties : gain > 0 ? result.closer : result.farther);
    }
    if (const auto n = static_cast<double>(result.closer + result.farther); n > 0) {
      result.share = static_cast<double>(result.closer) / n;
      result.standard_error = std::sqrt(result.share * (1 - result.share) / n);
      result.p_value = detail::binomial_cdf(static_cast<double>(result.farther), n, 0.5);
    }
    return result;
  }
};

namespace detail::migration {

/// The distances at `origins`, all of which have a forecast.
template <CellForecasts Result, Real Scalar>
std::vector<MigrationDistances> distances_at(const std::vector<Index>& origins,
                                             const Result& result,
                                             const MigrationSample<Scalar>& sample, Index step) {
  const Cohorts<Scalar> cohorts = sample.cohorts();
  const Index grades = cohorts.scale().grades();
  const Index outcomes = outcome_count(grades, sample.withdrawn());
  Check("compare_migration_forecasts")
      .equal("the number of cells that were forecast", result.target_count(), grades * outcomes);
  std::vector<Matrix<double>> forecasts(origins.size(), Matrix<double>(grades, outcomes));
  for (Index cell = 0; cell < grades * outcomes; ++cell) {
    const Vector<double> points = result.points(step, cell).at(origins).values();
    for (Index t = 0; t < points.size(); ++t) {
      forecasts[t](cell / outcomes, cell % outcomes) = points(t);
    }
  }
  std::vector<MigrationDistances> found;
  found.reserve(origins.size());
  for (std::size_t t = 0; t < origins.size(); ++t) {
    const MigrationCounts<Scalar> observed = cohorts[origins[t] + step - 1];
    const TransitionMatrix<Scalar> forecast(normalized(cohorts.scale(), std::move(forecasts[t])),
                                            observed.period_years());
    found.push_back(migration_distances(forecast, observed));
  }
  return found;
}

}  // namespace detail::migration

/// Compares two backtests on `sample`, such as those of `ConditionalMigration` and
/// `UnconditionalMigration`. Throws `InputError` if they share no origin with a forecast.
template <CellForecasts Result, Real Scalar>
MigrationComparison compare_migration_forecasts(const Result& model, const Result& benchmark,
                                                const MigrationSample<Scalar>& sample,
                                                Index step = 1) {
  MigrationComparison result{.warnings = model.warnings()};
  std::ranges::set_intersection(model.points(step, 0).origins(),
                                benchmark.points(step, 0).origins(),
                                std::back_inserter(result.origins));
  detail::Check("compare_migration_forecasts")
      .that(!result.origins.empty(), "the backtests share no origin with a forecast");
  result.model = detail::migration::distances_at(result.origins, model, sample, step);
  result.benchmark = detail::migration::distances_at(result.origins, benchmark, sample, step);
  for (const std::string& warning : benchmark.warnings()) {
    result.warnings.push_back("benchmark: " + warning);
  }
  const auto overlap = [&](Index origin, Index next) {
    return next - origin < step + sample.cohorts().overlap();
  };
  if (std::ranges::adjacent_find(result.origins, overlap) != result.origins.end()) {
    result.warnings.emplace_back(
        "the forecasts overlap, so the standard error and the p-value of the share are too small");
  }
  return result;
}

}  // namespace creditcycle
