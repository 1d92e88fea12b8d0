#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/factors/detail/panel.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/numeric/symmetric_eigen.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace creditcycle::detail::pca {

/// The leading principal axes of a centred panel. The sums of squares are those of the panel with
/// its gaps filled.
template <Real T>
struct Axes {
  Matrix<T> loadings;  ///< orthonormal columns
  Vector<T> explained;
  Vector<T> variances;
  T residual = 0;
  Index iterations = 0;
  bool converged = true;
};

/// An eigenvalue below this share of the first is rounding.
inline constexpr double negligible_eigenvalue = 1e-12;

/// Finds axes that minimise the squared residuals of the observed cells: eq. 8 of Koopman, Lucas
/// and Schwaab (2008).
template <Real T>
class AxisFinder {
 public:
  /// `centred` has NaN in its gaps, and no row without an observation.
  AxisFinder(const Matrix<T>& centred, Index max_iterations, double tolerance)
      : rows_(panel_of(centred)), max_iterations_(max_iterations), tolerance_(tolerance) {
    for (const Run& run : rows_.runs) {
      gaps_ += run.count * std::ssize(run.gaps);
    }
    if (gaps_ > 0) {
      series_ = panel_of<T>(centred.transpose());
    }
    // The Gram matrix of the shorter side has the same eigenvalues.
    const Matrix<T> tall = wide() ? Matrix<T>(rows_.values.transpose()) : Matrix<T>();
    const Matrix<T>& z = wide() ? tall : rows_.values;
    Matrix<T> gram(z.cols(), z.cols());
    for (Index j = 0; j < z.cols(); ++j) {
      gram.col(j).tail(z.cols() - j).noalias() = z.rightCols(z.cols() - j).transpose() * z.col(j);
    }
    total_ = gram.trace();
    eigen_ = symmetric_eigen<T>(gram.template triangularView<Eigen::Lower>());
  }

  [[nodiscard]] Index gaps() const { return gaps_; }
  /// The sum of squares of the observed cells.
  [[nodiscard]] T total() const { return total_; }
  [[nodiscard]] Index rank() const {
    const Index above = (eigen_.values.array() > negligible_eigenvalue * eigen_.values(0)).count();
    return (std::min)(above, rows_.values.rows() - 1);
  }

  /// Whether the filled gaps double the mean square. With too many components the least squares
  /// have no minimum: a component fits a few series alone, and grows without end in their gaps.
  [[nodiscard]] bool overfills(const Axes<T>& axes) const {
    const auto cells = static_cast<T>(rows_.values.size());
    return (axes.explained.sum() + axes.residual) / cells >
           2 * total_ / (cells - static_cast<T>(gaps_));
  }

  /// `count` is at most `rank()`. With gaps the axes of different counts are not nested.
  Axes<T> find(Index count) {
    Axes<T> axes;
    axes.loadings = eigen_.vectors.leftCols(count);
    if (wide()) {
      axes.loadings = orthonormal(rows_.values.transpose() * axes.loadings);
    }
    if (gaps_ > 0) {
      iterate(axes);
      rotate(axes);
    } else {
      axes.explained = eigen_.values.head(count);
      axes.variances = axes.explained / static_cast<T>(rows_.values.rows() - 1);
      axes.residual = (std::max)(eigen_.values.tail(eigen_.values.size() - count).sum(), T{0});
    }
    return axes;
  }

 private:
  [[nodiscard]] bool wide() const { return rows_.values.cols() > rows_.values.rows(); }

  static Matrix<T> orthonormal(const Matrix<T>& columns) {
    return apply_q<T>(decompose_qr(columns), Matrix<T>::Identity(columns.rows(), columns.cols()));
  }

  /// One round of Stock and Watson's EM with each half run to its limit: filling the gaps and
  /// re-estimating only the scores ends at the regression of each row on the loadings, and likewise
  /// for the loadings. It has EM's fixed points and needs no eigenproblem. Returns the sum of
  /// squares that `from` explains.
  T step(const Matrix<T>& from, Matrix<T>& to) {
    const T explained = regress_rows_(rows_, from, scores_);
    regress_series_(series_, scores_, to);
    return explained;
  }

  /// Varadhan and Roland's (2008) squared extrapolation, kept only where it improves the fit.
  void iterate(Axes<T>& axes) {
    Matrix<T>& current = axes.loadings;
    Matrix<T> once;
    Matrix<T> twice;
    Matrix<T> leap;
    T longest = 4;
    axes.converged = false;
    while (axes.iterations < max_iterations_) {
      step(current, once);
      const T change = (once - current).norm();
      axes.converged = change <= tolerance_ * once.norm();
      if (++axes.iterations + 2 > max_iterations_ || axes.converged) {
        current.swap(once);
        return;
      }
      const T explained = step(once, twice);
      leap = twice - (2 * once) + current;
      const T reach = std::clamp(change / leap.norm(), T{1}, longest);
      leap = current + (2 * reach * (once - current)) + (reach * reach * leap);
      if (step(leap, current) >= explained - (1e-14 * total_)) {
        longest = (std::max)(longest, 4 * reach);
      } else {
        current.swap(twice);
        longest = (std::max)(reach / 2, T{1});
      }
      axes.iterations += 2;
    }
  }

  /// Turns any basis of the components' space into its principal axes.
  void rotate(Axes<T>& axes) {
    const Matrix<T> basis = orthonormal(axes.loadings);
    axes.residual = (std::max)(total_ - regress_rows_(rows_, basis, scores_), T{0});
    SymmetricEigen<T> turn = symmetric_eigen<T>(scores_.transpose() * scores_);
    axes.loadings = basis * turn.vectors;
    axes.explained = std::move(turn.values);
    const auto rows = static_cast<T>(scores_.rows());
    const Matrix<T> sums = scores_.colwise().sum();
    const Vector<T> drift = sums.lazyProduct(turn.vectors).transpose();
    axes.variances = (axes.explained - (drift.cwiseAbs2() / rows)) / (rows - 1);
  }

  Panel<T> rows_;
  Panel<T> series_;
  Index max_iterations_;
  double tolerance_;
  Index gaps_ = 0;
  T total_ = 0;
  SymmetricEigen<T> eigen_;
  RowRegression<T> regress_rows_;
  RowRegression<T> regress_series_;
  Matrix<T> scores_;
};

}  // namespace creditcycle::detail::pca
