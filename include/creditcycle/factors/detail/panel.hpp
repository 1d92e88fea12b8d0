#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/numeric/thin_products.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace creditcycle::detail::pca {

/// Neighbouring rows with their gaps in the same columns.
struct Run {
  Index first = 0;
  Index count = 0;
  std::vector<Index> gaps{};
};

/// A matrix with zeros in its gaps, and where they are. Ragged ends make few runs, so one small
/// factorisation serves many rows.
template <Real T>
struct Panel {
  Work<Matrix<T>> values;
  std::vector<Run> runs;

  /// Writes `marker` in the gaps of `other`, which has the panel's shape.
  void mark_gaps(T marker, Work<Matrix<T>>& other) const {
    for (const Run& run : runs) {
      for (const Index gap : run.gaps) {
        std::fill_n(&other(run.first, gap), run.count, marker);
      }
    }
  }

  /// How many gaps each column has.
  [[nodiscard]] std::vector<Index> gaps_by_column() const {
    std::vector<Index> counts(values.cols());
    for (const Run& run : runs) {
      for (const Index gap : run.gaps) {
        counts[gap] += run.count;
      }
    }
    return counts;
  }
};

/// `values` has NaN in its gaps.
template <Real T>
Panel<T> panel_of(Work<Matrix<T>> values) {
  std::vector<Index> gapped;  // the columns that may have a gap
  const bool any = std::isnan(sum_of_products(values.data(), values.data(), values.size()));
  gapped.reserve(any ? values.cols() : 0);
  for (Index j = 0; any && j < values.cols(); ++j) {
    const T* const column = values.data() + (j * values.rows());
    if (values.rows() == 1 || std::isnan(sum_of_products(column, column, values.rows()))) {
      gapped.push_back(j);
    }
  }
  std::vector<Run> runs;
  std::vector<Index> gaps;
  for (Index t = 0; t < values.rows(); ++t) {
    gaps.clear();
    for (const Index j : gapped) {
      if (std::isnan(values(t, j))) {
        values(t, j) = 0;
        gaps.push_back(j);
      }
    }
    if (runs.empty() || runs.back().gaps != gaps) {
      runs.push_back({.first = t, .gaps = gaps});
    }
    ++runs.back().count;
  }
  return {std::move(values), std::move(runs)};
}

/// The transpose, on a work array.
template <Real T>
Work<Matrix<T>> by_series(const Work<Matrix<T>>& values) {
  constexpr Index band = 16;  // rows whose places in the result stay in the cache
  Work<Matrix<T>> result(values.cols(), values.rows());
  for (Index first = 0; first < values.rows(); first += band) {
    const Index last = (std::min)(first + band, values.rows());
    for (Index j = 0; j < values.cols(); ++j) {
      for (Index t = first; t < last; ++t) {
        result(j, t) = values(t, j);
      }
    }
  }
  return result;
}

/// Least squares of each row of a panel on the columns of a basis, over the row's observed cells.
/// Writes a row of coefficients for each row, and returns the explained sum of squares. `ridge`, if
/// given, is added to the diagonal of the normal equations.
template <Real T>
T regress_rows(const Panel<T>& panel, const Matrix<T>& basis, Matrix<T>& coefficients,
               const Vector<T>& ridge = {}) {
  // A gap counts as a zero of this weight, so a row with too few cells gets the smallest solution.
  constexpr T gap_weight = 1e-10;
  const Index rows = panel.values.rows();
  const Index size = basis.cols();
  Work<Matrix<T>> cross(rows, size);
  std::fill_n(cross.data(), cross.size(), T{0});
  add_product(1, panel.values, basis, cross);
  Matrix<T> gram = cross_product(basis, basis);
  for (Index k = 0; k < ridge.size(); ++k) {
    gram(k, k) += ridge(k);
  }
  coefficients.resize(rows, size);
  std::copy_n(cross.data(), cross.size(), coefficients.data());
  Matrix<T> factor(size, size);
  for (const Run& run : panel.runs) {
    for (Index j = 0; j < size; ++j) {
      for (Index i = j; i < size; ++i) {
        T lost = 0;
        for (const Index gap : run.gaps) {
          lost += basis(gap, i) * basis(gap, j);
        }
        factor(i, j) = gram(i, j) - ((1 - gap_weight) * lost);
      }
    }
    if (cholesky_in_place(factor)) {
      cholesky_solve_rows(factor, &coefficients(run.first, 0), run.count, rows);
    } else {
      for (Index k = 0; k < size; ++k) {
        std::fill_n(&coefficients(run.first, k), run.count, T{0});
      }
    }
  }
  return sum_of_products(coefficients.data(), cross.data(), cross.size());
}

/// The scores of each row with its gaps filled by their expectation. A filling uses the share
/// `signal` of each score, and the rest is noise; shares of 1 give least squares.
template <Real T>
Matrix<T> expected_scores(const Panel<T>& panel, const Matrix<T>& loadings,
                          const Vector<T>& signal) {
  Vector<T> ridge(signal.size());
  for (Index k = 0; k < ridge.size(); ++k) {
    ridge(k) = (1 / signal(k)) - 1;
  }
  Matrix<T> scores;
  regress_rows(panel, loadings, scores, ridge);
  for (Index k = 0; k < ridge.size(); ++k) {
    multiply_by(1 / signal(k), scores.data() + (k * scores.rows()), scores.rows());
  }
  return scores;
}

/// to = (from - centre) weight, for `count` values. The two may be the same.
template <Real T>
void shift_and_scale(const T* from, T centre, T weight, T* to, Index count) {
  using P = Lanes<T>;
  Index i = 0;
  for (; i + P::size <= count; i += P::size) {
    ((P::load(from + i) - centre) * weight).store(to + i);
  }
  for (; i < count; ++i) {
    to[i] = (from[i] - centre) * weight;
  }
}

}  // namespace creditcycle::detail::pca
