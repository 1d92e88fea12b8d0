// The search for the best sound optimum: many brief starts, of which the best go on.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/ascending.hpp>
#include <creditcycle/regimes/detail/markov/candidate.hpp>
#include <creditcycle/regimes/detail/markov/em.hpp>
#include <creditcycle/regimes/detail/markov/lanes.hpp>
#include <creditcycle/regimes/detail/markov/polish.hpp>
#include <creditcycle/regimes/detail/markov/starts.hpp>

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// Keeps the best `count` candidates that differ from each other, best first.
inline void cull(std::vector<Candidate>& field, Index count) {
  std::vector<double> losses(field.size());
  for (std::size_t i = 0; i < field.size(); ++i) {
    losses[i] = -field[i].log_likelihood;
  }
  const std::vector<Index> order = ascending(losses);
  std::vector<Candidate> kept;
  kept.reserve(field.size());
  for (int flaw = 0; flaw <= int(Flaw::undefined); ++flaw) {
    for (const Index i : order) {
      const auto same = [&](const Candidate& better) { return better.resembles(field[i]); };
      if (int(field[i].flaw) == flaw && std::ssize(kept) < count &&
          std::none_of(kept.rbegin(), kept.rend(), same)) {
        kept.push_back(std::move(field[i]));
      }
    }
  }
  field = std::move(kept);
}

/// Successive halving: every start gets a few EM iterations, the better half a few more, and so
/// on until one pack is left. Disturbed copies of its leaders then look for higher hills nearby,
/// which are often too narrow for a fresh start to hit. Single precision is enough to rank starts,
/// and doubles the lanes.
template <Pack P>
class Tournament {
  static constexpr Index lanes = P::RowsAtCompileTime;
  static constexpr Index round_iterations = 6;
  static constexpr Index final_iterations = 10;

 public:
  Tournament(const Problem& problem, SetAside& set_aside)
      : set_aside_(&set_aside), em_(problem), starts_(problem) {}

  /// The finalists of `starts` starts, best first. Each `attempt` has its own random streams, and a
  /// later one waits longer before it culls, so that the starts that are collapsing show it.
  std::vector<Candidate> run(std::uint64_t seed, Index attempt, Index starts) {
    const Index packs = (starts + lanes - 1) / lanes;
    const Index stream = attempt * 2 * packs * lanes;
    const Index patience = attempt == 0 ? 1 : 4;
    std::vector<Candidate> field;
    field.reserve(starts);
    for (Index done = 0; done < starts; done += lanes) {
      starts_.draw(em_, seed, stream + done);
      iterate(patience * round_iterations, (std::min)(lanes, starts - done), field);
    }
    for (Index left = packs / 2; left > 1; left /= 2) {
      advance(field, left * lanes, patience * round_iterations);
    }
    advance(field, lanes, patience * final_iterations);
    if (packs > 2) {
      // The parents stay in the field, because a child that beats them may yet collapse.
      std::ranges::move(descendants(field, packs - 2, seed, stream + (packs * lanes)),
                        std::back_inserter(field));
    }
    cull(field, 2 * lanes);
    return field;
  }

 private:
  std::vector<Candidate> descendants(std::vector<Candidate> field, Index generations,
                                     std::uint64_t seed, Index stream) {
    for (Index generation = 0; generation < generations; ++generation) {
      cull(field, lanes);
      load(std::span(field).first((std::min<Index>)(lanes / 2, std::ssize(field))));
      starts_.disturb(em_.expectation(), seed, stream + (generation * lanes));
      iterate(round_iterations, lanes, field);
    }
    advance(field, lanes, final_iterations);
    return field;
  }

  /// Fills the lanes, repeating the candidates if they are too few.
  void load(std::span<const Candidate> candidates) {
    for (Index lane = 0; lane < lanes; ++lane) {
      const std::vector<double>& parameters = candidates[lane % candidates.size()].parameters;
      for (Index k = 0; k < std::ssize(parameters); ++k) {
        em_.expectation().parameters[k][lane] = static_cast<typename P::Scalar>(parameters[k]);
      }
    }
  }

  /// Drops all but the best `count`, and iterates those.
  void advance(std::vector<Candidate>& field, Index count, Index iterations) {
    cull(field, count);
    const std::vector<Candidate> survivors = std::exchange(field, {});
    field.reserve(survivors.size() + lanes);
    for (Index first = 0; first < std::ssize(survivors); first += lanes) {
      load(std::span(survivors).subspan(first));
      iterate(iterations, (std::min<Index>)(lanes, std::ssize(survivors) - first), field);
    }
  }

  void iterate(Index iterations, Index count, std::vector<Candidate>& results) {
    Expectation<P>& e = em_.expectation();
    for (Index i = 0; i < iterations; ++i) {
      e.run();
      em_.maximize();
    }
    const P log_likelihood = e.log_likelihood();
    for (Index lane = 0; lane < count; ++lane) {
      results.push_back(read_lane(e, em_.counts(), log_likelihood, lane));
      set_aside_->offer(results.back());
    }
  }

  SetAside* set_aside_;
  Em<P> em_;
  Starts<P> starts_;
};

/// Polishes the finalists that could still win, and keeps the best result in `best`.
template <Pack P>
void finish(Polish<P>& polish, const std::vector<Candidate>& finalists, Optimum& best,
            SetAside& set_aside) {
  // EM ignores how the first regime depends on the transitions, so its ranking is only rough.
  constexpr double within_reach = 1.5;
  constexpr Index enough = 4;
  Index polished = 0;
  for (const Candidate& finalist : finalists) {
    const bool settled = best.settled();
    if (finalist.flaw != Flaw::none && polished > 0) {
      return;
    }
    if (settled && (polished >= enough ||
                    finalist.log_likelihood < best.point.log_likelihood - within_reach)) {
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

}  // namespace creditcycle::detail::markov
