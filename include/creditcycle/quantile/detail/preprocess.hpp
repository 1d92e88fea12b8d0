#pragma once

#include <creditcycle/quantile/detail/design.hpp>
#include <creditcycle/quantile/detail/interior_point.hpp>
#include <creditcycle/quantile/detail/solver.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace creditcycle::detail::quantile {

/// A fit on some of the rows, with the whitening of their design.
template <Real T>
struct Pilot {
  Vector<T> coefficients;
  Matrix<T> whitening;
};

/// Some rows of a problem, then `extra` rows of zeros.
template <Real T>
struct Subproblem {
  Subproblem(const MatrixView<T>& all_x, const VectorView<T>& all_y, const Rows& rows, Index extra)
      : x(std::ssize(rows) + extra, all_x.cols()), y(x.rows()) {
    for (Index j = 0; j < x.cols(); ++j) {
      for (Index i = 0; i < std::ssize(rows); ++i) {
        x(i, j) = all_x(rows[i], j);
      }
    }
    for (Index i = 0; i < std::ssize(rows); ++i) {
      y(i) = all_y(rows[i]);
    }
    x.bottomRows(extra).setZero();
    y.tail(extra).setZero();
  }

  Matrix<T> x;
  Vector<T> y;
};

/// Solves on all rows, the last `pooled` of them sums: by the simplex from `start` if that is
/// given, else from the end of the interior-point path that begins at the coefficients `guess`.
template <Real T>
Vertex<T> solve_whole(const MatrixView<T>& x, const VectorView<T>& y, T level, Index pooled,
                      const Vector<T>& guess, Rows start) {
  const Design<T> design = orthonormalize<T>(x, pooled);
  if (start.empty()) {
    Vector<T> residuals = y;
    for (Index j = 0; j < guess.size(); ++j) {
      residuals -= guess(j) * x.col(j);
    }
    for (Index j = 0; guess.size() == 0 && j < design.rank(); ++j) {
      const auto column = design.q.col(j).head(design.rows);
      residuals -= column.dot(residuals) * column;
    }
    start = near_optimum<T>(design, residuals, level);
  }
  Solver<T> solver(x, design);
  solver.set_response(y);
  return solver.solve(level, start);
}

/// Calls `visit(first, count, x, y)` on a copy of each block of rows, the last padded with zeros.
/// Memory serves long runs of a column far faster than a few rows of every column.
template <Real T, std::invocable<Index, Index, const Matrix<T>&, const Vector<T>&> Visit>
void for_each_block(const MatrixView<T>& x, const VectorView<T>& y, const Visit& visit) {
  constexpr Index block = 65 * lanes;
  Matrix<T> x_block(block, x.cols());
  Vector<T> y_block(block);
  for (Index first = 0; first < x.rows(); first += block) {
    const Index count = (std::min)(block, x.rows() - first);
    x_block.topRows(count) = x.middleRows(first, count);
    x_block.bottomRows(block - count).setZero();
    y_block.head(count) = y.segment(first, count);
    y_block.tail(block - count).setZero();
    visit(first, count, x_block, y_block);
  }
}

/// The residuals of the rows from `first` on, in proportion to the standard errors of the pilot's
/// fitted values. It is 0 for a row outside the pilot's experience, such as one with a rare dummy.
template <Real T>
Lanes<T> studentize(const Pilot<T>& pilot, const Matrix<T>& x, const Vector<T>& y, Index first) {
  Lanes<T> leverage = Lanes<T>::Constant(T(1e-300));
  for (Index k = 0; k < x.cols(); ++k) {
    Lanes<T> whitened = Lanes<T>::Zero();
    for (Index j = 0; j <= k; ++j) {
      whitened += lanes_at(&x(first, j)) * pilot.whitening(j, k);
    }
    leverage += whitened.square();
  }
  Lanes<T> score = lanes_at(&y(first)) - lanes_times(x, first, pilot.coefficients.data());
  score /= leverage.sqrt();
  for (Index k = 0; k < lanes; ++k) {
    score(k) = leverage(k) < 1 ? score(k) : 0;
  }
  return score;
}

