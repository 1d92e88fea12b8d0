#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <cmath>
#include <limits>
#include <span>
#include <string>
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
  Matrix<T> values;
  std::vector<Run> runs;
};

template <Real T>
Panel<T> panel_of(Matrix<T> values) {
  if (!std::isnan(values.sum())) {
    const Index rows = values.rows();
    return {std::move(values), {{.count = rows}}};
  }
  std::vector<Run> runs;
  std::vector<Index> gaps;
  for (Index t = 0; t < values.rows(); ++t) {
    gaps.clear();
    for (Index j = 0; j < values.cols(); ++j) {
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

/// Multiplies `rows` from the right by the inverse of L L', a whole column at a time.
template <Real T>
void solve_rows(const Matrix<T>& lower, Eigen::Ref<Matrix<T>> rows) {
  const Index size = lower.rows();
  for (Index j = 0; j < size; ++j) {
    for (Index k = 0; k < j; ++k) {
      rows.col(j) -= lower(j, k) * rows.col(k);
    }
    rows.col(j) *= 1 / lower(j, j);
  }
  for (Index j = size - 1; j >= 0; --j) {
    for (Index k = j + 1; k < size; ++k) {
      rows.col(j) -= lower(k, j) * rows.col(k);
    }
    rows.col(j) *= 1 / lower(j, j);
  }
}

/// Least squares of each row of a panel on the columns of a basis, over the row's observed cells.
template <Real T>
class RowRegression {
 public:
  /// Writes a row of coefficients for each row, and returns the explained sum of squares. `ridge`,
  /// if given, is added to the diagonal of the normal equations.
  T operator()(const Panel<T>& panel, const Matrix<T>& basis, Matrix<T>& coefficients,
               const Vector<T>& ridge = {}) {
    cross_.noalias() = panel.values * basis;
    gram_.noalias() = basis.transpose().lazyProduct(basis);
    gram_.diagonal().head(ridge.size()) += ridge;
    coefficients = cross_;
    for (const Run& run : panel.runs) {
      observed_gram(basis, run.gaps);
      if (cholesky_in_place(factor_)) {
        solve_rows<T>(factor_, coefficients.middleRows(run.first, run.count));
      } else {
        coefficients.middleRows(run.first, run.count).setZero();
      }
    }
    return coefficients.cwiseProduct(cross_).sum();
  }

 private:
  /// A gap counts as a zero of this weight, so a row with too few cells gets the smallest solution.
  static constexpr T gap_weight = 1e-10;

  void observed_gram(const Matrix<T>& basis, std::span<const Index> gaps) {
    factor_ = gram_;
    for (Index j = 0; j < basis.cols(); ++j) {
      for (Index i = j; i < basis.cols(); ++i) {
        T lost = 0;
        for (const Index gap : gaps) {
          lost += basis(gap, i) * basis(gap, j);
        }
        factor_(i, j) -= (1 - gap_weight) * lost;
      }
    }
  }

  Matrix<T> cross_;
  Matrix<T> gram_;
  Matrix<T> factor_;
};

/// The scores of each row with its gaps filled by their expectation. A filling uses the share
/// `signal` of each score, and the rest is noise; shares of 1 give least squares.
template <Real T>
Matrix<T> expected_scores(const Panel<T>& panel, const Matrix<T>& loadings,
                          const Vector<T>& signal) {
  const Vector<T> inverse = signal.cwiseInverse();
  Matrix<T> scores;
  RowRegression<T>()(panel, loadings, scores, inverse.array() - 1);
  scores.array().rowwise() *= inverse.transpose().array();
  return scores;
}

struct Moments {
  Index count = 0;
  double mean = 0;
  double deviation = 0;
};

/// Of the observed values, with n - 1 in the deviation. `work` is scratch space.
template <Real T>
Moments observed_moments(std::span<const T> series, Vector<T>& work) {
  work.resize(std::ssize(series));
  Moments moments;
  for (const T value : series) {
    work(moments.count) = value;
    moments.count += std::isnan(value) ? 0 : 1;
  }
  if (moments.count < 2) {
    return moments;
  }
  // Measured from the first value, a large offset costs no digits and a constant is exactly 0.
  auto observed = work.head(moments.count).array();
  const T origin = work(0);
  observed -= origin;
  const T offset = observed.mean();
  observed -= offset;
  moments.mean = origin + offset;
  moments.deviation =
      length(work.data(), moments.count) / std::sqrt(static_cast<T>(moments.count - 1));
  return moments;
}

}  // namespace creditcycle::detail::pca
