// The products of the data's columns, weighted by each state's probabilities and summed.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/cholesky_kernel.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>
#include <creditcycle/regimes/detail/markov/trellis.hpp>
#include <creditcycle/regimes/detail/tiles.hpp>

#include <algorithm>
#include <vector>

namespace creditcycle::detail::markov {

/// Entry `packed_index(i, j)` of a state's moments belongs to columns i and j, and the last entry
/// is its expected count. The products of two columns that are `is_by_regime` are summed only by
/// regime, and booked to that regime's first state.
template <Pack P>
class Moments {
  using T = typename P::Scalar;

 public:
  explicit Moments(const Problem& problem)
      : observations_(problem.observations()),
        count_(packed_index(problem.data.cols(), 0) + 1),
        by_state_(problem, places(problem, false)),
        by_regime_(problem, places(problem, true)),
        values_(problem.positions.chain().states() * count_),
        sums_(TilesFor<P>::padded(count_)),
        weights_(observations_) {
    std::fill(values_.begin(), values_.end(), P{});
  }

  const P* of(Index state) const { return &values_[state * count_]; }

  void sum(const Trellis<P>& trellis) {
    const Index regimes = trellis.chain.regimes();
    const Index states = trellis.chain.states();
    for (Index state = 0; state < states; ++state) {
      book(by_state_, trellis.smoothed(state), state);
    }
    for (Index j = 0; j < regimes && states > regimes; ++j) {
      for (Index t = 0; t < observations_; ++t) {
        const P* const smoothed = &trellis.smoothed(0)[t];
        P total{};
        for (Index state = j; state < states; state += regimes) {
          total += smoothed[state];
        }
        weights_[t] = total;
      }
      book(by_regime_, {weights_.data()}, j);
    }
  }

  /// The same for two states whose probabilities sum to 1, at half the cost. Only the rarer state
  /// is summed. The other gets the rest of the totals, and being the larger loses no digits by it.
  void sum_two_states(const Trellis<P>& trellis) {
    const P* const smoothed = trellis.smoothed(0).first;
    P count{};
    for (Index t = 0; t < observations_; ++t) {
      count += smoothed[2 * t];
    }
    const auto zero_is_rarer = count < T(observations_) / 2;
    for (Index t = 0; t < observations_; ++t) {
      weights_[t] = select(zero_is_rarer, smoothed[2 * t], smoothed[(2 * t) + 1]);
    }
    by_state_.tiles.template multiply<P>({weights_.data()}, {sums_.data()});
    for (Index i = 0; i < count_; ++i) {
      const P rest = by_state_.totals[i] - sums_[i];
      values_[i] = select(zero_is_rarer, sums_[i], rest);
      values_[count_ + i] = select(zero_is_rarer, rest, sums_[i]);
    }
  }

 private:
  /// Two columns of the data, where -1 stands for ones, and their place among the moments.
  struct Place {
    Index first;
    Index second;
    Index index;
  };

  /// A row for each place, and a column for each observation.
  struct Products {
    Products(const Problem& problem, const std::vector<Place>& chosen)
        : places(chosen), tiles(std::ssize(chosen), problem.observations()), totals(chosen.size()) {
      const auto column = [&](Index k) { return k < 0 ? nullptr : &problem.data(0, k); };
      for (Index row = 0; row < std::ssize(places); ++row) {
        totals[row] = T(tiles.set_row(row, column(places[row].first), column(places[row].second)));
      }
    }

    std::vector<Place> places;
    TilesFor<P> tiles;
    std::vector<T> totals;
  };

  static std::vector<Place> places(const Problem& problem, bool by_regime) {
    const Index columns = problem.data.cols();
    std::vector<Index> targets(columns);
    for (Index k = 0; k < columns; ++k) {
      targets[k] = problem.is_by_regime(k) ? 1 : 0;
    }
    std::vector<Place> chosen(packed_index(columns, 0) + 1);
    Index count = 0;
    for (Index i = 0; i < columns; ++i) {
      for (Index j = 0; j <= i; ++j) {
        if ((targets[i] + targets[j] == 2) == by_regime) {
          chosen[count++] = {i, j, packed_index(i, j)};
        }
      }
    }
    if (!by_regime) {
      chosen[count++] = {-1, -1, packed_index(columns, 0)};
    }
    return {chosen.begin(), chosen.begin() + count};
  }

  void book(const Products& products, Strided<const P> weights, Index state) {
    products.tiles.template multiply<P>(weights, {sums_.data()});
    for (Index row = 0; row < std::ssize(products.places); ++row) {
      values_[(state * count_) + products.places[row].index] = sums_[row];
    }
  }

  Index observations_;
  Index count_;
  Products by_state_;
  Products by_regime_;
  WorkArray<P> values_;
  WorkArray<P> sums_;
  WorkArray<P> weights_;
};

}  // namespace creditcycle::detail::markov
