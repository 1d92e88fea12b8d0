#pragma once

#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/quantile/detail/design.hpp>
#include <creditcycle/quantile/detail/interior_point.hpp>
#include <creditcycle/quantile/detail/solver.hpp>

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstdint>

namespace creditcycle::detail::quantile {

/// Solves on all rows, the last `pooled` of them sums: by the simplex from `start` if that is
/// given, else from the end of the interior-point path that begins at the coefficients `guess`, or
/// at least squares if that is null.
template <Real T>
Vertex<T> solve_whole(const Table<T>& x, const T* y, T level, Index pooled, const T* guess,
                      Rows start) {
  const Design<T> design(x, pooled);
  if (start.empty()) {
    PaddedTable<T> work(x.rows, 1);
    T* const residuals = work.column(0);
    std::copy_n(y, x.rows, residuals);
    for (Index j = 0; j < (guess != nullptr ? x.columns : design.rank()); ++j) {
      const T* const column = guess != nullptr ? x.column(j) : design.q.column(j);
      const T weight = guess != nullptr ? guess[j] : sum_of_products(column, residuals, x.rows);
      subtract_multiple(weight, column, residuals, x.rows);
    }
    start = near_optimum(design, residuals, level);
  }
  Solver<T> solver(design);
  solver.set_response(y);
  return solver.solve(level, start);
}

/// A fit on some of the rows, with the whitening of their design.
template <Real T>
struct Pilot {
  Vector<T> coefficients;
  Matrix<T> whitening;

  /// The residuals of a strip, in proportion to the standard errors of the fitted values. It is 0
  /// for a row outside the pilot's experience, such as one with a rare dummy.
  [[nodiscard]] Strip<T> studentize(const Table<T>& x, const T* y) const {
    constexpr T least_leverage = 1e-300;
    Strip<T> leverage = least_leverage;
    // Two columns of the triangle share each load. Of an odd number, the first goes alone.
    if (x.columns % 2 == 1) {
      const Strip<T> whitened = Strip<T>::load(x.column(0)) * whitening(0, 0);
      leverage += whitened * whitened;
    }
    for (Index k = x.columns % 2; k < x.columns; k += 2) {
      Strip<T> first{};
      Strip<T> second{};
      for (Index j = 0; j <= k + 1; ++j) {
        const Strip<T> values = Strip<T>::load(x.column(j));
        first += values * whitening(j, k);
        second += values * whitening(j, k + 1);
      }
      leverage += (first * first) + (second * second);
    }
    const Strip<T> residuals = Strip<T>::load(y) - x.times(0, coefficients.data());
    return select(leverage < T{1}, residuals / sqrt(leverage), Strip<T>{});
  }
};

/// The preprocessing of Portnoy and Koenker (1997). Rows far above a pilot fit will stay above the
/// optimum, so they count only through their sum, and likewise those far below. The optimum of the
/// small problem that remains is that of the whole if no pooled row turns out on the wrong side.
template <Real T>
class Pooling {
 public:
  /// Keeps the rows of `basis`, and those whose studentized residual is within `band`.
  Pooling(const Table<T>& x, const T* y, const Pilot<T>& pilot, const Rows& basis, T band)
      : x_(x),
        y_(y),
        x_strips_(x),
        y_strips_({y, x.rows, 1, x.rows}),
        width_(x.columns + 1),
        sides_(rounded_up(x.rows, strip_rows) / strip_rows),
        pools_(width_, 2) {
    PaddedTable<T> sums(strip_rows, 2 * width_);
    PaddedTable<T> strip(strip_rows, width_);
    for (Index first = 0; first < x.rows; first += strip_rows) {
      copy_strip(first, strip);
      const Strip<T> score = pilot.studentize(strip.part(0, x.columns), strip.column(x.columns));
      const Sides sides{.below = bits_of(score < -band), .above = bits_of(score > band)};
      sides_[first / strip_rows] = sides;
      add_where(score < -band, strip.padded(), sums.column(0));
      add_where(score > band, strip.padded(), sums.column(width_));
      for_each_row(~(sides.below | sides.above), first, [this](Index row) { keep(row); });
    }
    for (Index j = 0; j < pools_.size(); ++j) {
      pools_(j) = Strip<T>::load(sums.column(j)).sum();
    }
    for (const Index row : basis) {
      release(row);
    }
  }

  /// Solves the small problem, and again with the wrongly pooled rows released, until none is left.
  Vertex<T> solve(T level, const T* guess) {
    Rows start;
    Index pivots = 0;
    for (;;) {
      const Index count = count_;
      const PaddedTable<T> small = small_problem();
      Vertex<T> result =
          solve_whole(small.part(0, x_.columns), small.column(x_.columns), level, 2, guess, start);
      start = result.basis;
      pivots += result.pivots;
      result.objective = release_misplaced(level, result.coefficients.data());
      if (count_ > count && result.optimal) {
        continue;
      }
      for (Index& row : result.basis) {
        result.optimal = result.optimal && row >= 0 && row < count;
        row = result.optimal ? kept_[row] : 0;
      }
      std::sort(result.basis.begin(), result.basis.end());
      result.pivots = pivots;
      return result;
    }
  }

