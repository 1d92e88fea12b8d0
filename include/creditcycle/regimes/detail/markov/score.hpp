// The analytic gradient of the normal model's log-likelihood, for a parameter vector in each lane.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/regimes/detail/markov/expectation.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>
#include <creditcycle/regimes/detail/tiles.hpp>

#include <algorithm>
#include <array>

namespace creditcycle::detail::markov {

/// By Fisher's identity the gradient is that of the likelihood with known states, averaged over
/// the smoothed states. Unlike EM it includes the stationary distribution of the first regime.
template <Pack P>
class Score {
  using T = typename P::Scalar;

 public:
  explicit Score(const Problem& problem)
      : e_(problem),
        columns_(e_.columns, problem.observations()),
        gradient_(e_.parameters.size()),
        weighted_(problem.observations()),
        slopes_(TilesFor<P>::padded(e_.columns)) {
    for (Index k = 0; k < e_.columns; ++k) {
      columns_.set_row(k, &problem.data(0, k));
    }
  }

  Expectation<P>& expectation() { return e_; }
  const P* gradient() const { return gradient_.data(); }
  /// The observations that each regime expects.
  const P* counts() const { return counts_.data(); }

  /// Evaluates at `expectation().parameters`.
  void run() {
    e_.run();
    std::fill(gradient_.begin(), gradient_.end(), P{});
    std::fill_n(counts_.data(), e_.regimes, P{});
    for (Index state = 0; state < e_.states; ++state) {
      add_density(state);
    }
    e_.stationary.add_sensitivity(e_.transitions.data(), e_.probabilities.data(), e_.moves.data());
    const Index matrices = e_.moves.size() / (e_.regimes * e_.regimes);
    for (Index t = 0; t < matrices; ++t) {
      for (Index from = 0; from < e_.regimes; ++from) {
        add_moves(t, from);
      }
    }
  }

 private:
  void add_density(Index state) {
    const Index regime = state % e_.regimes;
    const Strided<const P> smoothed = e_.smoothed(state);
    const Strided<const P> residuals{&e_.residuals[state], e_.stride};
    P count{};
    // Two sums take turns, so that neither waits for the last addition.
    P squares{};
    P other_squares{};
    for (Index t = 0; t < weighted_.size(); ++t) {
      const P weighted = smoothed[t] * residuals[t];
      count += smoothed[t];
      const P sum = other_squares + (weighted * residuals[t]);
      other_squares = squares;
      squares = sum;
      weighted_[t] = weighted;
    }
    squares += other_squares;
    counts_[regime] += count;
    gradient_[e_.positions.variance.at(0, regime)] +=
        ((squares * e_.precisions[regime]) - count) / 2;

    columns_.template multiply<P>({weighted_.data()}, {slopes_.data()});
    for (const Term& term : e_.terms(state)) {
      const P slope = slopes_[term.column] * e_.precisions[regime] * term.sign;
      gradient_[term.regression] -= slope * e_.parameters[term.deviation];
      gradient_[term.deviation] -= slope * e_.parameters[term.regression];
    }
  }

  void add_moves(Index period, Index from) {
    const Index row = (period * e_.matrix_stride) + (from * e_.regimes);
    P visits{};
    for (Index to = 0; to < e_.regimes; ++to) {
      visits += e_.moves[row + to];
    }
    for (Index to = 0; to < e_.regimes; ++to) {
      if (to == from) {
        continue;
      }
      const P surprise = e_.moves[row + to] - (visits * e_.transitions[row + to]);
      for (Index k = 0; k < e_.positions.logit_terms; ++k) {
        gradient_[e_.positions.logit(from, to) + k] +=
            surprise * e_.problem->transition_data(period, k);
      }
    }
  }

  Expectation<P> e_;
  std::array<P, max_regimes> counts_{};
  TilesFor<P> columns_;
  WorkArray<P> gradient_;
  WorkArray<P> weighted_;
  WorkArray<P> slopes_;
};

}  // namespace creditcycle::detail::markov
