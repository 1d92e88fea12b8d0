#pragma once

// Matrix products with one short side, such as a panel times a few loadings. They keep their sums
// in registers and copy nothing. On the products of the benchmark `pca_em` that is faster than both
// `matrix_product` and Eigen's `operator*`, whose kernels also add seconds to every user's build.

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/numeric/lanes.hpp>

#include <algorithm>
#include <array>
#include <type_traits>

namespace creditcycle::detail {

/// Adds `scale` A B to C, a tile of rows at a time. The columns of A and C are in one piece.
template <Real T>
struct ThinProduct {
  using Tile = Lanes<T, 2 * lane_count<T>>;

  T scale;
  const T* a;
  Index a_stride;
  const T* b;
  Index b_down;
  Index b_across;
  T* c;
  Index c_stride;
  Index rows;

  /// A has `inner` columns, and B and C have `columns`.
  void add(Index inner, Index columns) {
    // So many entries of A stay in the nearest cache while each column of B uses them. The
    // processor fetches ahead along a dozen columns, but not along a hundred.
    constexpr Index cached = 4096;
    const Index depth = std::clamp<Index>(cached / (rows + 1), 12, 128);
    for (Index first = 0; first < inner; first += depth) {
      const Index last = (std::min)(first + depth, inner);
      Index j = 0;
      for (; rows >= Tile::size && j + 4 <= columns; j += 4) {
        add_four_columns(j, first, last);
      }
      for (; rows >= Tile::size && j < columns; ++j) {
        add_column(j, first, last);
      }
      for (; j < columns; ++j) {
        add_short_column(j, first, last);
      }
    }
  }

 private:
  /// The last tile ends with the last row, so it overlaps the one before by `overlap` rows. They
  /// get the weight 0.
  [[nodiscard]] CREDITCYCLE_INLINE Tile weights(Index overlap) const {
    static constexpr std::array<T, 32> places{0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                              11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                              22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
    return select(Tile::load(places.data()) < static_cast<T>(overlap), Tile{}, Tile(scale));
  }

  CREDITCYCLE_INLINE static void accumulate(const Tile& weight, const Tile& sum, T* into) {
    (Tile::load(into) + (weight * sum)).store(into);
  }

  void add_four_columns(Index j, Index first, Index last) {
    for (Index row = 0; row < rows; row += Tile::size) {
      const Index i = (std::min)(row, rows - Tile::size);
      std::array<Tile, 4> sums{Tile(0), Tile(0), Tile(0), Tile(0)};
      for (Index k = first; k < last; ++k) {
        const Tile left = Tile::load(a + i + (k * a_stride));
        const T* const right = b + (k * b_down) + (j * b_across);
        sums[0] += left * right[0];
        sums[1] += left * right[b_across];
        sums[2] += left * right[2 * b_across];
        sums[3] += left * right[3 * b_across];
      }
      const Tile weight = weights(row - i);
      T* const into = c + i + (j * c_stride);
      accumulate(weight, sums[0], into);
      accumulate(weight, sums[1], into + c_stride);
      accumulate(weight, sums[2], into + (2 * c_stride));
      accumulate(weight, sums[3], into + (3 * c_stride));
    }
  }

  void add_column(Index j, Index first, Index last) {
    const T* const right = b + (j * b_across);
    for (Index row = 0; row < rows; row += Tile::size) {
      const Index i = (std::min)(row, rows - Tile::size);
      Tile even(0);
      Tile odd(0);
      Index k = first;
      for (; k + 1 < last; k += 2) {
        even += Tile::load(a + i + (k * a_stride)) * right[k * b_down];
        odd += Tile::load(a + i + ((k + 1) * a_stride)) * right[(k + 1) * b_down];
      }
      if (k < last) {
        even += Tile::load(a + i + (k * a_stride)) * right[k * b_down];
      }
      accumulate(weights(row - i), even + odd, c + i + (j * c_stride));
    }
  }

  void add_short_column(Index j, Index first, Index last) {
    if (rows == 1 && a_stride == 1 && b_down == 1) {
      c[j * c_stride] +=
          scale * sum_of_products(a + first, b + first + (j * b_across), last - first);
      return;
    }
    for (Index i = 0; i < rows; ++i) {
      T sum = 0;
      for (Index k = first; k < last; ++k) {
        sum += a[i + (k * a_stride)] * b[(k * b_down) + (j * b_across)];
      }
      c[i + (j * c_stride)] += scale * sum;
    }
  }
};

/// A matrix, a vector, or a block or map of one, whose columns are each in one piece.
template <class M>
concept InColumns = Dense<M> && M::InnerStrideAtCompileTime == 1 && M::IsRowMajor == 0;

/// C += scale A B. B may also be a transpose.
template <InColumns A, Dense B, class C>
  requires InColumns<std::remove_cvref_t<C>>
void add_product(double scale, const A& a, const B& b, C&& c) {
  ThinProduct<typename A::Scalar>{scale,         a.data(), a.colStride(), b.data(), b.rowStride(),
                                  b.colStride(), c.data(), c.colStride(), c.rows()}
      .add(a.cols(), c.cols());
}

/// A vector if `B` is one, and else a matrix.
template <Dense B>
using ShapedAs = std::conditional_t<B::ColsAtCompileTime == 1, Vector<typename B::Scalar>,
                                    Matrix<typename B::Scalar>>;

/// A B.
template <InColumns A, Dense B>
ShapedAs<B> product(const A& a, const B& b) {
  ShapedAs<B> result(a.rows(), b.cols());
  std::fill_n(result.data(), result.size(), 0.0);
  add_product(1, a, b, result);
  return result;
}

/// A'B.
template <InColumns A, InColumns B>
ShapedAs<B> cross_product(const A& a, const B& b) {
  ShapedAs<B> result(a.cols(), b.cols());
  for (Index j = 0; j < b.cols(); ++j) {
    for (Index i = 0; i < a.cols(); ++i) {
      result(i, j) =
          sum_of_products(a.data() + (i * a.colStride()), b.data() + (j * b.colStride()), a.rows());
    }
  }
  return result;
}

}  // namespace creditcycle::detail
