// One step of the Hamilton filter and of the Kim smoother, and the stationary distribution.
// Transition matrices here are stored by rows, with the origin in the row.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/lanes.hpp>

#include <algorithm>
#include <concepts>
#include <vector>

namespace creditcycle::detail::markov {

inline constexpr Index max_regimes = 10;

/// One plain number, or one in each lane.
template <class P>
concept Probability = Pack<P> || Number<P>;

template <Probability P>
CREDITCYCLE_INLINE P constant(double value) {
  if constexpr (Pack<P>) {
    return static_cast<typename P::Scalar>(value);
  } else {
    return P(value);
  }
}

/// The least probability a lane keeps, so that products of two stay clear of the slow subnormal
/// numbers. A plain number keeps its exact zeros.
template <Probability P>
inline constexpr double negligible = 0;
template <Pack P>
inline constexpr double negligible<P> = std::same_as<typename P::Scalar, float> ? 1e-15 : 1e-100;

/// The states of a chain that remembers its last few regimes. State s(t) + N s(t-1) + N^2 s(t-2)
/// + ... is the current regime and a history. Sizes given as template arguments fix the loops.
template <int Regimes = Eigen::Dynamic, int Histories = Eigen::Dynamic>
struct Chain {
  Index regime_count = Regimes;
  Index history_count = Histories;

  Index regimes() const { return Regimes == Eigen::Dynamic ? regime_count : Regimes; }
  Index histories() const { return Histories == Eigen::Dynamic ? history_count : Histories; }
  Index states() const { return regimes() * histories(); }

  /// From one period's states to the next in memory. Powers of two would share a few cache sets.
  Index stride() const { return histories() == 1 ? states() : states() | 1; }

  /// The current regime of state `history + oldest * histories()`, which leads to the states
  /// `next + regimes() * history`.
  Index regime_of(Index history, Index oldest) const {
    return histories() == 1 ? oldest : history % regimes();
  }
};

/// The chain whose state holds the current regime and the `memory` before it.
inline Chain<> chain_of(Index regimes, Index memory) {
  Index histories = 1;
  for (Index lag = 0; lag < memory; ++lag) {
    histories *= regimes;
  }
  return {regimes, histories};
}

/// Calls `visit` with the most specific form of `chain`.
template <std::invocable<Chain<>> Visitor>
void with_fixed_sizes(Chain<> chain, const Visitor& visit) {
  if (chain.states() == 2) {
    return visit(Chain<2, 1>{});
  }
  if (chain.regimes() == 2) {
    return visit(Chain<2>{.history_count = chain.histories()});
  }
  return visit(chain);
}

/// The probabilities of the states one period after `filtered`.
template <int N, int H, Probability P>
void predict(Chain<N, H> chain, const P* filtered, const P* transition, P* predicted) {
  const Index regimes = chain.regimes();
  for (Index history = 0; history < chain.histories(); ++history) {
    for (Index next = 0; next < regimes; ++next) {
      P sum = constant<P>(negligible<P>);
      for (Index oldest = 0; oldest < regimes; ++oldest) {
        sum += filtered[history + (oldest * chain.histories())] *
               transition[(chain.regime_of(history, oldest) * regimes) + next];
      }
      predicted[next + (regimes * history)] = sum;
    }
  }
}

/// Turns a period's filtered `probabilities` into smoothed ones (Kim 1994), given the `ratio` of
/// smoothed to predicted probability in the period after. Adds the probability of each pair of
/// regimes in the two periods to `moves`.
template <int N, int H, Probability P>
void smooth(Chain<N, H> chain, const P* ratio, const P* transition, P* probabilities, P* moves) {
  const Index regimes = chain.regimes();
  for (Index history = 0; history < chain.histories(); ++history) {
    for (Index oldest = 0; oldest < regimes; ++oldest) {
      const Index state = history + (oldest * chain.histories());
      const Index row = chain.regime_of(history, oldest) * regimes;
      const P filtered = probabilities[state];
      P sum = constant<P>(negligible<P>);
      for (Index next = 0; next < regimes; ++next) {
        const P pair = P(filtered * transition[row + next]) * ratio[next + (regimes * history)];
        moves[row + next] += pair;
        sum += pair;
      }
      probabilities[state] = sum;
    }
  }
}

/// The stationary distribution by the elimination of Grassmann, Taksar and Heyman (1985), which
/// neither subtracts nor pivots.
template <Probability P>
class Stationary {
 public:
  explicit Stationary(Index regimes)
      : size_(regimes), reduced_(regimes * regimes), leaving_(regimes), shares_(regimes) {}

  /// The distribution that `transition` leaves unchanged. An impossible move counts as barely
  /// possible, so a chain with several closed classes gets one of its many answers.
  const std::vector<P>& solve(const P* transition) {
    for (Index k = 0; k < size_ * size_; ++k) {
      reduced_[k] = transition[k] + constant<P>((std::max)(negligible<P>, 1e-100));
    }
    for (Index last = size_ - 1; last > 0; --last) {
      eliminate(last);
    }
    shares_[0] = constant<P>(1);
    P total = shares_[0];
    for (Index j = 1; j < size_; ++j) {
      shares_[j] = constant<P>(0);
      for (Index i = 0; i < j; ++i) {
        shares_[j] += shares_[i] * at(i, j);
      }
      total += shares_[j];
    }
    for (P& share : shares_) {
      share /= total;
    }
    return shares_;
  }

  /// Adds P(i, j) times the derivative of sum(weights * log(shares)) by P(i, j) to `moves`, up to
  /// a multiple of each row of P. The `weights` sum to one, and are overwritten.
  void add_sensitivity(const P* transition, P* weights, P* moves) {
    // The derivative is shares(i) u(j), where (I - P) u = weights / shares - 1.
    P* const u = weights;
    for (Index i = 0; i < size_; ++i) {
      u[i] = weights[i] - shares_[i];
      u[i] /= shares_[i];
    }
    for (Index last = size_ - 1; last > 0; --last) {
      for (Index i = 0; i < last; ++i) {
        u[i] += at(i, last) * u[last];
      }
    }
    u[0] = constant<P>(0);
    for (Index i = 1; i < size_; ++i) {
      for (Index j = 1; j < i; ++j) {
        u[i] += at(i, j) * u[j];
      }
      u[i] /= leaving_[i];
    }
    for (Index i = 0; i < size_; ++i) {
      const P* const row = transition + (i * size_);
      for (Index j = 0; j < size_; ++j) {
        moves[(i * size_) + j] += P(shares_[i] * row[j]) * P(u[j] - u[i]);
      }
    }
  }

 private:
  P& at(Index i, Index j) { return reduced_[(i * size_) + j]; }

  void eliminate(Index last) {
    leaving_[last] = constant<P>(0);
    for (Index j = 0; j < last; ++j) {
      leaving_[last] += at(last, j);
    }
    for (Index i = 0; i < last; ++i) {
      at(i, last) /= leaving_[last];
      for (Index j = 0; j < last; ++j) {
        at(i, j) += at(i, last) * at(last, j);
      }
    }
  }

  Index size_;
  std::vector<P> reduced_;
  std::vector<P> leaving_;
  std::vector<P> shares_;
};

}  // namespace creditcycle::detail::markov
