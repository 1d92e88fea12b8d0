// The search for the hills of the likelihood: many brief starts, of which the best go on.
#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/ascending.hpp>
#include <creditcycle/regimes/detail/markov/candidate.hpp>
#include <creditcycle/regimes/detail/markov/family.hpp>
#include <creditcycle/regimes/detail/markov/guesses.hpp>
#include <creditcycle/regimes/detail/markov/soundness.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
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

/// Moves the regression and the variance of one normal regime, by up to a few times its noise. The
/// calmest regime has the most optima around it, and is chosen most often.
inline void disturb(const Positions& positions, std::vector<double>& parameters, Random random) {
  const auto log_variance = [&](Index j) -> double& {
    return parameters[positions.variance.at(0, j)];
  };
  const Index one = random.below(positions.regimes);
  const Index other = random.below(positions.regimes);
  const Index regime = log_variance(other) < log_variance(one) ? other : one;
  const double reach = 4 * random.uniform() * std::exp(log_variance(regime) / 2);
  for (Index row = 0; row < positions.regression.rows(); ++row) {
    parameters[positions.regression.at(row, regime)] += reach * centered(random);
  }
  log_variance(regime) += 2 * centered(random);
}

/// How a family spends its iterations of EM.
struct Schedule {
  Index group = 0;  ///< The starts that reach the last round.
  Index round_iterations = 0;
  Index final_iterations = 0;
  /// EM ranks only roughly, so a finalist is polished up to this far below the best optimum.
  double reach = 0;
  Index attempts = 0;        ///< Before it is said that no sound optimum was reached.
  bool descendants = false;  ///< Whether the leaders are disturbed, which takes normal regimes.
};

/// Successive halving: every start gets a few EM iterations, the better half a few more, and so
/// on until one group is left. Disturbed copies of its leaders then look for higher hills nearby,
/// which are often too narrow for a fresh start to hit.
template <Real T>
class Tournament {
 public:
  Tournament(const Problem& problem, Explorer& explorer, const Schedule& schedule,
             const Effort& effort, SetAside& set_aside)
      : problem_(&problem),
        explorer_(&explorer),
        schedule_(schedule),
        effort_(effort),
        set_aside_(&set_aside) {}

  /// The finalists, best first. Each `attempt` has its own random streams, and a later one waits
  /// longer before it culls, so that the starts that are collapsing show it.
  std::vector<Candidate> run(Index attempt) {
    const Index group = schedule_.group;
    const Index groups = (effort_.starts + group - 1) / group;
    const Index stream = attempt * 2 * groups * group;
    const Index patience = attempt == 0 ? 1 : 4;
    std::vector<Candidate> field(effort_.starts);
    Guesses guesses(*problem_, effort_.seed);
    explorer_->begin(guesses, stream, field);
    iterate(field, patience * schedule_.round_iterations);
    for (Index left = groups / 2; left > 1; left /= 2) {
      cull(field, left * group);
      iterate(field, patience * schedule_.round_iterations);
    }
    cull(field, group);
    iterate(field, patience * schedule_.final_iterations);
    if (schedule_.descendants && groups > 2) {
      // The parents stay in the field, because a child that beats them may yet collapse.
      for (Candidate& child : descendants(field, groups - 2, stream + (groups * group))) {
        field.push_back(std::move(child));
      }
    }
    cull(field, 2 * group);
    return field;
  }

 private:
  std::vector<Candidate> descendants(std::vector<Candidate> field, Index generations,
                                     Index stream) {
    const Index group = schedule_.group;
    for (Index generation = 0; generation < generations; ++generation) {
      cull(field, group);
      const Index parents = (std::min<Index>)(group / 2, std::ssize(field));
      for (Index child = 0; child < group; ++child) {
        field.push_back(Candidate(field[child % parents]));
        disturb(problem_->positions, field.back().parameters, Random(effort_.seed, stream++));
      }
      iterate(std::span(field).last(group), schedule_.round_iterations);
    }
    cull(field, group);
    iterate(field, schedule_.final_iterations);
    return field;
  }

  void iterate(std::span<Candidate> field, Index iterations) {
    explorer_->iterate(field, iterations);
    for (const Candidate& candidate : field) {
      set_aside_->offer(candidate);
    }
  }

  const Problem* problem_;
  Explorer* explorer_;
  Schedule schedule_;
  Effort effort_;
  SetAside* set_aside_;
};

}  // namespace creditcycle::detail::markov
