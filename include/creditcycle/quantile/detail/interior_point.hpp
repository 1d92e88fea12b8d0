#pragma once

#include <creditcycle/numeric/elimination.hpp>
#include <creditcycle/quantile/detail/design.hpp>
#include <creditcycle/quantile/detail/solver.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace creditcycle::detail::quantile {

/// Sets the lower triangle of `gram` to Q' diag(weights) Q, for a Q padded to whole lanes.
template <Real T>
void weighted_gram(const Matrix<T>& q, const T* weights, Matrix<T>& gram) {
  constexpr Index block = 8 * lanes;  // rows of this many stay in the first-level cache
  gram.setZero();
  Eigen::Array<T, block, 1> weighted;
  for (Index first = 0; first < q.rows(); first += block) {
    const Index count = (std::min)(block, q.rows() - first);
    for (Index j = 0; j < q.cols(); ++j) {
      for (Index i = 0; i < count; i += lanes) {
        lanes_at(&weighted(i)) = lanes_at(&q(first + i, j)) * lanes_at(weights + first + i);
      }
      for (Index k = j; k < q.cols(); ++k) {
        Lanes<T> sum = Lanes<T>::Zero();
        for (Index i = 0; i < count; i += lanes) {
          sum += lanes_at(&weighted(i)) * lanes_at(&q(first + i, k));
        }
        gram(k, j) += sum.sum();
      }
    }
  }
}

/// The Frisch-Newton method of Portnoy and Koenker (1997), with Mehrotra's predictor and corrector.
/// It follows the central path of the dual problem, max y'a subject to Q'a = (1 - level) Q'1 and
/// 0 <= a <= 1, on which each residual is split as above - below, with a below = (1 - a) above =
/// mu.
template <Real T>
class InteriorPoint {
 public:
  /// `residuals` are those of a first guess at the fit.
  InteriorPoint(const Design<T>& design, const VectorView<T>& residuals, T level)
      : q_(design.q), gram_(design.rank(), design.rank()), step_(design.rank()) {
    // A padding row is a problem of its own, which converges like any other.
    above_.setZero(q_.rows());
    above_.head(design.rows) = residuals / typical_size<T>(residuals);
    below_ = (-above_).cwiseMax(T(0)) + 1;
    above_ = above_.cwiseMax(T(0)) + 1;
    share_.setConstant(q_.rows(), 1 - level);
    rest_.setConstant(q_.rows(), level);
    equations_.resize(design.rank() + 1, design.rank());
  }

  /// The sizes of the residuals close to the optimum, in arbitrary units.
  Vector<T> run() {
    for (int iteration = 0; iteration < 50; ++iteration) {
      // The simplex finishes the work, so a rough answer will do.
      const T gap = (share_ * below_ + rest_ * above_).sum();
      if (!(gap > T(0.01)) || !iterate(gap)) {
        break;
      }
    }
    return (above_ - below_).abs();
  }

 private:
  using Array = Eigen::Array<T, Eigen::Dynamic, 1>;

  bool iterate(T gap) {
    per_share_ = share_.inverse();
    per_rest_ = rest_.inverse();
    weight_ = (below_ * per_share_ + above_ * per_rest_).inverse();
    weighted_gram(q_, weight_.data(), gram_);
    d_below_ = -below_;
    d_above_ = -above_;
    if (!find_direction()) {
      return false;
    }
    const T predicted = ((share_ + dual_step_ * d_share_) * (below_ + primal_step_ * d_below_) +
                         (rest_ - dual_step_ * d_share_) * (above_ + primal_step_ * d_above_))
                            .sum();
    const T mu = std::pow(predicted / gap, 3) * gap / static_cast<T>(2 * q_.rows());
    d_below_ = (mu - d_share_ * d_below_) * per_share_ - below_;
    d_above_ = (mu + d_share_ * d_above_) * per_rest_ - above_;
    if (!find_direction()) {
      return false;
    }
    share_ += dual_step_ * d_share_;
    rest_ -= dual_step_ * d_share_;
    below_ += primal_step_ * d_below_;
    above_ += primal_step_ * d_above_;
    return true;
  }

  /// Completes a Newton step, given in d_below and d_above the moves that are due at a fixed share.
  bool find_direction() {
    d_share_ = weight_ * (d_below_ - d_above_);
    const Index rank = q_.cols();
    for (Index k = 0; k < rank; ++k) {
      for (Index j = k; j < rank; ++j) {
        equations_(j, k) = equations_(k, j) = gram_(j, k);
      }
      equations_(rank, k) = q_.col(k).dot(d_share_.matrix());
    }
    if (!eliminate(equations_, step_) || !std::isfinite(step_.sum())) {
      return false;
    }
    for (Index i = 0; i < q_.rows(); i += lanes) {
      lanes_at(&d_share_(i)) -= lanes_at(&weight_(i)) * lanes_times(q_, i, step_.data());
    }
    d_below_ -= below_ * per_share_ * d_share_;
    d_above_ += above_ * per_rest_ * d_share_;
    dual_step_ = within_bounds((-d_share_ * per_share_).cwiseMax(d_share_ * per_rest_).maxCoeff());
    primal_step_ = within_bounds(-(d_below_ / below_).cwiseMin(d_above_ / above_).minCoeff());
    return true;
  }

  /// The step, given the largest share of a variable that a full step would use up.
  static T within_bounds(T used) { return T(0.9995) / (std::max)(used, T(0.9995)); }

  const Matrix<T>& q_;
  Matrix<T> gram_;
  Matrix<T> equations_;
  Vector<T> step_;
  Array share_;  // a
  Array rest_;   // 1 - a, kept apart for its digits
  Array below_;
  Array above_;
  Array per_share_;
  Array per_rest_;
  Array weight_;
  Array d_share_;
  Array d_below_;
  Array d_above_;
  T dual_step_{};
  T primal_step_{};
};

/// The rows nearest to the interior-point fit, nearest first: a start next to the optimal vertex.
template <Real T>
Rows near_optimum(const Design<T>& design, const VectorView<T>& residuals, T level) {
  Vector<T> distance = InteriorPoint<T>(design, residuals, level).run();
  if (distance.hasNaN()) {
    return {};
  }
  Rows rows(design.rows);
  std::iota(rows.begin(), rows.end(), Index{0});
  const Index count = (std::min)(design.rows, 4 * design.rank());
  std::partial_sort(rows.begin(), rows.begin() + count, rows.end(), [&](Index a, Index b) {
    return distance(a) < distance(b) || (distance(a) == distance(b) && a < b);
  });
  rows.resize(count);
  return rows;
}

}  // namespace creditcycle::detail::quantile