/// The preprocessing of Portnoy and Koenker (1997). Rows far above a pilot fit will stay above the
/// optimum, so they count only through their sum, and likewise those far below. The optimum of the
/// small problem that remains is that of the whole if no pooled row turns out on the wrong side.
template <Real T>
class Reduction {
 public:
  /// Keeps the rows of `basis`, and those whose studentized residual is within `band`.
  Reduction(const MatrixView<T>& x, const VectorView<T>& y, const Pilot<T>& pilot,
            const Rows& basis, T band)
      : x_(x), y_(y), side_(x.rows()), pools_(Matrix<T>::Zero(2, x.cols() + 1)) {
    Vector<T> above;
    Vector<T> below;
    for_each_block(x, y, [&](Index first, Index count, const Matrix<T>& xs, const Vector<T>& ys) {
      above.resize(ys.size());
      below.resize(ys.size());
      for (Index i = 0; i < ys.size(); i += lanes) {
        lanes_at(&above(i)) = studentize(pilot, xs, ys, i);
      }
      for (Index i = 0; i < ys.size(); ++i) {
        below(i) = static_cast<T>(above(i) < -band);
        above(i) = static_cast<T>(above(i) > band);
      }
      for (Index i = 0; i < count; ++i) {
        side_[first + i] = static_cast<Side>(above(i) - below(i));
      }
      for (Index j = 0; j <= xs.cols(); ++j) {
        const VectorView<T> column = j < xs.cols() ? VectorView<T>(xs.col(j)) : VectorView<T>(ys);
        pools_(0, j) += column.dot(below);
        pools_(1, j) += column.dot(above);
      }
    });
    for (Index i = 0; i < x.rows(); ++i) {
      if (side_[i] == 0) {
        kept_.push_back(i);
      }
    }
    for (const Index row : basis) {
      release(row);
    }
  }

  /// Solves the small problem, and again with the wrongly pooled rows released, until none is left.
  Vertex<T> solve(T level, const Vector<T>& guess) {
    Rows start;
    Index pivots = 0;
    for (;;) {
      const Index count = std::ssize(kept_);
      Subproblem<T> small(x_, y_, kept_, 2);
      small.x.bottomRows(2) = pools_.leftCols(x_.cols());
      small.y.tail(2) = pools_.col(x_.cols());
      // Moving a pool further out changes nothing at the optimum, and keeps it out of the basis.
      const T margin = typical_size<T>(y_) * static_cast<T>(x_.rows());
      small.y(count) -= margin;
      small.y(count + 1) += margin;
      Vertex<T> result = solve_whole<T>(small.x, small.y, level, 2, guess, start);
      start = result.basis;
      pivots += result.pivots;
      for (const Index row : misplaced(level, result)) {
        release(row);
      }
      if (std::ssize(kept_) > count && result.optimal) {
        continue;
      }
      for (Index& row : result.basis) {
        result.optimal = result.optimal && row >= 0 && row < count;
        row = result.optimal ? kept_[row] : 0;
      }
      std::ranges::sort(result.basis);
      result.pivots = pivots;
      return result;
    }
  }

 private:
  using Side = std::int8_t;

  void release(Index row) {
    if (side_[row] == 0) {
      return;
    }
    const Index pool = side_[row] > 0 ? 1 : 0;
    for (Index j = 0; j < x_.cols(); ++j) {
      pools_(pool, j) -= x_(row, j);
    }
    pools_(pool, x_.cols()) -= y_(row);
    side_[row] = 0;
    kept_.push_back(row);
  }

