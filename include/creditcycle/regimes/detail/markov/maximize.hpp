// The whole search, on a standardised problem.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/polish.hpp>
#include <creditcycle/regimes/detail/markov/search.hpp>

#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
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

/// Records the more likely point that was set aside. A notable one is first followed to its end in
/// full precision, where it may prove sound after all.
template <Pack P>
void review(const Problem& problem, const Effort& effort, const SetAside& set_aside,
            Optimum& best) {
  std::optional<Candidate> reported;
  bool notable = false;
  for (Candidate& unsound : set_aside.above(best.point)) {
    if (is_notable(problem, unsound, best.point)) {
      Optimum end = Polish<P>(problem, effort.max_iterations, effort.tolerance).from(unsound);
      if (end.settled() && end.point.beats(best.point)) {
        best = std::move(end);
      } else if (end.point.flaw > Flaw::equal_regimes && end.point.flaw < Flaw::undefined) {
        notable = true;
        reported = std::move(end.point);
      }
    } else if (!reported || (!notable && unsound.flaw == Flaw::tied_points)) {
      reported = std::move(unsound);
    }
  }
  if (reported && reported->log_likelihood > best.point.log_likelihood) {
    best.set_aside = std::move(reported);
  }
}

/// The best sound optimum, or else the least flawed point found. A `warm` start that is not empty
/// and leads to a sound optimum takes the place of the search.
template <Real T>
Optimum maximize(const Problem& problem, const Effort& effort, const std::vector<T>& warm) {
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
  SetAside set_aside;
  // That no sound optimum was reached is said only after looking twice.
  for (Index attempt = 0; attempt < 2 && !best.settled(); ++attempt) {
    // One workspace at a time, so that the second takes over the first one's memory.
    const std::vector<Candidate> finalists =
        Tournament<SearchPack<T>>(problem, set_aside).run(effort.seed, attempt, effort.starts);
    Climber polish(problem, effort.max_iterations, effort.tolerance);
    finish(polish, finalists, best, set_aside);
  }
  review<ExactPack<T>>(problem, effort, set_aside, best);
  return best;
}

CREDITCYCLE_INSTANCE(Optimum maximize(const Problem&, const Effort&, const std::vector<double>&));

}  // namespace creditcycle::detail::markov
