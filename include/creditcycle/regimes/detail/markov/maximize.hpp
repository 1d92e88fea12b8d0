// The whole search, for any family of regime densities.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/family.hpp>
#include <creditcycle/regimes/detail/markov/polish.hpp>
#include <creditcycle/regimes/detail/markov/search.hpp>
#include <creditcycle/regimes/detail/markov/soundness.hpp>

#include <optional>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// Polishes the finalists that could still win, and keeps the best result in `best`.
template <Real T>
void finish(Polish<T>& polish, const std::vector<Candidate>& finalists, double reach, Optimum& best,
            SetAside& set_aside) {
  constexpr Index enough = 4;
  Index polished = 0;
  for (const Candidate& finalist : finalists) {
    const bool settled = best.settled();
    if (finalist.flaw != Flaw::none && polished > 0) {
      return;
    }
    if (settled &&
        (polished >= enough || finalist.log_likelihood < best.point.log_likelihood - reach)) {
      return;
    }
    Optimum optimum = polish.from(finalist, settled ? &best.point : nullptr);
    ++polished;
    set_aside.offer(optimum.point);
    if ((optimum.converged || !settled) && optimum.point.beats(best.point)) {
      best = std::move(optimum);
    }
  }
}

/// Records the more likely point that was set aside. A notable one is first followed to its end in
/// full precision, where it may prove sound after all.
template <Real T>
void review(const Problem& problem, Polish<T>& polish, const SetAside& set_aside, Optimum& best) {
  std::optional<Candidate> reported;
  bool notable = false;
  for (Candidate& unsound : set_aside.above(best.point)) {
    if (is_notable(problem, unsound, best.point)) {
      Optimum end = polish.from(unsound);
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

/// The best sound optimum, or else the least flawed point found. Should every start fail, that is
/// the `fallback`.
template <Real T>
Optimum maximize(const Problem& problem, Explorer& explorer, Polish<T>& polish,
                 const Schedule& schedule, const Effort& effort, Candidate fallback) {
  Optimum best{.point = std::move(fallback)};
  SetAside set_aside;
  Tournament<T> tournament(problem, explorer, schedule, effort, set_aside);
  for (Index attempt = 0; attempt < schedule.attempts && !best.settled(); ++attempt) {
    finish(polish, tournament.run(attempt), schedule.reach, best, set_aside);
  }
  review(problem, polish, set_aside, best);
  return best;
}

}  // namespace creditcycle::detail::markov
