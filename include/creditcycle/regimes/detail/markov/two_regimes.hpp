// The filter and the smoother again, for two regimes, where they take half the time. The filter
// normalises a period late, so that it need not wait for a division. The smoother divides by no
// probability: it carries back the likelihood of the later observations, as Baum and Welch do.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/regimes/detail/markov/trellis.hpp>

#include <algorithm>
#include <utility>

namespace creditcycle::detail::markov {

/// One number for each of two regimes.
template <Pack P>
struct Pair {
  using T = typename P::Scalar;

  P zero;
  P one;

  // Where a whole pack is copied, g++ 12 also writes it to the stack.
  CREDITCYCLE_INLINE static Pair at(const P* first) {
    return {P::load(reinterpret_cast<const T*>(first)),
            P::load(reinterpret_cast<const T*>(first + 1))};
  }
  CREDITCYCLE_INLINE void store(P* first) const {
    zero.store(reinterpret_cast<T*>(first));
    one.store(reinterpret_cast<T*>(first + 1));
  }
  CREDITCYCLE_INLINE Pair operator+(const Pair& b) const { return {zero + b.zero, one + b.one}; }
  CREDITCYCLE_INLINE Pair operator*(const Pair& b) const { return {zero * b.zero, one * b.one}; }
  CREDITCYCLE_INLINE Pair operator*(const P& b) const { return {zero * b, one * b}; }
  CREDITCYCLE_INLINE P sum() const { return zero + one; }
};

/// For a chain without memory. It keeps each density over its period's scale.
template <Pack P>
void filter_two_states(Trellis<P>& trellis) {
  const auto offsets = Pair<P>::at(trellis.offsets.data());
  const auto slopes = Pair<P>::at(trellis.slopes.data());
  auto joint = Pair<P>::at(trellis.probabilities.data());
  P inverse = 1;
  P least_losses{};
  for (Index t = 0; t < trellis.periods; ++t) {
    const auto residuals = Pair<P>::at(&trellis.residuals[2 * t]);
    const Pair<P> losses = offsets + (residuals * residuals * slopes);
    least_losses += minimum(losses.zero, losses.one);
    const P lesser = relative_density(-abs(losses.zero - losses.one));
    const auto zero_is_best = losses.zero < losses.one;
    const Pair<P> densities{select(zero_is_best, P(1), lesser), select(zero_is_best, lesser, P(1))};

    const P* const matrix = &trellis.transitions[t * trellis.matrix_stride];
    const Pair<P> prior =
        (Pair<P>::at(matrix) * joint.zero) + (Pair<P>::at(matrix + 2) * joint.one);
    joint = prior * densities * inverse;
    trellis.scales[t] = joint.sum();
    inverse = 1 / joint.sum();
    (joint * inverse).store(&trellis.probabilities[2 * (t + 1)]);
    (densities * inverse).store(&trellis.kept[2 * t]);
  }
  trellis.least_losses = least_losses;
}

template <Pack P>
void smooth_two_states(Trellis<P>& trellis) {
  Pair<P> later{1, 1};
  Pair<P> from_zero{};
  Pair<P> from_one{};
  for (Index t = trellis.periods - 1; t >= 0; --t) {
    const Index matrix = t * trellis.matrix_stride;
    const auto row_zero = Pair<P>::at(&trellis.transitions[matrix]);
    const auto row_one = Pair<P>::at(&trellis.transitions[matrix + 2]);
    const Pair<P> ratio = Pair<P>::at(&trellis.kept[2 * t]) * later;
    const auto filtered = Pair<P>::at(&trellis.probabilities[2 * t]);
    later = {(row_zero * ratio).sum(), (row_one * ratio).sum()};
    (filtered * later).store(&trellis.probabilities[2 * t]);
    from_zero = from_zero + (ratio * filtered.zero);
    from_one = from_one + (ratio * filtered.one);
    if (matrix > 0 || t == 0) {
      (from_zero * row_zero).store(&trellis.moves[matrix]);
      (from_one * row_one).store(&trellis.moves[matrix + 2]);
      from_zero = from_one = {};
    }
  }
}

/// For a chain with memory. It keeps the densities, and leaves the probabilities times their
/// period's scale. History h leads to the states 2 h and 2 h + 1, and its regime is h mod 2.
template <Pack P>
void filter_two_regimes(Trellis<P>& trellis) {
  const Chain<2> chain{.history_count = trellis.chain.histories()};
  const Pair<P> floor{constant<P>(negligible<P>), constant<P>(negligible<P>)};
  P inverse = 1;
  P least_losses{};
  for (Index t = 0; t < trellis.periods; ++t) {
    P* const densities = &trellis.kept[t * trellis.stride];
    const P least = set_losses(chain, trellis, t, densities);
    least_losses += least;
    const P* const before = &trellis.probabilities[t * trellis.stride];
    P* const now = &trellis.probabilities[(t + 1) * trellis.stride];
    Pair<P> total{};
    for (Index from = 0; from < 2; ++from) {
      const Pair<P> row =
          Pair<P>::at(&trellis.transitions[(t * trellis.matrix_stride) + (2 * from)]) * inverse;
      for (Index h = from; h < chain.histories(); h += 2) {
        const Pair<P> density{relative_density(least - densities[2 * h]),
                              relative_density(least - densities[(2 * h) + 1])};
        const Pair<P> joint =
            (floor + (row * (before[h] + before[h + chain.histories()]))) * density;
        density.store(densities + (2 * h));
        joint.store(now + (2 * h));
        total = total + joint;
      }
    }
    trellis.scales[t] = total.sum();
    inverse = 1 / total.sum();
  }
  trellis.least_losses = least_losses;
}

template <Pack P>
void smooth_two_regimes(Trellis<P>& trellis) {
  const Index histories = trellis.chain.histories();
  const Pair<P> floor{constant<P>(negligible<P>), constant<P>(negligible<P>)};
  // What turns the filter's numbers into smoothed ones does not depend on the oldest regime.
  P* factors = &trellis.kept[trellis.periods * trellis.stride];
  P* earlier = factors + histories;
  std::fill_n(factors, histories, 1 / trellis.scales[trellis.periods - 1]);
  std::fill(trellis.moves.begin(), trellis.moves.end(), P{});
  for (Index t = trellis.periods - 1; t >= 0; --t) {
    const P* const densities = &trellis.kept[t * trellis.stride];
    P* const now = &trellis.probabilities[(t + 1) * trellis.stride];
    const P inverse = t > 0 ? 1 / trellis.scales[t - 1] : P(1);
    for (Index from = 0; from < 2; ++from) {
      const Index place = (t * trellis.matrix_stride) + (2 * from);
      const Pair<P> row = Pair<P>::at(&trellis.transitions[place]) * inverse;
      const auto moves = Pair<P>::at(&trellis.moves[place]);
      Pair<P> added{};
      for (Index h = from; h < histories; h += 2) {
        const auto factor = Pair<P>::at(factors + ((2 * h) & (histories - 1)));
        const Pair<P> smoothed = floor + (Pair<P>::at(now + (2 * h)) * factor);
        const Pair<P> ratio = Pair<P>::at(densities + (2 * h)) * factor;
        earlier[h] = floor.zero + (row.zero * ratio.zero) + (row.one * ratio.one);
        smoothed.store(now + (2 * h));
        added = added + smoothed;
      }
      (moves + added).store(&trellis.moves[place]);
    }
    std::swap(factors, earlier);
  }
  (Pair<P>::at(trellis.probabilities.data()) * Pair<P>::at(factors))
      .store(trellis.probabilities.data());
}

}  // namespace creditcycle::detail::markov
