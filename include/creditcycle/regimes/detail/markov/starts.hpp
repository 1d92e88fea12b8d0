// Starting points for EM: the regressions that fit a guess, and disturbed copies of a point.
#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/em.hpp>
#include <creditcycle/regimes/detail/markov/guesses.hpp>
#include <creditcycle/regimes/detail/markov/lanes.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>
#include <creditcycle/regimes/detail/markov/soundness.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace creditcycle::detail::markov {

template <Pack P>
class Starts {
 public:
  explicit Starts(const Problem& problem)
      : problem_(&problem),
        size_(problem.observations()),
        regimes_(problem.positions.regimes),
        guesses_(problem.data, regimes_, problem.positions.own_parameters()) {}

  /// Fills the lanes with the starts numbered from `first`: the regressions that fit each guess.
  void draw(Em<P>& em, std::uint64_t seed, Index first) {
    Expectation<P>& e = em.expectation();
    const Positions& positions = e.positions;
    std::fill_n(e.parameters.begin(), positions.size(), P::Zero());
    std::ranges::fill(e.precisions, P::Ones());
    std::ranges::fill(e.probabilities, constant<P>(1e-3 / static_cast<double>(e.states)));
    P logit = P::Zero();
    for (Index lane = 0; lane < P::RowsAtCompileTime; ++lane) {
      Random random(seed, first + lane);
      labels_ = guesses_.draw(first + lane, random);
      if (first + lane == tie_start) {
        single_out_tie();
      }
      assign(e, lane);
      logit[lane] = static_cast<typename P::Scalar>(1 - (4 * random.uniform()));
    }
    em.maximize_densities();
    for (Index k = positions.variance.end(); k < positions.size(); k += positions.logit_terms) {
      e.parameters[k] = logit;
    }
  }

  /// Moves the regression and the variance of one regime in each lane, by up to a few times its
  /// noise. The calmest regime has the most optima around it, and is chosen most often.
  void disturb(Expectation<P>& e, std::uint64_t seed, Index first) const {
    using T = typename P::Scalar;
    const Positions& positions = e.positions;
    for (Index lane = 0; lane < P::RowsAtCompileTime; ++lane) {
      Random random(seed, first + lane);
      const auto log_variance = [&](Index j) -> T& {
        return e.parameters[positions.variance.at(0, j)][lane];
      };
      const Index one = random.below(regimes_);
      const Index other = random.below(regimes_);
      const Index regime = log_variance(other) < log_variance(one) ? other : one;
      const double reach = 4 * random.uniform() * std::exp(log_variance(regime) / 2);
      for (Index row = 0; row < positions.regression.rows(); ++row) {
        e.parameters[positions.regression.at(row, regime)][lane] += T(reach * centered(random));
      }
      log_variance(regime) += T(2 * centered(random));
    }
  }

 private:
  static constexpr Index tie_start = 15;

  void assign(Expectation<P>& e, Index lane) const {
    for (Index t = 0; t < size_; ++t) {
      Index state = 0;
      for (Index lag = problem_->lead_in(); lag >= 0; --lag) {
        state = (state * regimes_) + labels_[(std::max)(t - lag, Index{0})];
      }
      e.smoothed(state)[t][lane] = 1;
    }
  }

  /// Gives the last regime the largest tie, if that could fill one. No other guess shows that the
  /// likelihood would rather collapse onto it.
  void single_out_tie() {
    const auto size = [](const Tie& tie) { return std::ssize(tie.observations); };
    const auto largest = std::ranges::max_element(problem_->ties, {}, size);
    if (largest == problem_->ties.end() || double(size(*largest)) < calm_observations(*problem_)) {
      return;
    }
    std::ranges::replace(labels_, regimes_ - 1, 0);
    for (const Index t : largest->observations) {
      labels_[t] = regimes_ - 1;
    }
  }

  const Problem* problem_;
  Index size_;
  Index regimes_;
  Guesses guesses_;
  std::vector<Index> labels_;
};

}  // namespace creditcycle::detail::markov
