#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/factors/detail/panel.hpp>
#include <creditcycle/numeric/cholesky.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail::pca {

/// EM for Tipping and Bishop's (1999) model x(t, j) = mean(j) + loading(j)'f(t) + noise(j) e(t, j),
/// with f and e standard normal. A point has a row for each series: its mean, loadings and noise.
///
/// The noise is one share of every series' variance, or on the covariance matrix one number. A gap
/// enters the moments with its conditional variance, and not as if its filling had been observed.
/// That keeps a component from fitting a few series alone and growing without end in their gaps.
template <Real T>
class FactorEm {
 public:
  /// `panel` must outlive it.
  FactorEm(const Panel<T>& panel, bool standardize)
      : panel_(panel),
        standardize_(standardize),
        rows_(static_cast<T>(panel.values.rows())),
        squares_(panel.values.colwise().squaredNorm().transpose()),
        gaps_(Vector<T>::Zero(squares_.size())),
        scales_(Vector<T>::Ones(squares_.size())),
        least_noise_((std::max)(1e-7 * squares_.minCoeff(), 1e-13 * squares_.sum()) / rows_) {
    for (const Run& run : panel.runs) {
      for (const Index gap : run.gaps) {
        gaps_(gap) += static_cast<T>(run.count);
      }
    }
  }

  /// Each series' variance with its gaps, after the last step; 1 on the covariance matrix.
  [[nodiscard]] const Vector<T>& scales() const { return scales_; }
  /// The noise's variance, as a share of those.
  [[nodiscard]] T noise() const { return noise_; }

  /// Returns how far it moved, or NaN from a point that an extrapolation has made impossible.
  T step(const Matrix<T>& from, Matrix<T>& to) {
    to = from;
    return expect(from) && maximize(to) && standardize_factors(to) ? (to - from).norm()
                                                                   : missing<T>;
  }
  /// The scales move, so no one likelihood rises throughout, and the moves' lengths must serve.
  static bool no_worse(T move, T plain_move) { return move <= 4 * plain_move; }

 private:
  /// The factors given each row's observed cells, and the second moments of (1, f): over all rows,
  /// and over each series' gaps.
  bool expect(const Matrix<T>& point) {
    const Index size = point.cols() - 1;
    const auto noise = point.col(size).array().square().cwiseMax(least_noise_ * scales_.array());
    weighted_ = point.leftCols(size).array().colwise() / noise;
    gram_.noalias() = weighted_.transpose().lazyProduct(point.leftCols(size));
    factors_.resize(panel_.values.rows(), size);
    factors_.col(0).setOnes();
    factors_.rightCols(size - 1).noalias() = panel_.values * weighted_.rightCols(size - 1);
    moments_.setZero(size, size);
    lost_.setZero(size * size, point.rows());
    for (const Run& run : panel_.runs) {
      work_ = gram_;
      for (const Index gap : run.gaps) {
        work_.noalias() -= weighted_.row(gap).transpose().lazyProduct(point.row(gap).head(size));
      }
      factor_ = work_.bottomRightCorner(size - 1, size - 1);
      factor_.diagonal().array() += 1;
      if (!cholesky_in_place(factor_, 0)) {
        return false;
      }
      auto block = factors_.middleRows(run.first, run.count);
      block.rightCols(size - 1).rowwise() -= work_.row(0).tail(size - 1);
      solve_rows<T>(factor_, block.rightCols(size - 1));
      inverse_.setIdentity(size - 1, size - 1);
      solve_rows<T>(factor_, inverse_);
      work_.noalias() = block.transpose().lazyProduct(block);
      work_.bottomRightCorner(size - 1, size - 1) += static_cast<T>(run.count) * inverse_;
      moments_ += work_;
      for (const Index gap : run.gaps) {
        lost_.col(gap) += work_.reshaped();
      }
    }
    return true;
  }

  /// Regresses each series on the factors over its observed rows. A prior that the factors explain
  /// no more than its variance, weighted by its share of gaps, steadies one with very few values.
  bool maximize(Matrix<T>& point) {
    const Index size = moments_.rows();
    const auto count = static_cast<T>(size - 1);
    cross_.noalias() = factors_.transpose() * panel_.values;
    prior_.setZero(size - 1, size - 1);
    T residual = 0;
    for (Index j = 0; j < point.rows(); ++j) {
      const T noise = point(j, size) * point(j, size);
      const T precision = count * gaps_(j) / rows_ / point.row(j).tail(size).squaredNorm();
      const auto lost = lost_.col(j).reshaped(size, size);
      factor_ = moments_ - lost;
      factor_.diagonal().tail(size - 1).array() += precision * noise;
      if (!cholesky_in_place(factor_, 0)) {
        return false;
      }
      line_ = cross_.col(j);
      cholesky_solve_in_place(factor_, line_.data());
      const auto slopes = line_.tail(size - 1);
      point(j, 0) = line_.dot(moments_.col(0)) / rows_;
      point.row(j).segment(1, size - 1) = slopes.transpose();
      prior_.noalias() += (precision * slopes).lazyProduct(slopes.transpose());
      if (standardize_) {
        const T filled = line_.dot(lost.lazyProduct(line_)) + (gaps_(j) * noise);
        scales_(j) = ((squares_(j) + filled) / rows_) - (point(j, 0) * point(j, 0));
      }
      const T explained = line_.dot(cross_.col(j)) + (precision * noise * slopes.squaredNorm());
      residual += (squares_(j) - explained) / scales_(j);
    }
    const T observed = static_cast<T>(panel_.values.size()) - gaps_.sum();
    noise_ = (std::max)(residual / observed, least_noise_);
    point.col(size) = (noise_ * scales_).cwiseSqrt();
    return true;
  }

  /// The parameter expansion of Liu, Rubin and Wu (1998): the loadings take over the factors'
  /// covariance, which plain EM would hand to them over thousands of steps.
  bool standardize_factors(Matrix<T>& point) {
    const Index count = prior_.rows();
    const auto sums = moments_.col(0).tail(count);
    factor_ = moments_.bottomRightCorner(count, count) - sums.lazyProduct(sums.transpose()) / rows_;
    prior_.diagonal().array() += rows_;
    if (!cholesky_in_place(factor_, 0) || !cholesky_in_place(prior_, 0)) {
      return false;
    }
    for (Index k = 0; k < count; ++k) {
      factor_.col(k).head(k).setZero();
      for (Index i = 0; i < k; ++i) {
        factor_.row(k) -= prior_(k, i) * factor_.row(i);
      }
      factor_.row(k) /= prior_(k, k);
    }
    weighted_.leftCols(count).noalias() = point.middleCols(1, count).lazyProduct(factor_);
    point.middleCols(1, count) = weighted_.leftCols(count);
    return true;
  }

  const Panel<T>& panel_;
  bool standardize_;
  T rows_;
  Vector<T> squares_;
  Vector<T> gaps_;
  Vector<T> scales_;
  /// Exact data have no noise, but with less than this, rounding decides rows with few cells.
  T least_noise_;
  T noise_ = 0;
  Matrix<T> factors_;  ///< rows x (1, f)
  Matrix<T> moments_;
  Matrix<T> lost_;  ///< a column for each series
  Matrix<T> prior_;
  Matrix<T> weighted_, gram_, cross_, factor_, inverse_, work_;
  Vector<T> line_;
};

}  // namespace creditcycle::detail::pca
