// The E-step: the likelihood and the smoothed states of a parameter vector in each lane.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/chain.hpp>
#include <creditcycle/regimes/detail/markov/lanes.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>

#include <algorithm>
#include <array>
#include <limits>
#include <span>
#include <vector>

namespace creditcycle::detail::markov {

/// Workspace and results of the E-step. Nothing is allocated after construction.
template <Pack P>
struct Expectation {
  using T = typename P::Scalar;

  explicit Expectation(const Problem& source)
      : problem(&source),
        positions(source.positions),
        regimes(positions.regimes),
        states(positions.chain().states()),
        stride(positions.chain().stride()),
        matrix_stride(source.varying() ? regimes * regimes : 0),
        data(source.data.cast<T>()),
        transition_data(source.transition_data.cast<T>()),
        parameters(positions.size() + 1, P::Ones()),
        weights(states * data.cols()),
        precisions(regimes),
        transitions((regimes * regimes) + (matrix_stride * (source.periods() - 1))),
        moves(transitions.size()),
        series(3 * (source.periods() + 1) * stride),
        residuals(third(0)),
        predicted(third(1)),
        probabilities(third(2)),
        scales(source.periods()),
        stationary(regimes) {}
  Expectation(const Expectation&) = delete;
  Expectation(Expectation&&) = delete;
  Expectation& operator=(const Expectation&) = delete;
  Expectation& operator=(Expectation&&) = delete;
  ~Expectation() = default;

  const Problem* problem;
  Positions positions;
  Index regimes;
  Index states;
  Index stride;         ///< From one period's states to the next.
  Index matrix_stride;  ///< From one period's transition matrix to the next: 0 if they are equal.
  Matrix<T> data;
  Matrix<T> transition_data;

  std::vector<P> parameters;   ///< The input, followed by the number 1.
  std::vector<P> weights;      ///< By state and column: the residual is data * weights.
  std::vector<P> precisions;   ///< One over each regime's variance.
  std::vector<P> transitions;  ///< The matrix that leads into each period.
  std::vector<P> moves;        ///< The expected moves, shaped like `transitions`.
  std::vector<P> series;       ///< The next three in one block, which an allocator can reuse.
  std::span<P> residuals;      ///< By observation and state.
  std::span<P> predicted;      ///< By period and state.
  std::span<P> probabilities;  ///< By period and state, from the period before the first.
  std::vector<P> scales;       ///< Each period's density, over that of its best state.
  P peaks = P::Zero();         ///< The sum of the log densities of those best states.
  Stationary<P> stationary;

  /// Filters and smooths at `parameters`.
  void run() {
    set_residuals();
    set_transitions();
    with_fixed_sizes(positions.chain(), [this](auto chain) {
      this->set_densities(chain);
      this->filter(chain);
      this->smooth_back(chain);
    });
  }

  /// The log-likelihood, less the constant of the normal density.
  P log_likelihood() const {
    // Scales are about `negligible` or more, so two of them can share a logarithm.
    P sum = peaks;
    for (std::size_t t = 0; t < scales.size(); t += 2) {
      const P product = t + 1 < scales.size() ? P(scales[t] * scales[t + 1]) : scales[t];
      sum += P(product.log());
    }
    return sum;
  }

  /// The smoothed probability of `state` at each observation.
  Strided<P> smoothed(Index state) {
    return {&probabilities[((problem->lead_in() + 1) * stride) + state], stride};
  }

  std::span<const Term> terms(Index state) const {
    const std::size_t count = problem->terms.size() / states;
    return {problem->terms.data() + (state * count), count};
  }

  void set_weights() {
    std::fill(weights.begin(), weights.end(), P::Zero());
    for (Index state = 0; state < states; ++state) {
      for (const Term& term : terms(state)) {
        weights[(state * data.cols()) + term.column] +=
            P(parameters[term.regression] * parameters[term.deviation]) * T(term.sign);
      }
    }
  }

 private:
  std::span<P> third(std::size_t which) {
    return std::span(series).subspan(which * series.size() / 3, series.size() / 3);
  }

  const P& log_variance(Index regime) const { return parameters[positions.variance.at(0, regime)]; }

  void set_residuals() {
    set_weights();
    for (Index state = 0; state < states; ++state) {
      multiply<P>(data, {&weights[state * data.cols()]}, {&residuals[state], stride});
    }
    for (Index j = 0; j < regimes; ++j) {
      precisions[j] = P(log_variance(j) * T(-1)).exp();
    }
  }