 private:
  using Mask = typename Strip<T>::Mask;

  /// A bit for each row of a strip that is pooled.
  struct Sides {
    std::uint32_t below;
    std::uint32_t above;
  };

  CREDITCYCLE_INLINE static std::uint32_t bits_of(const Mask& mask) {
    return static_cast<std::uint32_t>(mask.bits());
  }

  /// Visits the rows of the strip from `first` on whose bits are set.
  template <std::invocable<Index> Visit>
  void for_each_row(std::uint32_t bits, Index first, const Visit& visit) const {
    const Index count = (std::min)(Index{strip_rows}, x_.rows - first);
    for (bits &= (1U << count) - 1; bits != 0; bits &= bits - 1) {
      visit(first + std::countr_zero(bits));
    }
  }

  /// Long columns may all fall into one set of the cache, and a strip is read many times.
  void copy_strip(Index first, PaddedTable<T>& strip) const {
    x_strips_.read_ahead(first);
    y_strips_.read_ahead(first);
    const Table<T> from = x_strips_.at(first);
    T* const to = strip.column(0);
    for (Index j = 0; j < from.columns; ++j) {
      Strip<T>::load(from.column(j)).store(to + (j * strip_rows));
    }
    Strip<T>::load(y_strips_.at(first).data).store(strip.column(from.columns));
  }

  CREDITCYCLE_INLINE static void add_where(const Mask& pooled, const Table<T> strip, T* sums) {
    const Strip<T> weight = select(pooled, Strip<T>(1), Strip<T>{});
    for (Index i = 0; i < strip.columns * strip_rows; i += strip_rows) {
      (Strip<T>::load(sums + i) + (weight * Strip<T>::load(strip.data + i))).store(sums + i);
    }
  }

  /// Copies the row while it is in the cache.
  void keep(Index row) {
    if (count_ == kept_.size()) {
      const Index room = (2 * count_) + (x_.rows / 16) + 1;
      kept_ = enlarged(kept_, room);
      kept_values_ = enlarged(kept_values_, room * width_);
    }
    T* const values = &kept_values_[count_ * width_];
    for (Index j = 0; j < x_.columns; ++j) {
      values[j] = x_(row, j);
    }
    values[x_.columns] = y_[row];
    kept_[count_++] = row;
  }

  template <std::regular Value>
  static WorkArray<Value> enlarged(const WorkArray<Value>& values, Index size) {
    WorkArray<Value> larger(size);
    std::copy(values.begin(), values.end(), larger.begin());
    return larger;
  }

  void release(Index row) {
    Sides& sides = sides_[row / strip_rows];
    const std::uint32_t bit = 1U << (row % strip_rows);
    if (((sides.below | sides.above) & bit) == 0) {
      return;
    }
    keep(row);
    T* const pool = column_of(pools_, (sides.above & bit) != 0 ? 1 : 0);
    subtract_multiple(T{1}, &kept_values_[(count_ - 1) * width_], pool, width_);
    sides = {.below = sides.below & ~bit, .above = sides.above & ~bit};
  }

  /// The columns of x and then y, in the kept rows and then the two pools.
  [[nodiscard]] PaddedTable<T> small_problem() const {
    PaddedTable<T> small(count_ + 2, width_);
    for (Index i = 0; i < small.rows(); ++i) {
      const T* const values =
          i < count_ ? &kept_values_[i * width_] : column_of(pools_, i - count_);
      for (Index j = 0; j < width_; ++j) {
        small.column(j)[i] = values[j];
      }
    }
    // Moving a pool further out changes nothing at the optimum, and keeps it out of the basis.
    const T margin = typical_size(y_, x_.rows) * static_cast<T>(x_.rows);
    small.column(x_.columns)[count_] -= margin;
    small.column(x_.columns)[count_ + 1] += margin;
    return small;
  }

  /// Releases the pooled rows that are on the wrong side of a fit. Returns its whole objective.
  T release_misplaced(T level, const T* coefficients) {
    Strip<T> loss{};
    for (Index first = 0; first < x_.rows; first += strip_rows) {
      x_strips_.read_ahead(first);
      const Strip<T> residuals =
          Strip<T>::load(y_strips_.at(first).data) - x_strips_.at(first).times(0, coefficients);
      loss += check_loss(level, residuals);
      const Sides sides = sides_[first / strip_rows];
      const std::uint32_t misplaced =
          (sides.below & bits_of(residuals > T{0})) | (sides.above & bits_of(residuals < T{0}));
      for_each_row(misplaced, first, [this](Index row) { release(row); });
    }
    return loss.sum();
  }

  Table<T> x_;
  const T* y_;
  StripReader<T> x_strips_;
  StripReader<T> y_strips_;
  Index width_;  // of a row of x and y
  WorkArray<Sides> sides_;
  Matrix<T> pools_;  // the sums of (x, y) below, and above
  Index count_ = 0;  // of the kept rows
  WorkArray<Index> kept_;
  WorkArray<T> kept_values_;  // row by row
};

}  // namespace creditcycle::detail::quantile
