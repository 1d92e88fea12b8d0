#pragma once

// Large problems: a pilot fit on some of the rows says which of the others can be pooled.

#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/quantile/detail/design.hpp>
#include <creditcycle/quantile/detail/pooling.hpp>
#include <creditcycle/quantile/detail/solver.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail::quantile {

/// An eighth of the rows, in runs: memory serves a run far faster than as many scattered rows.
class PilotRows {
 public:
  static constexpr Index one_in = 8;

  explicit PilotRows(Index rows)
      : run_(rows < many_rows ? short_run : long_run), size_(rows / (one_in * run_) * run_) {}

  [[nodiscard]] Index size() const { return size_; }

  /// Where the i-th of them lies among all rows.
  [[nodiscard]] Index operator[](Index i) const {
    const Index group = i / run_ * run_ * one_in;
    return group + (run_ * static_cast<Index>(static_cast<double>(one_in) * scatter(group))) +
           (i % run_);
  }

  /// The columns of x and then y, in those rows.
  template <Real T>
  [[nodiscard]] PaddedTable<T> of(const Table<T>& x, const T* y) const {
    PaddedTable<T> sample(size_, x.columns + 1);
    for (Index i = 0; i < size_; i += run_) {
      const Index first = (*this)[i];
      for (Index j = 0; j <= x.columns; ++j) {
        copy_multiple(T{1}, (j < x.columns ? x.column(j) : y) + first, sample.column(j) + i, run_);
      }
    }
    return sample;
  }

 private:
  static constexpr Index many_rows = 100'000;
  static constexpr Index short_run = 8;
  static constexpr Index long_run = 64;

  Index run_;
  Index size_;
};

/// A whitening that is good to a few per cent, which takes far fewer rows than the pilot has.
template <Real T>
Matrix<T> rough_whitening(const Table<T>& x, const T* y) {
  constexpr Index ample_rows_per_column = 2'000;
  if (x.rows < ample_rows_per_column * x.columns) {
    return whitening_of(x).weights;
  }
  const PaddedTable<T> fewer = PilotRows(x.rows).of(x, y);
  return multiple_of(1 / std::sqrt(T{PilotRows::one_in}),
                     rough_whitening(fewer.part(0, x.columns), fewer.column(x.columns)));
}

/// The size of studentized residual that `share` of the pilot's own rows stay within.
template <Real T>
T band_holding(T share, const Pilot<T>& pilot, const Table<T>& x, const T* y) {
  // So many rows inside the band place its edge well enough.
  constexpr Index enough = 500;
  const auto inside = static_cast<Index>(share * static_cast<T>(x.rows));
  const Index stride = strip_rows * (1 + (inside / enough));
  WorkArray<T> sizes(((x.rows / stride) + 1) * strip_rows);
  Index count = 0;
  for (Index i = 0; i + strip_rows <= x.rows; i += stride) {
    abs(pilot.studentize({x.data + i, strip_rows, x.columns, x.stride}, y + i))
        .store(&sizes[count]);
    count += strip_rows;
  }
  T* const edge = sizes.data() + static_cast<Index>(share * static_cast<T>(count));
  std::nth_element(sizes.data(), edge, sizes.data() + count);
  return *edge;
}

/// The exact optimum of a large problem. Its pilot is found likewise.
template <Real T>
Vertex<T> solve_large(const Table<T>& x, const T* y, T level) {
  // If more of the rows must be kept, pooling the others does not pay.
  constexpr T most_kept = 0.4;
  const PilotRows rows(x.rows);
  const T per_row = static_cast<T>(x.columns) / static_cast<T>(rows.size() + 1);
  // This share of the rows lies within four standard errors of the pilot; the second term is for
  // levels so extreme that its error is far from normal.
  const T share = 8 * std::sqrt(level * (1 - level) * per_row) + 8 * per_row;
  if (share < most_kept) {
    const PaddedTable<T> sample = rows.of(x, y);
    const Table<T> sample_x = sample.part(0, x.columns);
    const T* const sample_y = sample.column(x.columns);
    Vertex<T> vertex = solve_large(sample_x, sample_y, level);
    if (vertex.optimal) {
      const Pilot<T> pilot{vertex.coefficients, rough_whitening(sample_x, sample_y)};
      for (Index& row : vertex.basis) {
        row = rows[row];
      }
      Pooling<T> pooling(x, y, pilot, vertex.basis, band_holding(share, pilot, sample_x, sample_y));
      Vertex<T> result = pooling.solve(level, pilot.coefficients.data());
      if (result.optimal) {
        return result;
      }
    }
  }
  return solve_whole<T>(x, y, level, 0, nullptr, {});
}

}  // namespace creditcycle::detail::quantile
