#pragma once

#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/quantile/detail/design.hpp>
#include <creditcycle/quantile/detail/solver.hpp>
#include <creditcycle/quantile/detail/weighted_gram.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <numeric>
#include <utility>

namespace creditcycle::detail::quantile {

/// The Frisch-Newton method of Portnoy and Koenker (1997), with Mehrotra's predictor and corrector.
/// It follows the central path of the dual problem, max y'a subject to Q'a = (1 - level) Q'1 and
/// 0 <= a <= 1, on which each residual is split as above - below, with a below = (1 - a) above =
/// mu.
template <Real T>
class InteriorPoint {
 public:
  /// `residuals` are those of a first guess at the fit, padded like the design. A padding row is a
  /// problem of its own, which converges like any other.
  InteriorPoint(const Design<T>& design, const T* residuals, T level)
      : q_(design.q.padded()),
        gram_(q_.columns, q_.columns),
        step_(q_.columns),
        rows_(q_.rows / P::size),
        weight_(q_.rows),
        d_share_(q_.rows) {
    const T unit = typical_size(residuals, design.q.rows());
    for (Index i = 0; i < rows_.size(); ++i) {
      const P residual = P::load(residuals + (i * P::size)) / unit;
      rows_[i].share = 1 - level;
      rows_[i].rest = level;
      rows_[i].below = maximum(-residual, P{}) + 1;
      rows_[i].above = maximum(residual, P{}) + 1;
    }
  }

  /// Writes the sizes of the residuals close to the optimum, in arbitrary units.
  void run(T* sizes) {
    // The simplex finishes the work, so a rough answer will do.
    constexpr T small_gap = 1;
    constexpr int most_iterations = 50;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const T gap = prepare();
      if (!(gap > small_gap) || !iterate(gap)) {
        break;
      }
    }
    for (Index i = 0; i < rows_.size(); ++i) {
      abs(rows_[i].above - rows_[i].below).store(sizes + (i * P::size));
    }
  }

 private:
  using P = Lanes<T>;

  /// The variables of a few rows, one to a lane.
  struct Row {
    P share;  // a
    P rest;   // 1 - a, kept apart for its digits
    P below;
    P above;
    P per_share;
    P per_rest;
    P d_below;
    P d_above;
  };

  /// Calls `visit(row, d_share, weight)` on all the rows. The last two point to their lanes.
  template <std::invocable<Row&, T*, T*> Visit>
  CREDITCYCLE_INLINE void for_each(const Visit& visit) {
    T* d_share = d_share_.data();
    T* weight = weight_.data();
    for (Row& row : rows_) {
      visit(row, d_share, weight);
      d_share += P::size;
      weight += P::size;
    }
  }

  /// Sets the weights and the predictor's moves at a fixed share. Returns the duality gap.
  T prepare() {
    P gap{};
    for_each([&gap](Row& row, T* d_share, T* weights) {
      gap += (row.share * row.below) + (row.rest * row.above);
      row.per_share = 1 / row.share;
      row.per_rest = 1 / row.rest;
      row.d_below = -row.below;
      row.d_above = -row.above;
      const P weight = 1 / ((row.below * row.per_share) + (row.above * row.per_rest));
      weight.store(weights);
      (weight * (row.d_below - row.d_above)).store(d_share);
    });
    return gap.sum();
  }

  bool iterate(T gap) {
    weighted_gram(q_, weight_.data(), gram_);
    if (!cholesky_in_place(gram_, 0) || !find_direction()) {
      return false;
    }
    P predicted{};
    for_each([&predicted, dual = dual_step_, primal = primal_step_](Row& row, T* d_share, T*) {
      const P change = dual * P::load(d_share);
      predicted += ((row.share + change) * (row.below + (primal * row.d_below))) +
                   ((row.rest - change) * (row.above + (primal * row.d_above)));
    });
    const T ratio = predicted.sum() / gap;
    const T mu = ratio * ratio * ratio * gap / static_cast<T>(2 * q_.rows);
    for_each([mu](Row& row, T* d_share, T* weight) {
      row.d_below = ((mu - (P::load(d_share) * row.d_below)) * row.per_share) - row.below;
      row.d_above = ((mu + (P::load(d_share) * row.d_above)) * row.per_rest) - row.above;
      (P::load(weight) * (row.d_below - row.d_above)).store(d_share);
    });
    if (!find_direction()) {
      return false;
    }
    for_each([dual = dual_step_, primal = primal_step_](Row& row, T* d_share, T*) {
      const P change = dual * P::load(d_share);
      row.share += change;
      row.rest -= change;
      row.below += primal * row.d_below;
      row.above += primal * row.d_above;
    });
    return true;
  }

  /// Completes a Newton step, given the moves that are due at a fixed share and a fixed fit.
  bool find_direction() {
    const Table<T> q = q_;
    T* const step = step_.data();
    transposed_times(q, d_share_.data(), step);
    cholesky_solve_in_place(gram_, step);
    if (!std::isfinite(std::accumulate(step, step + q.columns, T{0}))) {
      return false;
    }
    for (Index i = 0; i < q.rows; i += strip_rows) {
      const Strip<T> change = Strip<T>::load(&weight_[i]) * q.times(i, step);
      (Strip<T>::load(&d_share_[i]) - change).store(&d_share_[i]);
    }
    P dual{};
    P primal{};
    for_each([&dual, &primal](Row& row, T* d_share, T*) {
      const P of_share = P::load(d_share) * row.per_share;
      const P of_rest = P::load(d_share) * row.per_rest;
      row.d_below -= row.below * of_share;
      row.d_above += row.above * of_rest;
      dual = maximum(dual, maximum(-of_share, of_rest));
      primal = maximum(primal, -minimum(row.d_below / row.below, row.d_above / row.above));
    });
    dual_step_ = within_bounds(dual.largest());
    primal_step_ = within_bounds(primal.largest());
    return true;
  }

  /// The step, given the largest share of a variable that a full step would use up.
  static T within_bounds(T used) {
    constexpr T most_used = 0.9995;
    return most_used / (std::max)(used, most_used);
  }

  Table<T> q_;
  Matrix<T> gram_;
  WorkArray<T> step_;
  WorkArray<Row> rows_;
  WorkArray<T> weight_;
  WorkArray<T> d_share_;
  T dual_step_{};
  T primal_step_{};
};

/// The rows nearest to the interior-point fit, nearest first: a start next to the optimal vertex.
/// It overwrites the `residuals` of a first guess, which are padded like the design.
template <Real T>
Rows near_optimum(const Design<T>& design, T* residuals, T level) {
  InteriorPoint<T>(design, residuals, level).run(residuals);
  const Index wanted = 4 * design.rank();
  Rows rows;
  for (Index i = 0; i < design.q.rows() && wanted > 0; ++i) {
    if (std::ssize(rows) == wanted && residuals[i] < residuals[rows.back()]) {
      rows.pop_back();
    }
    if (std::ssize(rows) < wanted && !std::isnan(residuals[i])) {
      rows.push_back(i);
      for (Index k = std::ssize(rows) - 1; k > 0 && residuals[i] < residuals[rows[k - 1]]; --k) {
        std::swap(rows[k], rows[k - 1]);
      }
    }
  }
  return rows;
}

}  // namespace creditcycle::detail::quantile
