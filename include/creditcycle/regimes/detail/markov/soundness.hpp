// The rule that tells a sound point from a degenerate one. A small variance is no flaw in itself,
// as the zero bound of an interest rate shows. What makes a collapse is few or tied points.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/candidate.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <span>
#include <vector>

namespace creditcycle::detail::markov {

/// A regime with less than this share of the largest variance is calm.
inline constexpr double calm_variance_ratio = 1e-3;

/// Among many points a few always lie close together, so a calm regime needs more than others.
inline double calm_observations(const Problem& problem) {
  return 3 * (std::max)(problem.min_observations, double(problem.positions.own_parameters()));
}

/// Whether two regimes have the same density, to a thousandth of the noise.
inline bool regimes_coincide(const Positions& positions, std::span<const double> parameters,
                             Index i, Index j) {
  const auto agree = [&](const Block& block, double unit) {
    for (Index row = 0; row < block.switching; ++row) {
      const double gap = parameters[block.at(row, i)] - parameters[block.at(row, j)];
      if (std::abs(gap) > 1e-3 * unit) {
        return false;
      }
    }
    return true;
  };
  return agree(positions.variance, 1) && agree(positions.deviation, 1) &&
         agree(positions.regression, std::exp(parameters[positions.variance.at(0, i)] / 2));
}

/// What the rule asks of one regime.
struct RegimeFacts {
  double count = 0;    ///< The observations that it expects.
  double ratio = 1;    ///< Its variance over the largest.
  bool exact = false;  ///< Whether its variance has vanished.
};

/// Gives the `candidate` the flaw, if any, of a regime that has the `probability` at observation t.
template <std::invocable<Index> Chance>
void judge_regime(const Problem& problem, const RegimeFacts& regime, const Chance& probability,
                  Candidate& candidate) {
  const auto raise = [&candidate](Flaw flaw) { candidate.flaw = (std::max)(candidate.flaw, flaw); };
  candidate.rarest = (std::min)(candidate.rarest, regime.count);
  raise(regime.count >= problem.min_observations ? Flaw::none : Flaw::few_observations);
  raise(regime.ratio >= problem.min_variance_ratio ? Flaw::none : Flaw::variance_ratio);
  if (regime.ratio >= calm_variance_ratio && !regime.exact) {
    return;
  }
  for (const Tie& tie : problem.ties) {
    double tied = 0;
    for (const Index t : tie.observations) {
      tied += probability(t);
    }
    if (tied > regime.count / 2 &&
        (regime.exact || regime.count - tied < calm_observations(problem))) {
      candidate.tie = &tie;
      return raise(Flaw::tied_points);
    }
  }
  // About so many points of the widest regime fall into so narrow a band by chance.
  const double by_chance = 2 * double(problem.observations()) * std::sqrt(regime.ratio);
  if (regime.exact) {
    raise(Flaw::exact_fit);
  } else if (regime.count < calm_observations(problem) + by_chance) {
    raise(Flaw::thin_calm);
  }
}

/// The most likely point of each flaw that a search has met.
class SetAside {
 public:
  void offer(const Candidate& candidate) {
    Candidate& kept = best_[std::size_t(candidate.flaw)];
    if (candidate.flaw > Flaw::equal_regimes && candidate.flaw < Flaw::undefined &&
        (kept.flaw == Flaw::none || candidate.log_likelihood > kept.log_likelihood)) {
      kept = candidate;
    }
  }

  /// Those that are more likely than `point`, from the mildest flaw to the worst.
  std::vector<Candidate> above(const Candidate& point) const {
    std::vector<Candidate> higher;
    for (const Candidate& kept : best_) {
      if (kept.flaw != Flaw::none && kept.log_likelihood > point.log_likelihood + 0.01) {
        higher.push_back(kept);
      }
    }
    return higher;
  }

 private:
  std::array<Candidate, std::size_t(Flaw::undefined) + 1> best_{};
};

/// Whether an unsound point looks like a feature of the data, and not like the chance alignment of
/// a few observations that every sample has: it rests on many ties, or gains more than BIC charges
/// for its regime.
inline bool is_notable(const Problem& problem, const Candidate& unsound, const Candidate& best) {
  const double charge =
      double(problem.positions.own_parameters()) * std::log(double(problem.observations()));
  return unsound.flaw == Flaw::variance_ratio ||
         (unsound.flaw == Flaw::tied_points && unsound.rarest >= calm_observations(problem)) ||
         (unsound.rarest >= (std::max)(problem.min_observations,
                                       2 * double(problem.positions.own_parameters())) &&
          unsound.log_likelihood > best.log_likelihood + charge);
}

}  // namespace creditcycle::detail::markov
