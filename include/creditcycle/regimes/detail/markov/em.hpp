// EM for the normal model, with a start in each lane.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/cholesky_kernel.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/regimes/detail/markov/expectation.hpp>
#include <creditcycle/regimes/detail/markov/moments.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>

#include <algorithm>
#include <array>

namespace creditcycle::detail::markov {

/// Iterates EM (Hamilton 1990) in every lane, without allocating. The blocks of parameters are
/// maximised one after the other, each given the rest (Meng and Rubin 1993).
template <Pack P>
class Em {
  using T = typename P::Scalar;

 public:
  explicit Em(const Problem& problem)
      : e_(problem),
        moments_(problem),
        matrix_(packed_index(e_.positions.size(), 0)),
        right_(e_.positions.size()),
        summands_(std::ssize(e_.terms(0))) {}

  Expectation<P>& expectation() { return e_; }

  /// The observations that each regime expected in the last M-step.
  const P* counts() const { return counts_.data(); }

  void iterate() {
    e_.run();
    if (e_.states == 2) {
      moments_.sum_two_states(e_);
    } else {
      moments_.sum(e_);
    }
    maximize_densities();
    e_.positions.for_each_move([this](Index from, Index to) {
      if (e_.problem->varying()) {
        improve_logit(from, to);
      } else {
        set_logit(from, to);
      }
    });
  }

  /// Fits the regimes to any weights that were put in the place of the smoothed probabilities.
  void fit_weights() {
    moments_.sum(e_);
    maximize_densities();
  }

 private:
  /// A term of the residual: factor * column * the block's parameter number `slot`.
  struct Summand {
    P factor;
    Index column;
    Index slot;
  };

  void maximize_densities() {
    const Positions& positions = e_.positions;
    if (positions.regression.common == 0 && positions.deviation.rows() == 0) {
      for (Index j = 0; j < e_.regimes; ++j) {
        maximize_regime(j);
      }
    } else {
      maximize_block(positions.regression, &Term::regression, &Term::deviation);
    }
    if (positions.deviation.rows() > 0) {
      maximize_block(positions.deviation, &Term::deviation, &Term::regression);
    }
    maximize_variances();
  }

  void clear(Index size) {
    std::fill_n(matrix_.data(), packed_index(size, 0), P{});
    std::fill_n(right_.data(), size, P{});
  }

  /// Overwrites `right_` with the solution. A lane that is not positive definite gets NaN.
  void solve(Index size) {
    cholesky_packed(size, matrix_.data(), [](const P& rest) { return 1 / sqrt(rest); });
    solve_packed_lower(size, matrix_.data(), right_.data());
    solve_packed_transposed(size, matrix_.data(), right_.data());
  }

  /// Solves the normal equations for `size` parameters from `first` on.
  void solve_for(Index first, Index size) {
    // A slight pull towards the present values keeps an emptied regime solvable.
    constexpr T slight = T(1e-5);
    for (Index i = 0; i < size; ++i) {
      P& diagonal = matrix_[packed_index(i, i)];
      const P pull = slight + (diagonal * slight);
      diagonal += pull;
      right_[i] += pull * e_.parameters[first + i];
    }
    solve(size);
    for (Index i = 0; i < size; ++i) {
      e_.parameters[first + i] = right_[i];
    }
  }

  /// Weighted least squares of column 0 on the others, for a regime that shares no coefficient.
  void maximize_regime(Index regime) {
    const Index size = e_.positions.regression.switching;
    const P precision = e_.precisions[regime];
    P* entry = matrix_.data();
    for (Index i = 0; i < size; ++i) {
      const P* const row = moments_.of(regime) + packed_index(i + 1, 0);
      right_[i] = row[0] * precision;
      for (Index j = 0; j <= i; ++j) {
        *entry++ = row[j + 1] * precision;
      }
    }
    solve_for(regime * size, size);
  }

  /// Weighted least squares for the parameters that are the `own` factor of each term.
  void maximize_block(const Block& block, Index Term::* own, Index Term::* other) {
    clear(block.size());
    for (Index state = 0; state < e_.states; ++state) {
      add_state(state, block, own, other);
    }
    solve_for(block.first, block.size());
  }

