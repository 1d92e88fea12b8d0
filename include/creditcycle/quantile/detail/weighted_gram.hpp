#pragma once

#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/quantile/detail/strips.hpp>

#include <algorithm>
#include <array>

namespace creditcycle::detail::quantile {

/// Three sums of products that share a factor.
template <Real T>
struct ThreeSums {
  Lanes<T> first{};
  Lanes<T> second{};
  Lanes<T> third{};

  CREDITCYCLE_INLINE void add(const Lanes<T>& factor, const Lanes<T>& a, const Lanes<T>& b,
                              const Lanes<T>& c) {
    first += factor * a;
    second += factor * b;
    third += factor * c;
  }

  /// Adds them to `gram`, from (i, j) rightwards, as far as it goes.
  CREDITCYCLE_INLINE void add_to(Matrix<T>& gram, Index i, Index j) const {
    const std::array<T, 3> sums{first.sum(), second.sum(), third.sum()};
    for (Index k = 0; k < 3 && i < gram.rows() && j + k < gram.cols(); ++k) {
      gram(i, j + k) += sums[k];
    }
  }
};

/// Sets the lower triangle of `gram` to Q' diag(weights) Q, for a padded Q. It goes by tiles of
/// three by three entries, whose sums fit the registers.
template <Real T>
void weighted_gram(const Table<T>& q, const T* weights, Matrix<T>& gram) {
  using P = Lanes<T>;
  constexpr Index block = Index{11} * strip_rows;  // so many rows stay in the first-level cache
  std::fill_n(gram.data(), gram.size(), T{0});
  alignas(P) std::array<T, 3 * block> weighted;
  for (Index first = 0; first < q.rows; first += block) {
    const Index count = (std::min)(block, q.rows - first);
    // The last column stands in for those beyond it.
    const auto column = [&](Index j) { return q.column((std::min)(j, q.columns - 1)) + first; };
    for (Index j = 0; j < q.columns; j += 3) {
      for (Index k = 0; k < 3; ++k) {
        const T* const values = column(j + k);
        for (Index i = 0; i < count; i += P::size) {
          (P::load(values + i) * P::load(weights + first + i)).store(&weighted[(k * block) + i]);
        }
      }
      for (Index k = j; k < q.columns; k += 3) {
        const std::array<const T*, 3> values{column(k), column(k + 1), column(k + 2)};
        ThreeSums<T> top;
        ThreeSums<T> middle;
        ThreeSums<T> bottom;
        for (Index i = 0; i < count; i += P::size) {
          const P a = P::load(&weighted[i]);
          const P b = P::load(&weighted[block + i]);
          const P c = P::load(&weighted[(2 * block) + i]);
          top.add(P::load(values[0] + i), a, b, c);
          middle.add(P::load(values[1] + i), a, b, c);
          bottom.add(P::load(values[2] + i), a, b, c);
        }
        top.add_to(gram, k, j);
        middle.add_to(gram, k + 1, j);
        bottom.add_to(gram, k + 2, j);
      }
    }
  }
}

}  // namespace creditcycle::detail::quantile
