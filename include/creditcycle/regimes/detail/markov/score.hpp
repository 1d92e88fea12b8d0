// The exact log-likelihood and its analytic gradient, for a pack of parameter vectors at a time.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/expectation.hpp>
#include <creditcycle/regimes/detail/markov/lanes.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>

#include <algorithm>
#include <vector>

namespace creditcycle::detail::markov {

/// By Fisher's identity the gradient is that of the likelihood with known states, averaged over
/// the smoothed states. Unlike EM it includes the stationary distribution of the first regime.
template <Pack P>
class Score {
  using T = typename P::Scalar;

 public:
  explicit Score(const Problem& problem)
      : e_(problem),
        columns_(e_.data.transpose()),
        gradient_(e_.parameters.size()),
        slopes_(e_.data.cols()),
        counts_(e_.regimes) {}

  Expectation<P>& expectation() { return e_; }
  const std::vector<P>& gradient() const { return gradient_; }
  const std::vector<P>& counts() const { return counts_; }

  /// Evaluates at `expectation().parameters`.
  void run() {
    e_.run();
    std::fill(gradient_.begin(), gradient_.end(), P::Zero());
    std::fill(counts_.begin(), counts_.end(), P::Zero());
    for (Index state = 0; state < e_.states; ++state) {
      add_density(state);
    }
    e_.stationary.add_sensitivity(e_.transitions.data(), e_.probabilities.data(), e_.moves.data());
    const Index matrices = std::ssize(e_.moves) / (e_.regimes * e_.regimes);
    for (Index t = 0; t < matrices; ++t) {
      for (Index from = 0; from < e_.regimes; ++from) {
        add_moves(t, from);
      }
    }
  }

 private:
  CREDITCYCLE_FLATTEN void add_density(Index state) {
    const Index regime = state % e_.regimes;
    const Strided<P> smoothed = e_.smoothed(state);
    const Strided<P> residuals{&e_.residuals[state], e_.stride};
    P count = P::Zero();
    P squares = P::Zero();
    for (Index t = 0; t < columns_.cols(); ++t) {
      const P weighted = smoothed[t] * residuals[t];
      count += smoothed[t];
      squares += weighted * residuals[t];
      residuals[t] = weighted;
    }
    counts_[regime] += count;
    squares *= e_.precisions[regime];
    gradient_[e_.positions.variance.at(0, regime)] += P(squares - count) * T(0.5);

    multiply<P>(columns_, {residuals.first, residuals.stride}, {slopes_.data()});
    for (const Term& term : e_.terms(state)) {
      const P slope = P(slopes_[term.column] * e_.precisions[regime]) * T(term.sign);
      gradient_[term.regression] -= slope * e_.parameters[term.deviation];
      gradient_[term.deviation] -= slope * e_.parameters[term.regression];
    }
  }

  void add_moves(Index period, Index from) {
    const Index row = (period * e_.matrix_stride) + (from * e_.regimes);
    P visits = P::Zero();
    for (Index to = 0; to < e_.regimes; ++to) {
      visits += e_.moves[row + to];
    }
    for (Index to = 0; to < e_.regimes; ++to) {
      if (to == from) {
        continue;
      }
      const P surprise = e_.moves[row + to] - P(visits * e_.transitions[row + to]);
      for (Index k = 0; k < e_.positions.logit_terms; ++k) {
        gradient_[e_.positions.logit(from, to) + k] += surprise * e_.transition_data(period, k);
      }
    }
  }

  Expectation<P> e_;
  Matrix<T> columns_;
  std::vector<P> gradient_;
  std::vector<P> slopes_;
  std::vector<P> counts_;
};

}  // namespace creditcycle::detail::markov
