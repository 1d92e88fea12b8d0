// The search for the best sound optimum: many brief starts, of which the best go on.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/lanes.hpp>
#include <creditcycle/regimes/detail/markov_candidate.hpp>
#include <creditcycle/regimes/detail/markov_em.hpp>
#include <creditcycle/regimes/detail/markov_polish.hpp>
#include <creditcycle/regimes/detail/markov_starts.hpp>

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// Keeps the best `count` candidates that differ from each other, best first.
inline void cull(std::vector<Candidate>& field, Index count) {
  std::ranges::stable_sort(field, &Candidate::beats);
  auto kept = field.begin();
  for (auto next = field.begin(); next != field.end() && kept - field.begin() < count; ++next) {
    const auto same = [&](const Candidate& better) { return better.resembles(*next); };
    if (std::none_of(std::reverse_iterator(kept), field.rend(), same)) {
      std::iter_swap(kept++, next);
    }
  }
  field.erase(kept, field.end());
}

/// Successive halving: every start gets a few EM iterations, the better half a few more, and so
/// on until one pack is left. Single precision is enough to rank starts, and doubles the lanes.
template <Pack P>
class Tournament {
  static constexpr Index lanes = P::RowsAtCompileTime;
  static constexpr Index opening_iterations = 6;
  static constexpr Index round_iterations = 7;
  static constexpr Index final_iterations = 16;

 public:
  explicit Tournament(const Problem& problem)
      : problem_(&problem), em_(problem), starts_(problem) {}

  /// The finalists of the starts numbered from `first`, best first.
  std::vector<Candidate> run(std::uint64_t seed, Index first, Index starts) {
    std::vector<Candidate> field;
    field.reserve(starts);
    for (Index done = 0; done < starts; done += lanes) {
      starts_.draw(em_, seed, first + done);
      iterate(opening_iterations, (std::min)(lanes, starts - done), field);
    }
    for (Index packs = (starts + lanes - 1) / lanes; packs > 0;) {
      packs = packs > 3 ? packs / 2 : 0;
      cull(field, (std::max)(packs, Index{1}) * lanes);
      field = advance(field, packs > 0 ? round_iterations : final_iterations);
    }
    cull(field, lanes);
    return field;
  }

 private:
  std::vector<Candidate> advance(const std::vector<Candidate>& field, Index iterations) {
    std::vector<Candidate> advanced;
    advanced.reserve(field.size());
    for (Index first = 0; first < std::ssize(field); first += lanes) {
      const Index count = (std::min)(lanes, std::ssize(field) - first);
      for (Index lane = 0; lane < lanes; ++lane) {
        const std::vector<double>& parameters = field[first + (lane % count)].parameters;
        for (Index k = 0; k < std::ssize(parameters); ++k) {
          em_.expectation().parameters[k][lane] = static_cast<typename P::Scalar>(parameters[k]);
        }
      }
      iterate(iterations, count, advanced);
    }
    return advanced;
  }

  void iterate(Index iterations, Index count, std::vector<Candidate>& results) {
    Expectation<P>& e = em_.expectation();
    for (Index i = 0; i < iterations; ++i) {
      e.run();
      em_.maximise();
    }
    const P log_likelihood = e.log_likelihood();
    for (Index lane = 0; lane < count; ++lane) {
      results.push_back(read_lane(*problem_, e.parameters, em_.counts(), log_likelihood, lane));
    }
  }

  const Problem* problem_;
  Em<P> em_;
  Starts<P> starts_;
};

/// Polishes the finalists that could still win, and keeps the best result in `best`.
template <Pack P>
void finish(Polish<P>& polish, const std::vector<Candidate>& finalists, Optimum& best) {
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
    Optimum optimum =
        settled ? polish.from(finalist, best.point.log_likelihood) : polish.from(finalist);
    ++polished;
    if ((optimum.converged || !settled) && optimum.point.beats(best.point)) {
      best = std::move(optimum);
    }
  }
}

}  // namespace creditcycle::detail::markov
