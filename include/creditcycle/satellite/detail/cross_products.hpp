#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/cholesky_kernel.hpp>
#include <creditcycle/numeric/lanes.hpp>

#include <algorithm>

namespace creditcycle::detail::satellite {

/// The running sums of one column's products with three others.
template <Pack P>
struct ThreeSums {
  P first{};
  P second{};
  P third{};

  CREDITCYCLE_INLINE void add(const P& x, const P& a, const P& b, const P& c) {
    first += x * a;
    second += x * b;
    third += x * c;
  }
  /// To the entries from column `j` on of row `i`, as far as the triangle of `count` rows has them.
  CREDITCYCLE_INLINE void add_to(P* triangle, Index count, Index i, Index j) const {
    if (i < count) {
      P* const entries = triangle + packed_index(i, j);
      entries[0] += first;
      if (j + 1 <= i) {
        entries[1] += second;
      }
      if (j + 2 <= i) {
        entries[2] += third;
      }
    }
  }
};

/// Adds the cross products of `count` columns, lane by lane, to a lower `triangle` that is stored
/// by rows. The columns are `stride` apart, and their `length` is a whole number of lane groups.
template <Pack P>
void add_cross_products(const double* columns, Index count, Index stride, Index length,
                        P* triangle) {
  // Three by three, the sums and their factors just fit 16 registers.
  const auto column = [=](Index i) { return columns + ((std::min)(i, count - 1) * stride); };
  for (Index i = 0; i < count; i += 3) {
    for (Index j = 0; j <= i; j += 3) {
      ThreeSums<P> top;
      ThreeSums<P> middle;
      ThreeSums<P> bottom;
      for (Index at = 0; at < length; at += P::size) {
        const P a = P::load(column(j) + at);
        const P b = P::load(column(j + 1) + at);
        const P c = P::load(column(j + 2) + at);
        top.add(P::load(column(i) + at), a, b, c);
        middle.add(P::load(column(i + 1) + at), a, b, c);
        bottom.add(P::load(column(i + 2) + at), a, b, c);
      }
      top.add_to(triangle, count, i, j);
      middle.add_to(triangle, count, i + 1, j);
      bottom.add_to(triangle, count, i + 2, j);
    }
  }
}

}  // namespace creditcycle::detail::satellite
