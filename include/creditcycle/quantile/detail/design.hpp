#pragma once

#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace creditcycle::detail::quantile {

template <Real T>
using MatrixView = Eigen::Ref<const Matrix<T>>;
template <Real T>
using VectorView = Eigen::Ref<const Vector<T>>;

/// Row numbers. A basis holds the rows that a solution passes through.
using Rows = std::vector<Index>;

/// The solver's loops take this many rows at a time, so that they vectorise on any target.
inline constexpr Index lanes = 16;

template <Real T>
using Lanes = Eigen::Array<T, lanes, 1>;

template <Real T>
Eigen::Map<Lanes<T>> lanes_at(T* first) {
  return Eigen::Map<Lanes<T>>(first);
}

template <Real T>
Eigen::Map<const Lanes<T>> lanes_at(const T* first) {
  return Eigen::Map<const Lanes<T>>(first);
}

/// The rows of `x` from `first` on, times a vector.
template <Real T>
EIGEN_ALWAYS_INLINE Lanes<T> lanes_times(const Matrix<T>& x, Index first, const T* coefficients) {
  Lanes<T> sum = Lanes<T>::Zero();
  for (Index j = 0; j < x.cols(); ++j) {
    sum += lanes_at(&x(first, j)) * coefficients[j];
  }
  return sum;
}

/// A design matrix X in orthonormal coordinates, Q = X W with W upper triangular. The solvers work
/// on Q, which frees them of the columns' units, offsets and correlation.
template <Real T>
struct Design {
  Index rows{};
  Matrix<T> q;          ///< One column per kept column of X, padded with zero rows to whole lanes.
  Matrix<T> whitening;  ///< W. The column of a dropped variable is a huge null vector of X.
  Vector<T> size;       ///< The root mean square of each column of X.
  Rows kept;
  Rows dropped;  ///< Columns that are combinations of those before them.

  [[nodiscard]] Index rank() const { return q.cols(); }
};

/// Modified Gram-Schmidt, which unlike a pivoted QR keeps the earlier of two redundant columns and
/// yields Q itself. The last `pooled` rows are sums of many others: they are transformed with the
/// rest but left out of the inner products, which they would swamp.
template <Real T>
Design<T> orthonormalize(const MatrixView<T>& x, Index pooled = 0) {
  constexpr T redundant = 1e-10;
  const Index n = x.rows();
  const Index m = n - pooled;
  Design<T> design{.rows = n,
                   .q = Matrix<T>((n + lanes - 1) / lanes * lanes, x.cols()),
                   .whitening = Matrix<T>::Zero(x.cols(), x.cols()),
                   .size = Vector<T>(x.cols()),
                   .kept = {},
                   .dropped = {}};
  design.kept.reserve(x.cols());
  design.q.bottomRows(design.q.rows() - n).setZero();
  for (Index j = 0; j < x.cols(); ++j) {
    const Index rank = std::ssize(design.kept);
    auto column = design.q.col(rank);
    auto weights = design.whitening.col(j);
    // Scaling by the largest entry first keeps the squares from overflowing or vanishing.
    const T largest = (std::max)(x.col(j).head(m).cwiseAbs().maxCoeff(), T(1e-300));
    weights(j) = 1 / largest;
    column.head(n) = x.col(j) * weights(j);
    const T length = column.head(m).norm();
    design.size(j) = largest * length / std::sqrt(static_cast<T>(m));
    for (Index k = 0; k < rank; ++k) {
      const T overlap = design.q.col(k).head(m).dot(column.head(m));
      column -= overlap * design.q.col(k);
      weights -= overlap * design.whitening.col(design.kept[k]);
    }
    const T rest = column.head(m).norm();
    if (rest > redundant * length) {
      column *= 1 / rest;
      weights *= 1 / rest;
      design.kept.push_back(j);
    } else {
      if (length > 0) {
        weights /= redundant * length;
      }
      design.dropped.push_back(j);
    }
  }
  if (!design.dropped.empty()) {
    design.q.conservativeResize(Eigen::NoChange, std::ssize(design.kept));
  }
  return design;
}

}  // namespace creditcycle::detail::quantile
