#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/detail/laws.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/cohorts.hpp>
#include <creditcycle/migration/migration_counts.hpp>
#include <creditcycle/migration/one_factor.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// A credit-cycle index estimated from one period's moves.
struct CycleIndex {
  /// In standard deviations; above 0 is a good period.
  double z = 0;
  /// From the information; infinite where `identified` is false.
  double standard_error = 0;
  /// False if the moves say nothing about Z, or are all of one extreme, so that Z has no finite
  /// estimate. `z` is then 0.
  bool identified = false;
};

/// A one-factor model around the pooled matrix, with the index of each cohort.
template <Real Scalar = double>
struct OneFactorFit {
  /// The pooled matrix, with the estimated correlation.
  OneFactor<Scalar> model;
  /// One for each cohort.
  std::vector<CycleIndex> indices{};
  /// Reasons to doubt the estimates.
  std::vector<std::string> warnings{};
};

namespace detail::migration {

/// The score and the information of an ordered probit in its location. Cells that the long run
/// rules out say nothing about the location.
inline std::pair<double, double> probit_score(const Matrix<double>& thresholds, double spread,
                                              const Matrix<double>& counts, double location) {
  double score = 0;
  double information = 0;
  for (Index i = 0; i < thresholds.rows(); ++i) {
    for (Index j = 0; j + 1 < thresholds.cols(); ++j) {
      if (counts(i, j) == 0) {
        continue;
      }
      const double high = (thresholds(i, j) / spread) - location;
      const double low = (thresholds(i, j + 1) / spread) - location;
      const double band = normal_band(low, high);
      if (band == 0) {
        continue;
      }
      const auto moment = [](double x) { return std::isinf(x) ? 0 : x * normal_pdf(x); };
      const double slope = (normal_pdf(low) - normal_pdf(high)) / band;
      score += counts(i, j) * slope;
      information += counts(i, j) * ((slope * slope) + ((moment(high) - moment(low)) / band));
    }
  }
  return {score, information};
}

template <Deferred = void>
CycleIndex cycle_index(const Matrix<double>& thresholds, double correlation,
                       const Matrix<double>& counts) {
  const double spread = std::sqrt(1 - correlation);
  const double loading = std::sqrt(correlation) / spread;
  // The log-likelihood is concave, so its slope has one root. Within this reach no band underflows.
  constexpr double reach = 12;
  const auto rising = [&](double x) { return -probit_score(thresholds, spread, counts, x).first; };
  if (rising(-reach) >= 0 || rising(reach) <= 0) {
    return {.standard_error = HUGE_VAL};
  }
  // The offset keeps the root from 0, where a relative tolerance is slow to meet.
  const double location =
      invert_cdf([&](double x) { return rising(x - reach); }, 0, 0, 2 * reach) - reach;
  const double information = probit_score(thresholds, spread, counts, location).second;
  return {location / loading, 1 / (loading * std::sqrt(information)), true};
}

/// The spread of the identified indices over what a variance of 1 and their sampling errors account
/// for. It is 1 at the restricted maximum likelihood, in which a thin cohort has little weight.
template <Deferred = void>
double cycle_dispersion(std::vector<CycleIndex> indices) {
  std::erase_if(indices, [](const CycleIndex& index) { return !index.identified; });
  const auto count = static_cast<double>(indices.size());
  if (count < 2) {
    Check("fit_one_factor").fail("the number of cohorts that identify Z", count, "2 or more");
  }
  const auto weight = [](const CycleIndex& index) {
    return 1 / (1 + (index.standard_error * index.standard_error));
  };
  double total = 0;
  double sum = 0;
  for (const CycleIndex& index : indices) {
    total += weight(index);
    sum += weight(index) * index.z;
  }
  double found = 0;
  double expected = 0;
  for (const CycleIndex& index : indices) {
    found += std::pow(weight(index) * (index.z - (sum / total)), 2);
    expected += weight(index) * (1 - (weight(index) / total));
  }
  return found / expected;
}

}  // namespace detail::migration

/// The maximum-likelihood Z of one period's counts. For a published matrix, pass its rows times the
/// obligors of each grade, or as they are to weight the grades equally.
template <Real Scalar>
CycleIndex fit_cycle_index(const OneFactor<Scalar>& model,
                           const MigrationCounts<Scalar>& observed) {
  using namespace detail::migration;
  constexpr detail::Check check("fit_cycle_index");
  check.that(!model.migration_loading(), "the model must shift migration and default alike");
  const TransitionMatrix<Scalar> long_run = model.long_run();
  check_alike(check, long_run, observed.transition_matrix(long_run.withdrawn()));
  return cycle_index(thresholds_of(chain_of(long_run)), model.correlation(),
                     tally_of(observed).counts);
}

/// Fits Z to each cohort around the pooled matrix, without withdrawals. Unless it is given, the
/// correlation is the one at which Z has variance 1 (Belkin, Suchower and Forest, 1998), net of
/// sampling error, between 0.0001 and 0.9. Throws `InputError` if too few cohorts identify Z.
template <Real Scalar>
OneFactorFit<Scalar> fit_one_factor(const Cohorts<Scalar>& cohorts,
                                    std::optional<double> correlation = {}) {
  using namespace detail::migration;
  const MigrationCounts<Scalar> pooled = cohorts.total();
  const TransitionMatrix<Scalar> long_run = pooled.transition_matrix();
  const Matrix<double> thresholds = thresholds_of(chain_of(long_run));
  const auto indices_at = [&](double rho) {
    std::vector<CycleIndex> indices(cohorts.size());
    for (Index t = 0; t < cohorts.size(); ++t) {
      indices[t] = cycle_index(thresholds, rho, tally_of(cohorts[t]).counts);
    }
    return indices;
  };
  std::vector<std::string> warnings = pooled.warnings();
  if (!correlation) {
    constexpr double least = 1e-4;
    constexpr double most = 0.9;
    const auto excess = [&](double rho) { return rho * (1 - cycle_dispersion(indices_at(rho))); };
    correlation = detail::invert_cdf(excess, 0, least, most);
    if (*correlation == least || *correlation == most) {
      warnings.emplace_back(
          *correlation == least
              ? "the cohorts differ no more than by chance: the correlation is at its lower bound"
              : "the correlation is at its upper bound");
    }
  }
  OneFactorFit<Scalar> fit{OneFactor<Scalar>(long_run, *correlation), {}, std::move(warnings)};
  fit.indices = indices_at(*correlation);
  if (const auto count = std::ranges::count(fit.indices, false, &CycleIndex::identified);
      count > 0) {
    fit.warnings.push_back("Z has no finite estimate in " + std::to_string(count) +
                           " of the cohorts");
  }
  return fit;
}

}  // namespace creditcycle
