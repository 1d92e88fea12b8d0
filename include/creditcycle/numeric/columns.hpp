#pragma once

// The loops over a column of plain memory on which the decompositions are built.

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/lanes.hpp>

namespace creditcycle::detail {

/// The least multiple of `group` that is not below `count`.
constexpr Index rounded_up(Index count, Index group) { return (count + group - 1) / group * group; }

/// The sum of x[i] y[i].
template <Real T>
T sum_of_products(const T* x, const T* y, Index count) {
  using P = Lanes<T>;
  Index i = 0;
  T sum = 0;
  if (count >= P::size) {
    P first{};
    P second{};
    P third{};
    P fourth{};
    const auto product = [x, y](Index at) { return P::load(x + at) * P::load(y + at); };
    for (; i + (4 * P::size) <= count; i += 4 * P::size) {
      first += product(i);
      second += product(i + P::size);
      third += product(i + (2 * P::size));
      fourth += product(i + (3 * P::size));
    }
    for (; i + P::size <= count; i += P::size) {
      first += product(i);
    }
    sum = ((first + second) + (third + fourth)).sum();
  }
  for (; i < count; ++i) {
    sum += x[i] * y[i];
  }
  return sum;
}

/// y[i] -= scale x[i].
template <Real T>
void subtract_multiple(T scale, const T* x, T* y, Index count) {
  using P = Lanes<T>;
  Index i = 0;
  for (; i + P::size <= count; i += P::size) {
    (P::load(y + i) - (scale * P::load(x + i))).store(y + i);
  }
  for (; i < count; ++i) {
    y[i] -= scale * x[i];
  }
}

/// y[i] = scale x[i]. The two may be the same.
template <Real T>
void copy_multiple(T scale, const T* x, T* y, Index count) {
  using P = Lanes<T>;
  Index i = 0;
  for (; i + P::size <= count; i += P::size) {
    (scale * P::load(x + i)).store(y + i);
  }
  for (; i < count; ++i) {
    y[i] = scale * x[i];
  }
}

/// z[i] += scale x[i] y[i].
template <Real T>
void add_products(T scale, const T* x, const T* y, T* z, Index count) {
  using P = Lanes<T>;
  Index i = 0;
  for (; i + P::size <= count; i += P::size) {
    (P::load(z + i) + (scale * P::load(x + i) * P::load(y + i))).store(z + i);
  }
  for (; i < count; ++i) {
    z[i] += scale * x[i] * y[i];
  }
}

/// x[i] *= scale.
template <Real T>
void multiply_by(T scale, T* x, Index count) {
  copy_multiple(scale, x, x, count);
}

}  // namespace creditcycle::detail
