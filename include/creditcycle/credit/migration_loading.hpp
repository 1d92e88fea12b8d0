#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/population.hpp>
#include <creditcycle/migration/detail/shift.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <algorithm>

namespace creditcycle {

/// How far migration moves with the cycle, as a share of how far default does, from a population's
/// rates in each of the matrix's periods. Each default rate gives the shift of the matrix in
/// probits. The loading is the slope on it of the probit of the survivors' downgrade rate, held
/// within [0, 1]. Periods are weighted by their default rates, since few defaults measure the shift
/// badly. Throws `InputError` unless there are three periods or more, with rates above 0 that vary.
template <Real Scalar, NumberSeries Defaults, NumberSeries Downgrades>
double fit_migration_loading(const TransitionMatrix<Scalar>& long_run,
                             const Defaults& default_rates, const Downgrades& downgrade_rates) {
  constexpr detail::Check check("fit_migration_loading");
  const Vector<double> defaults = detail::to_vector(default_rates);
  const Vector<double> downgrades = detail::to_vector(downgrade_rates);
  check.rows(defaults.size(), 3);
  check.equal("the number of downgrade rates", downgrades.size(), defaults.size());
  const auto is_rate = [](double rate) { return rate > 0 && rate < 1; };
  check.each("the default rates", defaults, is_rate, "a fraction above 0 and below 1");
  check.each("the downgrade rates", downgrades, is_rate, "a fraction above 0 and below 1");
  check.each("the two rates' sum", Vector<double>(defaults + downgrades), is_rate, "below 1");
  check.that(defaults.minCoeff() < defaults.maxCoeff(), "the default rates must vary");

  const detail::migration::Shifter<double> shifter(chain_of(long_run.without_withdrawn()), {});
  const Vector<double> shares = detail::credit::shares_giving(shifter.long_run(), defaults.mean());
  Vector<double> stress(defaults.size());
  Vector<double> moves(defaults.size());
  for (Index t = 0; t < defaults.size(); ++t) {
    stress(t) = shifter.solve(check, shares, defaults(t), 0).stress;
    moves(t) = normal_quantile(downgrades(t) / (1 - defaults(t)));
  }
  stress.array() -= stress.dot(defaults) / defaults.sum();
  const Vector<double> weighted = stress.cwiseProduct(defaults);
  return std::clamp(weighted.dot(moves) / weighted.dot(stress), 0.0, 1.0);
}

}  // namespace creditcycle
