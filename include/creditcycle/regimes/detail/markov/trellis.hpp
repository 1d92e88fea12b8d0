// The filter and the smoother of the normal model, for a parameter vector in each lane.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/regimes/detail/markov/chain.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>
#include <creditcycle/regimes/detail/tiles.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <limits>

namespace creditcycle::detail::markov {

/// The states of the chain through time. A state's loss is minus the logarithm of its density to
/// base 2, but for a constant: offset + slope * residual^2.
template <Pack P>
struct Trellis {
  explicit Trellis(const Problem& problem)
      : chain(problem.positions.chain()),
        lead_in(problem.lead_in()),
        periods(problem.periods()),
        stride(chain.stride()),
        matrix_stride(problem.varying() ? chain.regimes() * chain.regimes() : 0),
        transitions((chain.regimes() * chain.regimes()) + (matrix_stride * (periods - 1))),
        residuals(TilesFor<P>::padded(problem.observations()) * stride),
        probabilities((periods + 1) * stride),
        scales(periods),
        moves(transitions.size()),
        kept((periods * stride) + chain.states()) {}

  std::array<P, max_regimes> offsets{};
  std::array<P, max_regimes> slopes{};
  P least_losses{};  ///< The sum over the periods of the least loss of any state.

  Chain<> chain;
  Index lead_in;
  Index periods;
  Index stride;         ///< From one period's states to the next.
  Index matrix_stride;  ///< From one period's transition matrix to the next: 0 if they are equal.

  WorkArray<P> transitions;    ///< The matrix that leads into each period.
  WorkArray<P> residuals;      ///< By observation and state.
  WorkArray<P> probabilities;  ///< By period and state, from the given period before the first.
  WorkArray<P> scales;         ///< Each period's density, over that of its best state.
  WorkArray<P> moves;          ///< The expected moves, shaped like `transitions`.
  WorkArray<P> kept;           ///< What a filter leaves for its smoother, by period and state.

  /// The smoothed probability of `state` at each observation.
  Strided<const P> smoothed(Index state) const {
    return {&probabilities[((lead_in + 1) * stride) + state], stride};
  }
};

/// The density of a state over that of the best, from the `gap` between their losses, which is not
/// positive. It stays above about `negligible`.
template <Pack P>
CREDITCYCLE_INLINE P relative_density(const P& gap) {
  constexpr double widest_gap = std::same_as<typename P::Scalar, float> ? 43 : 332;
  return power_of_two(maximum(gap, constant<P>(-widest_gap)));
}

/// Writes the loss of each state in a `period`, and returns the least.
template <int N, int H, Pack P>
CREDITCYCLE_INLINE P set_losses(Chain<N, H> chain, const Trellis<P>& trellis, Index period,
                                P* losses) {
  if (period < trellis.lead_in) {
    std::fill_n(losses, chain.states(), P{});
    return P{};
  }
  const P* const residuals = &trellis.residuals[(period - trellis.lead_in) * chain.stride()];
  P least = (std::numeric_limits<typename P::Scalar>::max)();
  for (Index j = 0; j < chain.regimes(); ++j) {
    const P offset = trellis.offsets[j];
    const P slope = trellis.slopes[j];
    P least_here = (std::numeric_limits<typename P::Scalar>::max)();
    for (Index s = j; s < chain.states(); s += chain.regimes()) {
      const P loss = offset + (residuals[s] * residuals[s] * slope);
      least_here = minimum(least_here, loss);
      losses[s] = loss;
    }
    least = minimum(least, least_here);
  }
  return least;
}

/// Hamilton's filter. It keeps the predicted probabilities.
template <int N, int H, Pack P>
void filter_states(Chain<N, H> chain, Trellis<P>& trellis) {
  P least_losses{};
  for (Index t = 0; t < trellis.periods; ++t) {
    P* const prior = &trellis.kept[t * chain.stride()];
    P* const posterior = &trellis.probabilities[(t + 1) * chain.stride()];
    predict(chain, posterior - chain.stride(), &trellis.transitions[t * trellis.matrix_stride],
            prior);
    const P least = set_losses(chain, trellis, t, posterior);
    least_losses += least;
    P total{};
    for (Index s = 0; s < chain.states(); ++s) {
      posterior[s] = relative_density(least - posterior[s]) * prior[s];
      total += posterior[s];
    }
    trellis.scales[t] = total;
    const P inverse = 1 / total;
    for (Index s = 0; s < chain.states(); ++s) {
      posterior[s] *= inverse;
    }
  }
  trellis.least_losses = least_losses;
}

/// Kim's smoother, after `filter_states`.
template <int N, int H, Pack P>
void smooth_states(Chain<N, H> chain, Trellis<P>& trellis) {
  std::fill(trellis.moves.begin(), trellis.moves.end(), P{});
  for (Index t = trellis.periods - 1; t >= 0; --t) {
    P* const ratio = &trellis.kept[t * chain.stride()];
    P* const later = &trellis.probabilities[(t + 1) * chain.stride()];
    for (Index s = 0; s < chain.states(); ++s) {
      ratio[s] = later[s] * (1 / ratio[s]);
    }
    const Index matrix = t * trellis.matrix_stride;
    smooth(chain, ratio, &trellis.transitions[matrix], later - chain.stride(),
           &trellis.moves[matrix]);
  }
}

}  // namespace creditcycle::detail::markov
