#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>
#include <creditcycle/quantile/detail/strips.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail::quantile {

/// What makes the columns of a design matrix X orthonormal. Of two redundant columns the earlier
/// is kept.
template <Real T>
struct Whitening {
  Vector<T> scale;  ///< One over the largest entry of each column of X.
  Vector<T> size;   ///< The root mean square of each column of X.
  Matrix<T> upper;  ///< The R of the kept columns, once scaled.
  /// W, upper triangular, with X W orthonormal. A dropped column's is a huge null vector of X.
  Matrix<T> weights;
  Rows kept;
  Rows dropped;  ///< Columns that are combinations of those before them.

  [[nodiscard]] Index rank() const { return std::ssize(kept); }
};

template <Real T>
T largest_magnitude(const T* values, Index count) {
  Strip<T> largest{};
  Index i = 0;
  for (; i + strip_rows <= count; i += strip_rows) {
    largest = maximum(largest, abs(Strip<T>::load(values + i)));
  }
  T result = largest.largest();
  for (; i < count; ++i) {
    result = (std::max)(result, std::abs(values[i]));
  }
  return result;
}

template <Real T>
Whitening<T> whitening_of(const Table<T>& x) {
  // The share of a column's length below which it adds nothing to those before it.
  constexpr T redundant = 1e-10;
  constexpr T least_scale = 1e-300;
  Whitening<T> w{.scale = Vector<T>(x.columns),
                 .size = Vector<T>(x.columns),
                 .upper = {},
                 .weights = Matrix<T>::Zero(x.columns, x.columns),
                 .kept = {},
                 .dropped = {}};
  // Scaling by the largest entry first keeps the squares from overflowing or vanishing.
  for (Index j = 0; j < x.columns; ++j) {
    w.scale(j) = 1 / (std::max)(largest_magnitude(x.column(j), x.rows), least_scale);
  }
  w.upper = triangular_factor<T>(x.rows, x.columns, [&](Index first, RowBlock<T> block) {
    for (Index j = 0; j < x.columns; ++j) {
      copy_multiple(w.scale(j), x.column(j) + first, column_of(block, j), block.rows());
    }
  });
  w.kept.reserve(x.columns);
  for (Index j = 0; j < x.columns; ++j) {
    const Index rank = w.rank();
    const T whole = column_length(w.upper, rank);
    w.size(j) = whole / std::sqrt(static_cast<T>(x.rows)) / w.scale(j);
    T* const weights = column_of(w.weights, j);
    weights[j] = w.scale(j);
    for (Index k = 0; k < rank; ++k) {
      subtract_multiple(w.upper(k, rank), column_of(w.weights, w.kept[k]), weights, j);
    }
    const T rest = (std::max)(w.upper(rank, rank), redundant * whole);
    multiply_by(whole > 0 ? 1 / rest : 1, weights, j + 1);
    if (rest > redundant * whole) {
      w.kept.push_back(j);
    } else {
      w.dropped.push_back(j);
      std::copy(column_of(w.upper, rank + 1), w.upper.data() + w.upper.size(),
                column_of(w.upper, rank));
      w.upper = triangular_factor(submatrix(w.upper, 0, 0, w.upper.rows(), w.upper.cols() - 1));
    }
  }
  return w;
}

/// A design matrix X in orthonormal coordinates, Q = X W. The solvers work on Q, which frees them
/// of the columns' units, offsets and correlation.
template <Real T>
struct Design : Whitening<T> {
  /// The last `pooled` rows are sums of many others: they are transformed with the rest but left
  /// out of the inner products, which they would swamp.
  explicit Design(const Table<T>& table, Index pooled = 0)
      : Whitening<T>(
            whitening_of<T>({table.data, table.rows - pooled, table.columns, table.stride})),
        x(table),
        strips(table),
        q(table.rows, this->rank()) {
    // By substitution, which unlike the product X W is accurate however near X is to singular.
    Table<T> before = q.padded();
    for (Index i = 0; i < x.rows; i += strip_rows) {
      const Table<T> strip = strips.at(i);
      for (Index k = 0; k < this->rank(); ++k) {
        const Index j = this->kept[k];
        before.columns = k;
        const Strip<T> rest = (Strip<T>::load(strip.column(j)) * this->scale(j)) -
                              before.times(i, column_of(this->upper, k));
        (rest * (1 / this->upper(k, k))).store(q.column(k) + i);
      }
    }
  }

  Table<T> x;  ///< It must outlive the design.
  StripReader<T> strips;
  PaddedTable<T> q;  ///< A column for each kept column of X.
};

}  // namespace creditcycle::detail::quantile
