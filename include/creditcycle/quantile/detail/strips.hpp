#pragma once

// The solvers go through their rows in strips, one row to a lane.

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/numeric/lanes.hpp>

#include <algorithm>
#include <vector>

namespace creditcycle::detail::quantile {

template <Real T>
using MatrixView = Eigen::Ref<const Matrix<T>>;
template <Real T>
using VectorView = Eigen::Ref<const Vector<T>>;

/// Row numbers. A basis holds the rows that a solution passes through.
using Rows = std::vector<Index>;

/// Several registers' worth, which hides the latency of a sum over the columns.
inline constexpr int strip_rows = 16;

template <Real T>
using Strip = Lanes<T, strip_rows>;

/// Columns that someone else owns, `stride` apart.
template <Real T>
struct Table {
  const T* data;
  Index rows;
  Index columns;
  Index stride;

  [[nodiscard]] const T* column(Index j) const { return data + (j * stride); }
  [[nodiscard]] T operator()(Index i, Index j) const { return data[i + (j * stride)]; }

  /// The strip from row `first` on, times a vector.
  [[nodiscard]] CREDITCYCLE_INLINE Strip<T> times(Index first, const T* coefficients) const {
    Strip<T> sum{};
    const T* values = data + first;
    for (Index j = 0; j < columns; ++j) {
      sum += Strip<T>::load(values + (j * stride)) * coefficients[j];
    }
    return sum;
  }
};

template <Dense Values>
Table<typename Values::Scalar> table_of(const Values& values) {
  const Index stride = values.cols() > 1 ? values.outerStride() : values.rows();
  return {.data = values.data(), .rows = values.rows(), .columns = values.cols(), .stride = stride};
}

/// Columns on work memory. Each is followed by zeros, to fill whole strips.
template <Real T>
class PaddedTable {
 public:
  PaddedTable(Index rows, Index columns)
      : rows_(rows),
        columns_(columns),
        stride_(rounded_up(rows, strip_rows)),
        values_(stride_ * columns) {
    for (Index j = 1; j <= columns && rows > 0; ++j) {
      Strip<T>{}.store(column(j) - strip_rows);
    }
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] T* column(Index j) { return values_.data() + (j * stride_); }
  [[nodiscard]] const T* column(Index j) const { return values_.data() + (j * stride_); }
  /// Some columns, without the zeros.
  [[nodiscard]] Table<T> part(Index first, Index count) const {
    return {.data = column(first), .rows = rows_, .columns = count, .stride = stride_};
  }
  [[nodiscard]] Table<T> table() const { return part(0, columns_); }
  /// All columns, with the zeros.
  [[nodiscard]] Table<T> padded() const {
    return {.data = column(0), .rows = stride_, .columns = columns_, .stride = stride_};
  }

 private:
  Index rows_;
  Index columns_;
  Index stride_;
  WorkArray<T> values_;
};

/// Reads a table whose last strip may be short, for which it keeps a padded copy.
template <Real T>
class StripReader {
 public:
  explicit StripReader(const Table<T>& table)
      : table_(table),
        whole_(table.rows - (table.rows % strip_rows)),
        last_(strip_rows, table.columns) {
    for (Index j = 0; j < table.columns; ++j) {
      std::copy(table.column(j) + whole_, table.column(j) + table.rows, last_.column(j));
    }
  }

  /// A table that starts with the strip from row `first` on.
  [[nodiscard]] CREDITCYCLE_INLINE Table<T> at(Index first) const {
    return first < whole_ ? Table<T>{table_.data + first, strip_rows, table_.columns, table_.stride}
                          : last_.padded();
  }

  /// Asks for a later strip from memory. The processor follows too few columns by itself.
  CREDITCYCLE_INLINE void read_ahead([[maybe_unused]] Index first) const {
#ifdef __GNUC__
    constexpr Index lead = Index{6} * strip_rows;
    for (Index j = 0; j < table_.columns && first + lead < whole_; ++j) {
      __builtin_prefetch(table_.column(j) + first + lead);
      __builtin_prefetch(table_.column(j) + first + lead + (strip_rows / 2));
    }
#endif
  }

 private:
  Table<T> table_;
  Index whole_;
  PaddedTable<T> last_;
};

/// Sets `products` to X'v, for a padded X and v.
template <Real T>
void transposed_times(const Table<T>& x, const T* v, T* products) {
  using P = Lanes<T, 2 * lane_count<T>>;
  // Three columns share each load of v. The last one stands in for those beyond it.
  for (Index a = 0; a < x.columns; a += 3) {
    const Index b = (std::min)(a + 1, x.columns - 1);
    const Index c = (std::min)(a + 2, x.columns - 1);
    P first{};
    P second{};
    P third{};
    for (Index i = 0; i < x.rows; i += P::size) {
      const P factor = P::load(v + i);
      first += factor * P::load(x.column(a) + i);
      second += factor * P::load(x.column(b) + i);
      third += factor * P::load(x.column(c) + i);
    }
    products[c] = third.sum();
    products[b] = second.sum();
    products[a] = first.sum();
  }
}

/// Sets `fitted` to X b.
template <Real T>
void multiply(const Table<T>& x, const T* b, T* fitted) {
  constexpr Index block_rows = 1024;
  for (Index first = 0; first < x.rows; first += block_rows) {
    const Index count = (std::min)(block_rows, x.rows - first);
    std::fill_n(fitted + first, count, T{0});
    for (Index j = 0; j < x.columns; ++j) {
      subtract_multiple(-b[j], x.column(j) + first, fitted + first, count);
    }
  }
}

/// The check loss of each residual.
template <Real T>
CREDITCYCLE_INLINE Strip<T> check_loss(T level, const Strip<T>& residuals) {
  return maximum(level * residuals, (level - 1) * residuals);
}

}  // namespace creditcycle::detail::quantile
