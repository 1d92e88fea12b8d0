// EM for a pack of starts at a time.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/expectation.hpp>
#include <creditcycle/regimes/detail/markov/lanes.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>

#include <algorithm>
#include <vector>

namespace creditcycle::detail::markov {

/// Iterates EM (Hamilton 1990) in every lane, without allocating.
template <Pack P>
class Em {
  using T = typename P::Scalar;

 public:
  explicit Em(const Problem& problem)
      : e_(problem),
        products_(column_products<T>(problem.data)),
        moments_(e_.states * products_.rows()),
        matrix_(packed(e_.positions.size(), 0)),
        right_(e_.positions.size()),
        counts_(e_.regimes),
        squares_(e_.regimes) {}

  Expectation<P>& expectation() { return e_; }

  /// The observations that each regime expected in the last M-step.
  const std::vector<P>& counts() const { return counts_; }

  /// The M-step, from the smoothed probabilities in `expectation()`. The blocks are maximized one
  /// after the other, each given the rest (Meng and Rubin 1993).
  void maximize() {
    maximize_densities();
    e_.positions.for_each_move([this](Index from, Index to) {
      e_.problem->varying() ? improve_logit(from, to) : set_logit(from, to);
    });
  }

  /// The part of the M-step that leaves the transition probabilities alone.
  void maximize_densities() {
    for (Index state = 0; state < e_.states; ++state) {
      multiply<P>(products_, {e_.smoothed(state).first, e_.stride}, {moments(state)});
    }
    maximize_block(e_.positions.regression, &Term::regression, &Term::deviation);
    if (e_.positions.deviation.rows() > 0) {
      maximize_block(e_.positions.deviation, &Term::deviation, &Term::regression);
    }
    maximize_variances();
  }

 private:
  P* moments(Index state) { return &moments_[state * products_.rows()]; }

  void clear(Index size) {
    std::fill_n(matrix_.begin(), packed(size, 0), P::Zero());
    std::fill_n(right_.begin(), size, P::Zero());
  }

  /// Weighted least squares for the parameters that are the `own` factor of each term.
  CREDITCYCLE_FLATTEN void maximize_block(const Block& block, Index Term::* own,
                                          Index Term::* other) {
    const Index size = block.size();
    clear(size);
    for (Index state = 0; state < e_.states; ++state) {
      add_state(state, block, own, other);
    }
    // A slight pull towards the present values keeps an emptied regime solvable.
    for (Index i = 0; i < size; ++i) {
      P pull = constant<P>(1e-5);
      pull += matrix_[packed(i, i)] * T(1e-5);
      matrix_[packed(i, i)] += pull;
      right_[i] += pull * e_.parameters[block.first + i];
    }
    solve_in_lanes(size, matrix_.data(), right_.data());
    std::copy_n(right_.begin(), size, e_.parameters.begin() + block.first);
  }

  void add_state(Index state, const Block& block, Index Term::* own, Index Term::* other) {
    const P* const moment = moments(state);
    const auto terms = e_.terms(state);
    for (const Term& u : terms) {
      const Index i = u.*own - block.first;
      if (i >= block.size()) {
        continue;
      }
      P factor = e_.parameters[u.*other] * T(u.sign);
      factor *= e_.precisions[state % e_.regimes];
      for (const Term& v : terms) {
        const Index j = v.*own - block.first;
        if (j > i && j < block.size()) {
          continue;
        }
        P product = factor * T(v.sign);
        product *= e_.parameters[v.*other];
        product *= moment[packed(u.column, v.column)];
        j <= i ? matrix_[packed(i, j)] += product : right_[i] -= product;
      }
    }
  }

  CREDITCYCLE_FLATTEN void maximize_variances() {
    const Block& variance = e_.positions.variance;
    const Index columns = e_.data.cols();
    e_.set_weights();
    std::fill(counts_.begin(), counts_.end(), P::Zero());
    std::fill(squares_.begin(), squares_.end(), P::Zero());
    for (Index state = 0; state < e_.states; ++state) {
      const P* const weight = &e_.weights[state * columns];
      const P* moment = moments(state);
      P& squares = squares_[variance.at(0, state % e_.regimes) - variance.first];
      for (Index i = 0; i < columns; ++i) {
        P row = P::Zero();
        for (Index j = 0; j < i; ++j) {
          row += weight[j] * *moment++;
        }
        row += row;
        row += weight[i] * *moment++;
        squares += weight[i] * row;
      }
      counts_[state % e_.regimes] += *moment;
    }
    for (Index j = 0; j < variance.size(); ++j) {
      const P count = variance.switching > 0 ? counts_[j] : P::Constant(T(e_.data.rows()));
      squares_[j] /= count;
      squares_[j] = squares_[j].cwiseMax(constant<P>(least_search_variance));
      e_.parameters[variance.first + j] = squares_[j].log();
    }
  }

  void set_logit(Index from, Index to) {
    // A probability that reached zero could never leave it.
    const P prior = constant<P>(1e-3);
    const P* const row = &e_.moves[from * e_.regimes];
    P odds = row[to] + prior;
    odds /= P(row[from] + prior);
    e_.parameters[e_.positions.logit(from, to)] = odds.log();
  }

  /// One damped Newton step on the logistic regression of the expected moves on the drivers.
  CREDITCYCLE_FLATTEN void improve_logit(Index from, Index to) {
    const Index size = e_.positions.logit_terms;
    clear(size);
    for (Index t = 0; t < e_.transition_data.rows(); ++t) {
      // Given that it stayed or went to `to`, the chain went there with this probability.
      const Index row = (t * e_.matrix_stride) + (from * e_.regimes);
      P chance = e_.transitions[row + to];
      chance /= P(chance + e_.transitions[row + from]);
      const P trials = e_.moves[row + to] + e_.moves[row + from];
      P curvature = trials * chance;
      const P surprise = e_.moves[row + to] - curvature;
      curvature -= curvature * chance;
      for (Index i = 0; i < size; ++i) {
        const T driver = e_.transition_data(t, i);
        right_[i] += surprise * driver;
        for (Index j = 0; j <= i; ++j) {
          matrix_[packed(i, j)] += curvature * (driver * e_.transition_data(t, j));
        }
      }
    }
    for (Index i = 0; i < size; ++i) {
      matrix_[packed(i, i)] += constant<P>(0.01);
    }
    solve_in_lanes(size, matrix_.data(), right_.data());
    P longest = P::Ones();
    for (Index i = 0; i < size; ++i) {
      longest = longest.cwiseMax(P(right_[i].abs()));
    }
    for (Index i = 0; i < size; ++i) {
      right_[i] /= longest;
      e_.parameters[e_.positions.logit(from, to) + i] += right_[i];
    }
  }

  Expectation<P> e_;
  Matrix<T> products_;
  std::vector<P> moments_;  ///< By state: the products of the columns, weighted and summed.
  std::vector<P> matrix_;
  std::vector<P> right_;
  std::vector<P> counts_;
  std::vector<P> squares_;
};

}  // namespace creditcycle::detail::markov
