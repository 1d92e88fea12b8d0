// The E-step: the likelihood and the smoothed states of a parameter vector in each lane.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/regimes/detail/markov/chain.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>
#include <creditcycle/regimes/detail/markov/trellis.hpp>
#include <creditcycle/regimes/detail/markov/two_regimes.hpp>
#include <creditcycle/regimes/detail/tiles.hpp>

#include <algorithm>
#include <array>
#include <numbers>
#include <span>
#include <vector>

namespace creditcycle::detail::markov {

/// Workspace and results of the E-step. Nothing is allocated after construction.
template <Pack P>
struct Expectation : Trellis<P> {
  using T = typename P::Scalar;

  explicit Expectation(const Problem& source)
      : Trellis<P>(source),
        problem(&source),
        positions(source.positions),
        regimes(positions.regimes),
        states(this->chain.states()),
        columns(source.data.cols()),
        parameters(positions.size() + 1),
        weights(states * columns),
        stationary(regimes),
        by_state_(columns_by_state(source)),
        data_(source.observations(), columns),
        regressors_(source.observations(), std::ssize(by_state_)),
        changes_(std::ssize(by_state_)) {
    std::fill(parameters.begin(), parameters.end(), P(1));
    for (Index k = 0; k < columns; ++k) {
      data_.set_column(k, &source.data(0, k));
    }
    for (Index k = 0; k < std::ssize(by_state_); ++k) {
      regressors_.set_column(k, &source.data(0, by_state_[k]));
    }
  }

  std::array<P, max_regimes> precisions{};  ///< One over each regime's variance.
  const Problem* problem;
  Positions positions;
  Index regimes;
  Index states;
  Index columns;
  WorkArray<P> parameters;  ///< The input, followed by the number 1.
  WorkArray<P> weights;     ///< By state and column: the residual is data * weights.
  Stationary<P> stationary;

  void set_lane(Index lane, const double* values) {
    for (Index k = 0; k < positions.size(); ++k) {
      parameters[k].set(lane, static_cast<T>(values[k]));
    }
  }

  /// Filters at `parameters`.
  void filter() {
    set_residuals();
    set_transitions();
    std::fill_n(this->probabilities.data(), states, P{});
    std::copy_n(stationary.solve(this->transitions.data()).data(), regimes,
                this->probabilities.data());
    if (states == 2) {
      filter_two_states(*this);
    } else if (regimes == 2) {
      filter_two_regimes(*this);
    } else if (states == 3) {
      filter_states(Chain<3, 1>{}, *this);
    } else {
      filter_states(this->chain, *this);
    }
  }

  /// Filters and smooths at `parameters`.
  void run() {
    filter();
    if (states == 2) {
      smooth_two_states(*this);
    } else if (regimes == 2) {
      smooth_two_regimes(*this);
    } else if (states == 3) {
      smooth_states(Chain<3, 1>{}, *this);
    } else {
      smooth_states(this->chain, *this);
    }
  }

  /// The log-likelihood, less the constant of the normal density.
  P log_likelihood() const {
    // Scales are about `negligible` or more, so two of them can share a logarithm.
    const WorkArray<P>& scale = this->scales;
    P sum{};
    for (Index t = 0; t < scale.size(); t += 2) {
      sum += log(t + 1 < scale.size() ? scale[t] * scale[t + 1] : scale[t]);
    }
    return sum - (this->least_losses * std::numbers::ln2_v<T>);
  }

  std::span<const Term> terms(Index state) const {
    const std::size_t count = problem->terms.size() / states;
    return {problem->terms.data() + (state * count), count};
  }

  void set_weights() {
    std::fill(weights.begin(), weights.end(), P{});
    for (Index state = 0; state < states; ++state) {
      for (const Term& term : terms(state)) {
        weights[(state * columns) + term.column] +=
            parameters[term.regression] * parameters[term.deviation] * T(term.sign);
      }
    }
  }

 private:
  /// The columns whose weights differ between the states of one regime.
  static std::vector<Index> columns_by_state(const Problem& source) {
    std::vector<Index> found;
    for (Index k = 0; k < source.data.cols() && source.lead_in() > 0; ++k) {
      if (!source.is_by_regime(k)) {
        found.push_back(k);
      }
    }
    return found;
  }

  void set_residuals() {
    constexpr T half_log2_e = std::numbers::log2e_v<T> / 2;
    set_weights();
    for (Index j = 0; j < regimes; ++j) {
      const P* const first = &weights[j * columns];
      data_.template multiply<P>({first}, {&this->residuals[j], this->stride});
      for (Index state = j + regimes; state < states; state += regimes) {
        for (Index k = 0; k < changes_.size(); ++k) {
          changes_[k] = weights[(state * columns) + by_state_[k]] - first[by_state_[k]];
        }
        regressors_.template multiply<P>({changes_.data()}, {&this->residuals[state], this->stride},
                                         {&this->residuals[j], this->stride});
      }
    }
    for (Index j = 0; j < regimes; ++j) {
      const P log_variance = parameters[positions.variance.at(0, j)];
      precisions[j] = exp(-log_variance);
      this->offsets[j] = log_variance * half_log2_e;
      this->slopes[j] = precisions[j] * half_log2_e;
    }
  }

  void set_transitions() {
    const Index matrices = this->transitions.size() / (regimes * regimes);
    for (Index t = 0; t < matrices; ++t) {
      for (Index from = 0; from < regimes; ++from) {
        P* const row = &this->transitions[((t * regimes) + from) * regimes];
        P total{};
        for (Index to = 0; to < regimes; ++to) {
          row[to] = to == from ? P(1) : odds(t, from, to);
          total += row[to];
        }
        const P inverse = 1 / total;
        for (Index to = 0; to < regimes; ++to) {
          row[to] *= inverse;
        }
      }
    }
  }

  P odds(Index period, Index from, Index to) const {
    const P* const coefficients = &parameters[positions.logit(from, to)];
    P logit = coefficients[0];
    for (Index k = 1; k < positions.logit_terms; ++k) {
      logit += coefficients[k] * T(problem->transition_data(period, k));
    }
    return exp(minimum(maximum(logit, -largest_logit<T>), largest_logit<T>));
  }

  std::vector<Index> by_state_;
  TilesFor<P> data_;
  TilesFor<P> regressors_;  ///< The columns `by_state_`.
  WorkArray<P> changes_;
};

}  // namespace creditcycle::detail::markov
