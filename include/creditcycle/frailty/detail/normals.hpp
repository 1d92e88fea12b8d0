#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/numeric/lanes.hpp>

#include <algorithm>
#include <cstdint>

namespace creditcycle::detail::frailty {

/// Arrays over the pairs of draws are padded with zeros to a multiple of this, which any lanes that
/// run over them divide.
inline constexpr Index pair_block = 16;

/// The common random numbers: a row for each antithetic pair of draws, a column for each state.
/// Each row holds what `Random::normal` gives on its own stream, to rounding. Here the polar method
/// takes its logarithms and roots in lanes, which halves its time in `frailty_likelihood`.
template <Real T>
struct Normals {
  Index pairs;
  Work<Matrix<T>> values;

  Normals(Index draws, Index states, std::uint64_t seed)
      : pairs((draws + 1) / 2), values(rounded_up(pairs, pair_block), states) {
    const Index points = pairs > 0 ? (states + 1) / 2 : 0;
    Work<Matrix<T>> disc(pair_block, 2 * points);  // x and y of each point, for a block of pairs
    for (Index first = 0; first < pairs; first += pair_block) {
      const Index count = (std::min)(pair_block, pairs - first);
      if (count < pair_block) {
        std::fill_n(disc.data(), disc.size(), T{0});
      }
      for (Index i = 0; i < count; ++i) {
        draw_in_disc(Random(derive_seed(seed, 0), first + i), points, &disc(i, 0));
      }
      for (Index state = 0; state < states; state += 2) {
        for (Index i = 0; i < pair_block; i += P::size) {
          const P x = P::load(&disc(i, state));
          const P y = P::load(&disc(i, state + 1));
          const P square = (x * x) + (y * y);
          const P scale = select(square > 0, sqrt(-2 * log(square) / square), P(0));
          (x * scale).store(&values(first + i, state));
          if (state + 1 < states) {
            (y * scale).store(&values(first + i, state + 1));
          }
        }
      }
    }
  }

  /// With the padding.
  [[nodiscard]] Index rows() const { return values.rows(); }

 private:
  using P = Lanes<T>;

  /// A point outside the unit disc is overwritten by the next, which needs no branch.
  static void draw_in_disc(Random random, Index points, T* row) {
    for (Index found = 0; found < points;) {
      const T x = (2 * random.uniform()) - 1;
      const T y = (2 * random.uniform()) - 1;
      row[2 * found * pair_block] = x;
      row[((2 * found) + 1) * pair_block] = y;
      found += static_cast<Index>((x * x) + (y * y) < 1);
    }
  }
};

}  // namespace creditcycle::detail::frailty