  CREDITCYCLE_FLATTEN void set_transitions() {
    const Index matrices = std::ssize(transitions) / (regimes * regimes);
    for (Index t = 0; t < matrices; ++t) {
      for (Index from = 0; from < regimes; ++from) {
        P* const row = &transitions[((t * regimes) + from) * regimes];
        P total = row[from].setOnes();
        for (Index to = 0; to < regimes; ++to) {
          if (to != from) {
            total += row[to] = odds(t, from, to);
          }
        }
        total = total.inverse();
        for (Index to = 0; to < regimes; ++to) {
          row[to] *= total;
        }
      }
    }
  }

  P odds(Index period, Index from, Index to) const {
    const P* const coefficients = &parameters[positions.logit(from, to)];
    P logit = coefficients[0];
    for (Index k = 1; k < positions.logit_terms; ++k) {
      logit += coefficients[k] * transition_data(period, k);
    }
    logit = logit.cwiseMax(constant<P>(-largest_logit<T>));
    logit = logit.cwiseMin(constant<P>(largest_logit<T>));
    return logit.exp();
  }

  /// Leaves each state's density, over that of the best state, in `probabilities`. Apart from the
  /// filter, these long calculations do not wait for one another.
  template <int N, int H>
  CREDITCYCLE_FLATTEN void set_densities(Chain<N, H> chain) {
    const Index size = chain.states();
    std::array<P, max_regimes> log_variances;
    for (Index j = 0; j < regimes; ++j) {
      log_variances[j] = log_variance(j);
    }
    P* density = std::fill_n(&probabilities[stride], problem->lead_in() * stride, P::Ones());
    const P* const precision = precisions.data();
    const P* residual = residuals.data();
    P sum = P::Zero();
    for (Index t = data.rows(); t > 0; --t, density += chain.stride(), residual += chain.stride()) {
      // Twice the negative log density, and its least value over the states.
      P least = P::Constant((std::numeric_limits<T>::max)());
      for (Index s = 0; s < size; s += chain.regimes()) {
        for (Index j = 0; j < chain.regimes(); ++j) {
          const P square = residual[s + j] * residual[s + j];
          P loss = log_variances[j];
          loss += square * precision[j];
          least = least.cwiseMin(loss);
          density[s + j] = loss;
        }
      }
      for (Index s = 0; s < size; ++s) {
        const P gap = least - density[s];
        density[s] = decay<P>(P(gap * T(0.5)).cwiseMax(constant<P>(negligible_exponent<T>)));
      }
      sum += least;
    }
    peaks = sum * T(-0.5);
  }

  template <int N, int H>
  CREDITCYCLE_FLATTEN void filter(Chain<N, H> chain) {
    const Index size = chain.states();
    P* posterior = probabilities.data();
    P* prior = predicted.data();
    const P* transition = transitions.data();
    std::fill_n(posterior, size, P::Zero());
    std::copy_n(stationary.solve(transition).begin(), regimes, posterior);
    for (P& scale : scales) {
      predict(chain, posterior, transition, prior);
      posterior += chain.stride();
      P total = P::Zero();
      for (Index s = 0; s < size; ++s) {
        total += posterior[s] *= prior[s];
      }
      scale = total;
      total = total.inverse();
      for (Index s = 0; s < size; ++s) {
        posterior[s] *= total;
      }
      prior += chain.stride();
      transition += matrix_stride;
    }
  }

  template <int N, int H>
  CREDITCYCLE_FLATTEN void smooth_back(Chain<N, H> chain) {
    const Index size = chain.states();
    const Index periods = problem->periods();
    const Index step = matrix_stride;
    std::fill(moves.begin(), moves.end(), P::Zero());
    P* const counted = moves.data();
    const P* const transition = transitions.data();
    P* ratio = predicted.data() + (periods * chain.stride());
    P* later = &probabilities[periods * chain.stride()];
    for (Index t = periods - 1; t >= 0; --t, later -= chain.stride()) {
      ratio -= chain.stride();
      for (Index s = 0; s < size; ++s) {
        ratio[s] = later[s] * P(ratio[s].inverse());
      }
      smooth(chain, ratio, transition + (t * step), later - chain.stride(), counted + (t * step));
    }
  }
};

}  // namespace creditcycle::detail::markov
