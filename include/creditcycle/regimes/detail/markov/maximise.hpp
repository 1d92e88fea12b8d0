// The whole search, on a standardised problem.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/polish.hpp>
#include <creditcycle/regimes/detail/markov/search.hpp>

#include <cstdint>
#include <limits>
#include <vector>

namespace creditcycle::detail::markov {

struct Effort {
  Index starts = 0;
  Index max_iterations = 0;
  double tolerance = 0;
  std::uint64_t seed = 0;
};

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

/// The best sound optimum, or else the least flawed point found. A `warm` start that is not empty
/// and leads to a sound optimum takes the place of the search.
template <Real T>
Optimum maximise(const Problem& problem, const Effort& effort, const std::vector<T>& warm) {
  using Climber = Polish<ExactPack<T>>;
  if (!warm.empty()) {
    Climber polish(problem, effort.max_iterations, effort.tolerance);
    if (Optimum continued = polish.from({.parameters = warm}); continued.settled()) {
      return continued;
    }
  }
  // Should every start fail, the linear model is a finite answer.
  Optimum best{.point = {.parameters = std::vector<T>(problem.positions.size()),
                         .log_likelihood = -std::numeric_limits<T>::infinity(),
                         .flaw = Flaw::undefined}};
  // That no sound optimum was reached is said only after looking twice.
  for (Index attempt = 0; attempt < 2 && !best.settled(); ++attempt) {
    // One workspace at a time, so that the second takes over the first one's memory.
    const std::vector<Candidate> finalists =
        Tournament<SearchPack<T>>(problem).run(effort.seed, attempt, effort.starts);
    Climber polish(problem, effort.max_iterations, effort.tolerance);
    finish(polish, finalists, best);
  }
  return best;
}

CREDITCYCLE_INSTANCE(Optimum maximise(const Problem&, const Effort&, const std::vector<double>&));

}  // namespace creditcycle::detail::markov
