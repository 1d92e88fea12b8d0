// One matrix times a different vector in each lane.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/lanes.hpp>

#include <algorithm>
#include <type_traits>
#include <utility>

namespace creditcycle::detail {

/// A run of packs, `stride` apart.
template <class P>
  requires Pack<std::remove_const_t<P>>
struct Strided {
  P* first = nullptr;
  Index stride = 1;

  P& operator[](Index i) const { return first[i * stride]; }
};

/// A matrix in tiles of `Height` rows, whose sums a product keeps in registers.
template <Real T, int Height>
class Tiles {
 public:
  /// `rows` rounded up to whole tiles. A product writes so many.
  static Index padded(Index rows) { return (rows + Height - 1) / Height * Height; }

  /// All zero.
  Tiles(Index rows, Index columns)
      : rows_(rows), columns_(columns), values_(padded(rows) * columns) {
    std::fill(values_.begin(), values_.end(), T{0});
  }

  void set_column(Index column, const double* values) {
    for (Index row = 0; row < rows_; ++row) {
      values_[place(row) + (column * Height)] = static_cast<T>(values[row]);
    }
  }

  /// Sets a row to the products of two series, where a null one is all ones. Returns their sum.
  double set_row(Index row, const double* first, const double* second = nullptr) {
    T* const values = values_.data() + place(row);
    double sum = 0;
    for (Index k = 0; k < columns_; ++k) {
      const double product = (first ? first[k] : 1) * (second ? second[k] : 1);
      values[k * Height] = static_cast<T>(product);
      sum += product;
    }
    return sum;
  }

  /// out = base + matrix * in, where a `base` that is not given counts as zero.
  template <Pack P>
  void multiply(Strided<const P> in, Strided<P> out, Strided<const P> base = {}) const {
    multiply_part(rows_, 0, columns_, in, out, base);
  }

  /// The same for the leading `rows`, and the `count` columns from `first` on, to which `in`
  /// belongs.
  template <Pack P>
  void multiply_part(Index rows, Index first, Index count, Strided<const P> in, Strided<P> out,
                     Strided<const P> base) const {
    for (Index row = 0; row < rows; row += Height) {
      multiply_tile(values_.data() + (row * columns_) + (first * Height), count, row, in, out, base,
                    std::make_integer_sequence<int, Height>{});
    }
  }

 private:
  Index place(Index row) const { return (row / Height * Height * columns_) + (row % Height); }

  template <Pack P, int... Row>
  CREDITCYCLE_INLINE static void multiply_tile(const T* column, Index count, Index row,
                                               Strided<const P> in, Strided<P> out,
                                               Strided<const P> base,
                                               std::integer_sequence<int, Row...> /*rows*/) {
    P sums[Height]{};
    if (base.first != nullptr) {
      ((sums[Row] += base[row + Row]), ...);
    }
    for (Index k = 0; k < count; ++k, column += Height) {
      const P& factor = in[k];
      ((sums[Row] += factor * column[Row]), ...);
    }
    ((out[row + Row] = sums[Row]), ...);
  }

  Index rows_;
  Index columns_;
  WorkArray<T> values_;
};

/// The tiles whose sums for packs `P` fill eight registers.
template <Pack P>
using TilesFor = Tiles<typename P::Scalar, (std::max)(8 * register_bytes / int(sizeof(P)), 1)>;

}  // namespace creditcycle::detail
