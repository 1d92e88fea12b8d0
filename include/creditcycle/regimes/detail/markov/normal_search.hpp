// The search for the optimum of the normal model.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/regimes/detail/markov/maximize.hpp>
#include <creditcycle/regimes/detail/markov/normal_family.hpp>

#include <algorithm>
#include <limits>
#include <vector>

namespace creditcycle::detail::markov {

/// Short samples have the most optima and the cheapest iterations. A long memory makes each
/// iteration dear.
inline Index default_starts(const Problem& problem) {
  if (problem.positions.regimes == 1) {
    return 1;
  }
  if (problem.positions.chain().states() > 16) {
    return 32;
  }
  return problem.observations() <= 64 ? 256 : 128;
}

/// A `warm` start that is not empty and leads to a sound optimum takes the place of the search.
template <Real T>
Optimum maximize_normal(const Problem& problem, const Effort& effort, const std::vector<T>& warm) {
  constexpr Schedule schedule{.group = 16,
                              .round_iterations = 6,
                              .final_iterations = 10,
                              .reach = 1.5,
                              .attempts = 2,
                              .descendants = true};
  NormalSurface<Lanes<T>> surface(problem);
  Polish<T> polish(problem, surface, effort);
  if (!warm.empty()) {
    if (Optimum continued = polish.from({.parameters = warm}); continued.settled()) {
      return continued;
    }
  }
  // A second register of starts fills the time in which the filter waits for the first.
  constexpr int lanes = (std::min)(4 * lane_count<T>, int(schedule.group));
  NormalExplorer<Lanes<float, lanes>> explorer(problem);
  const Candidate linear_model{.parameters = std::vector<T>(problem.positions.size()),
                               .log_likelihood = -std::numeric_limits<T>::infinity(),
                               .flaw = Flaw::undefined};
  return maximize(problem, explorer, polish, schedule, effort, linear_model);
}

CREDITCYCLE_INSTANCE(Optimum maximize_normal(const Problem&, const Effort&,
                                             const std::vector<double>&));

}  // namespace creditcycle::detail::markov