  /// One state's part of the normal equations. A term whose `own` factor lies outside the block is
  /// fixed, and goes to the right-hand side.
  void add_state(Index state, const Block& block, Index Term::* own, Index Term::* other) {
    const auto terms = e_.terms(state);
    const Index count = std::ssize(terms);
    Index free = 0;
    Index fixed = count;
    for (const Term& term : terms) {
      const Index slot = term.*own - block.first;
      Summand& summand = summands_[slot < block.size() ? free++ : --fixed];
      summand.factor = e_.parameters[term.*other] * T(term.sign);
      summand.column = term.column;
      summand.slot = slot;
    }
    const P* const moment = moments_.of(state);
    const P precision = e_.precisions[state % e_.regimes];
    for (Index a = 0; a < free; ++a) {
      const Summand& u = summands_[a];
      const P scale = u.factor * precision;
      P known{};
      for (Index b = free; b < count; ++b) {
        known += summands_[b].factor * moment[packed_index(u.column, summands_[b].column)];
      }
      right_[u.slot] -= scale * known;
      for (Index b = 0; b <= a; ++b) {
        const Summand& v = summands_[b];
        const P product = scale * v.factor * moment[packed_index(u.column, v.column)];
        // Two terms of one parameter meet on the diagonal in both orders.
        matrix_[packed_index(u.slot, v.slot)] +=
            b < a && u.slot == v.slot ? product + product : product;
      }
    }
  }

  void maximize_variances() {
    const Block& variance = e_.positions.variance;
    e_.set_weights();
    std::fill_n(counts_.data(), e_.regimes, P{});
    std::fill_n(right_.data(), variance.size(), P{});
    for (Index state = 0; state < e_.states; ++state) {
      const P* const weight = &e_.weights[state * e_.columns];
      const P* moment = moments_.of(state);
      P squares{};
      for (Index i = 0; i < e_.columns; ++i) {
        P row{};
        for (Index j = 0; j < i; ++j) {
          row += weight[j] * *moment++;
        }
        squares += weight[i] * (row + row + (weight[i] * *moment++));
      }
      const Index regime = state % e_.regimes;
      right_[variance.at(0, regime) - variance.first] += squares;
      counts_[regime] += *moment;
    }
    for (Index j = 0; j < variance.size(); ++j) {
      const P count = variance.switching > 0 ? counts_[j] : P(T(e_.problem->observations()));
      e_.parameters[variance.first + j] = log(maximum(right_[j] / count, T(least_search_variance)));
    }
  }

  void set_logit(Index from, Index to) {
    const P* const row = &e_.moves[from * e_.regimes];
    e_.parameters[e_.positions.logit(from, to)] =
        log((row[to] + T(extra_moves)) / (row[from] + T(extra_moves)));
  }

  /// One damped Newton step on the logistic regression of the expected moves on the drivers.
  void improve_logit(Index from, Index to) {
    constexpr T damping = T(0.01);
    const Matrix<double>& drivers = e_.problem->transition_data;
    const Index size = e_.positions.logit_terms;
    clear(size);
    for (Index t = 0; t < drivers.rows(); ++t) {
      // Given that it stayed or went to `to`, the chain went there with this probability.
      const Index row = (t * e_.matrix_stride) + (from * e_.regimes);
      const P chance =
          e_.transitions[row + to] / (e_.transitions[row + to] + e_.transitions[row + from]);
      const P expected = (e_.moves[row + to] + e_.moves[row + from]) * chance;
      const P surprise = e_.moves[row + to] - expected;
      const P curvature = expected - (expected * chance);
      for (Index i = 0; i < size; ++i) {
        right_[i] += surprise * T(drivers(t, i));
        for (Index j = 0; j <= i; ++j) {
          matrix_[packed_index(i, j)] += curvature * T(drivers(t, i) * drivers(t, j));
        }
      }
    }
    for (Index i = 0; i < size; ++i) {
      matrix_[packed_index(i, i)] += damping;
    }
    solve(size);
    P longest = 1;
    for (Index i = 0; i < size; ++i) {
      longest = maximum(longest, abs(right_[i]));
    }
    for (Index i = 0; i < size; ++i) {
      e_.parameters[e_.positions.logit(from, to) + i] += right_[i] / longest;
    }
  }

  Expectation<P> e_;
  std::array<P, max_regimes> counts_{};
  Moments<P> moments_;
  WorkArray<P> matrix_;
  WorkArray<P> right_;
  WorkArray<Summand> summands_;
};

}  // namespace creditcycle::detail::markov