  /// The pooled rows that are not strictly on their pool's side. Also sets the whole objective.
  Rows misplaced(T level, Vertex<T>& vertex) const {
    Rows rows;
    vertex.objective = 0;
    Vector<T> residuals;
    constexpr Index block = 2048;
    for (Index first = 0; first < x_.rows(); first += block) {
      residuals = y_.segment(first, (std::min)(block, x_.rows() - first));
      for (Index j = 0; j < x_.cols(); ++j) {
        residuals -= vertex.coefficients(j) * x_.col(j).segment(first, residuals.size());
      }
      vertex.objective += (level * residuals).cwiseMax((level - 1) * residuals).sum();
      for (Index i = 0; i < residuals.size(); ++i) {
        if (residuals(i) * side_[first + i] < 0) {
          rows.push_back(first + i);
        }
      }
    }
    return rows;
  }

  MatrixView<T> x_;
  VectorView<T> y_;
  std::vector<Side> side_;  // -1 pooled below, 1 pooled above, 0 kept
  Matrix<T> pools_;         // the sums of (x, y) below and above
  Rows kept_;
};

/// An eighth of the rows, in runs: memory serves a run far faster than as many scattered rows.
inline Rows pilot_rows(Index rows) {
  const Index run = rows < 100'000 ? 8 : 64;
  Rows chosen;
  chosen.reserve(rows / 8);
  for (Index group = 0; group + 8 * run <= rows; group += 8 * run) {
    const Index first = group + run * static_cast<Index>(8 * scatter(group));
    for (Index i = first; i < first + run; ++i) {
      chosen.push_back(i);
    }
  }
  return chosen;
}

/// A whitening that is good to a few per cent, which takes far fewer rows than the pilot has.
template <Real T>
Matrix<T> rough_whitening(const Subproblem<T>& sample) {
  if (sample.x.rows() < 2'000 * sample.x.cols()) {
    return orthonormalize<T>(sample.x).whitening;
  }
  const Subproblem<T> eighth(sample.x, sample.y, pilot_rows(sample.x.rows()), 0);
  return rough_whitening(eighth) / std::sqrt(T(8));
}

/// The size of studentized residual that `share` of the pilot's own rows stay within.
template <Real T>
T band_holding(T share, const Pilot<T>& pilot, const Subproblem<T>& sample) {
  // Five hundred rows inside the band place its edge well enough.
  const auto inside = static_cast<Index>(share * static_cast<T>(sample.y.size()));
  const Index stride = lanes * (1 + inside / 500);
  std::vector<T> sizes;
  for (Index i = 0; i + lanes <= sample.y.size(); i += stride) {
    for (const T score : studentize(pilot, sample.x, sample.y, i)) {
      sizes.push_back(std::abs(score));
    }
  }
  const auto edge = sizes.begin() + static_cast<Index>(share * static_cast<T>(sizes.size()));
  std::nth_element(sizes.begin(), edge, sizes.end());
  return *edge;
}

/// The exact optimum of a large problem. Its pilot, on an eighth of the rows, is found likewise.
template <Real T>
Vertex<T> solve_large(const MatrixView<T>& x, const VectorView<T>& y, T level) {
  const Rows rows = pilot_rows(x.rows());
  const T per_row = static_cast<T>(x.cols()) / static_cast<T>(rows.size() + 1);
  // This share of the rows lies within four standard errors of the pilot; the second term is for
  // levels so extreme that its error is far from normal.
  const T share = 8 * std::sqrt(level * (1 - level) * per_row) + 8 * per_row;
  if (share < T(0.4)) {
    const Subproblem<T> sample(x, y, rows, 0);
    Vertex<T> vertex = solve_large<T>(sample.x, sample.y, level);
    if (vertex.optimal) {
      const Pilot<T> pilot{vertex.coefficients, rough_whitening(sample)};
      for (Index& row : vertex.basis) {
        row = rows[row];
      }
      Reduction<T> reduction(x, y, pilot, vertex.basis, band_holding(share, pilot, sample));
      Vertex<T> result = reduction.solve(level, pilot.coefficients);
      if (result.optimal) {
        return result;
      }
    }
  }
  return solve_whole<T>(x, y, level, 0, {}, {});
}

}  // namespace creditcycle::detail::quantile
