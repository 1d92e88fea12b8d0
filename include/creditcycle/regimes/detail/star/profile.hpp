#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/star/curve.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace creditcycle::detail::star {

/// (log gamma, threshold), for a transition variable of mean 0 and variance 1.
using Point = std::array<double, 2>;

/// Half the gradient and half the Hessian of the concentrated sum of squares.
struct Slopes {
  Point gradient{};
  std::array<Point, 2> hessian{};
};

template <Real T>
std::span<T> cells(Matrix<T>& matrix, Index first_column, Index columns = 1) {
  return {matrix.col(first_column).data(), static_cast<std::size_t>(matrix.rows() * columns)};
}

/// The sum of squared residuals with the linear coefficients concentrated out.
///
/// Let Q be an orthonormal basis of the regressors, e the residuals of the linear model,
/// G = diag(G(s_t)), A = Q'GQ, B = Q'G^2 Q and b = Q'Ge. The regimes differ by Q d, where
/// (B - A^2) d = b, and the sum of squares is e'e - b'd. The products of all pairs of columns are
/// stored once, so A, B and b of a batch of points are two matrix products, and the batch is
/// factorized with one point in each vector lane. A `penalty` adds that multiple of d'd to
/// the sum of squares, and so of the identity to B - A^2.
template <Real T>
class Profile {
 public:
  /// Keeps references to its arguments.
  Profile(const Matrix<T>& basis, const Vector<T>& linear_residuals, const Vector<T>& variable,
          const Curve& curve, T penalty)
      : basis_(basis),
        linear_residuals_(linear_residuals),
        variable_(variable),
        curve_(curve),
        penalty_(penalty),
        k_(basis.cols()),
        pairs_(k_ * (k_ + 1) / 2),
        batch_(std::clamp<Index>((Index{1} << 18) / basis.rows(), 8, 48)),
        products_(basis.rows(), pairs_ + k_),
        weights_(basis.rows(), batch_),
        squares_(basis.rows(), batch_),
        moments_(batch_, pairs_ + k_),
        factor_(batch_, pairs_),
        argument_(basis.rows(), 4),
        tangents_(basis.rows(), 4),
        projected_(k_, 4),
        difference_(k_),
        shift_(k_) {
    for (Index i = 0; i < k_; ++i) {
      for (Index j = 0; j <= i; ++j) {
        products_.col(pair(i, j)) = basis.col(i).cwiseProduct(basis.col(j));
      }
      products_.col(pairs_ + i) = basis.col(i).cwiseProduct(linear_residuals);
    }
  }

  /// The sum of squares at each point, as a difference that is accurate enough to rank them.
  Vector<T> survey(std::span<const Point> points) {
    Vector<T> ssr = Vector<T>::Constant(std::ssize(points), linear_residuals_.squaredNorm());
    for (Index first = 0; first < ssr.size(); first += batch_) {
      const Index size = (std::min)(batch_, ssr.size() - first);
      weigh(points.subspan(first, size));
      factorize(size);
      for (Index i = 0; i < k_; ++i) {
        ssr.segment(first, size) -= moments_.col(pairs_ + i).head(size).cwiseAbs2();
      }
    }
    return ssr;
  }

  /// Solves the regression at `point`, and returns its sum of squares. The rest describes it.
  /// With `noise`, two numbers a regressor with the variance of the errors, the coefficients are a
  /// draw from their distribution.
  T move_to(const Point& point, std::span<const T> noise = {}) {
    point_ = point;
    weigh({&point, 1});
    factorize(1);
    for (Index i = k_ - 1; i >= 0; --i) {
      T sum = moments_(0, pairs_ + i) + (noise.empty() ? 0 : noise[i]);
      for (Index j = i + 1; j < k_; ++j) {
        sum -= factor_(0, pair(j, i)) * difference_(j);
      }
      difference_(i) = sum * factor_(0, pair(i, i));
    }
    for (Index i = 0; i < k_; ++i) {
      shift_(i) = (noise.empty() ? 0 : noise[k_ + i]) - times_a(i, difference_.data());
    }
    gap_.noalias() = basis_ * difference_;
    residuals_ = linear_residuals_ - gap_.cwiseProduct(weights_.col(0));
    residuals_.noalias() -= basis_ * shift_;
    return residuals_.squaredNorm() + (penalty_ * difference_.squaredNorm());
  }

  [[nodiscard]] T penalty() const { return penalty_; }

  [[nodiscard]] Vector<T> weights() const { return weights_.col(0); }
  [[nodiscard]] const Vector<T>& residuals() const { return residuals_; }

  /// Regime 0 less the linear model, and regime 1 less regime 0, in the basis Q.
  [[nodiscard]] const Vector<T>& shift() const { return shift_; }
  [[nodiscard]] const Vector<T>& difference() const { return difference_; }

  /// Whether every regressor has a coefficient of its own in each regime.
  [[nodiscard]] bool full_rank() const {
    for (Index i = 0; i < k_; ++i) {
      if (factor_(0, pair(i, i)) == 0) {
        return false;
      }
    }
    return true;
  }

  /// Exact derivatives: those at fixed coefficients, less the part that the coefficients absorb.
  Slopes slopes() {
    Slopes result = slopes_at_fixed_coefficients();
    for (Index column = 0; column < 4; ++column) {
      projected_.col(column).noalias() = basis_.transpose() * tangents_.col(column);
    }
    for (Index p = 0; p < 2; ++p) {
      for (Index i = 0; i < k_; ++i) {
        T sum = projected_(i, 2 + p) - times_a(i, projected_.col(p).data());
        for (Index j = 0; j < i; ++j) {
          sum -= factor_(0, pair(i, j)) * projected_(j, 2 + p);
        }
        projected_(i, 2 + p) = sum * factor_(0, pair(i, i));
      }
    }
    for (Index p = 0; p < 2; ++p) {
      for (Index q = 0; q < 2; ++q) {
        result.hessian[p][q] -= projected_.col(p).dot(projected_.col(q)) +
                                projected_.col(2 + p).dot(projected_.col(2 + q));
      }
    }
    return result;
  }

  /// The derivatives of the fitted values in log gamma and the threshold.
  Matrix<T> tangents() {
    slopes_at_fixed_coefficients();
    return tangents_.leftCols(2);
  }

 private:
  /// Q is orthonormal and G at most 1, so this bound on a pivot of B - A^2 is free of units.
  static constexpr T smallest_pivot = 1e-10;

  static constexpr Index pair(Index i, Index j) {
    return i >= j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i;
  }

  [[nodiscard]] T times_a(Index row, const T* vector) const {
    T sum = 0;
    for (Index j = 0; j < k_; ++j) {
      sum += moments_(0, pair(row, j)) * vector[j];
    }
    return sum;
  }

  void write_argument(const Point& point, Matrix<T>& into, Index column) const {
    const auto distance = variable_.array() - point[1];
    if (curve_.power == 1) {
      into.col(column) = std::exp(point[0]) * distance;
    } else {
      into.col(column) = std::exp(point[0]) * distance.square();
    }
  }

  /// Leaves A and b in a row of `moments_`, and B in a row of `factor_`, for each point.
  void weigh(std::span<const Point> points) {
    const Index size = std::ssize(points);
    for (Index i = 0; i < size; ++i) {
      write_argument(points[i], weights_, i);
    }
    curve_.apply(cells(weights_, 0, size));
    squares_.leftCols(size) = weights_.leftCols(size).cwiseAbs2();
    moments_.topRows(size).noalias() =
        weights_.leftCols(size).transpose() * products_.leftCols(pairs_ + k_);
    factor_.topRows(size).noalias() =
        squares_.leftCols(size).transpose() * products_.leftCols(pairs_);
  }

  /// Replaces B by the Cholesky factor L of B - A^2, with its diagonal inverted, and b by L^-1 b.
  /// A column that the regimes cannot tell apart gets an inverse pivot of 0, which drops it.
  void factorize(Index size) {
    const auto a = [&](Index i, Index j) { return moments_.col(pair(i, j)).head(size).array(); };
    const auto l = [&](Index i, Index j) { return factor_.col(pair(i, j)).head(size).array(); };
    const auto b = [&](Index i) { return moments_.col(pairs_ + i).head(size).array(); };
    for (Index i = 0; i < k_; ++i) {
      l(i, i) += penalty_;
      for (Index j = 0; j <= i; ++j) {
        for (Index m = 0; m < k_; ++m) {
          l(i, j) -= a(i, m) * a(j, m);
        }
        for (Index m = 0; m < j; ++m) {
          l(i, j) -= l(i, m) * l(j, m);
        }
        if (j < i) {
          l(i, j) *= l(j, j);
        }
      }
      for (T& pivot : l(i, i)) {
        pivot = pivot > smallest_pivot ? 1 / std::sqrt(pivot) : 0;
      }
      for (Index j = 0; j < i; ++j) {
        b(i) -= l(i, j) * b(j);
      }
      b(i) *= l(i, i);
    }
  }

  /// Also fills `tangents_`: columns 0 and 1 with the derivatives of the fitted values, and 2 and 3
  /// with the terms that couple them to the difference between the regimes.
  Slopes slopes_at_fixed_coefficients() {
    write_argument(point_, argument_, 0);
    curve_.differentiate(cells(argument_, 0), cells(weights_, 0), cells(argument_, 1),
                         cells(argument_, 2));
    const T gamma = std::exp(point_[0]);
    const T bend = curve_.power == 2 ? 2 * gamma : 0;
    const T tilt = curve_.power == 2 ? 0 : gamma;
    argument_.col(3) = bend * (point_[1] - variable_.array()) - tilt;
    // dz / d log gamma is z itself.
    const auto dz = [&](Index p) { return argument_.col(3 * p).array(); };
    const auto slope = argument_.col(1).array();
    const auto curvature = argument_.col(2).array();
    const auto gap = gap_.array();
    const auto residual = residuals_.array();

    Slopes result;
    for (Index p = 0; p < 2; ++p) {
      tangents_.col(p) = gap * slope * dz(p);
      tangents_.col(2 + p) = (weights_.col(0).array() * gap - residual) * slope * dz(p);
      result.gradient[p] = -residuals_.dot(tangents_.col(p));
      for (Index q = 0; q <= p; ++q) {
        const T along = q == 0 ? result.gradient[p] : -bend * (residual * gap * slope).sum();
        result.hessian[p][q] = tangents_.col(p).dot(tangents_.col(q)) + along -
                               (residual * gap * curvature * dz(p) * dz(q)).sum();
        result.hessian[q][p] = result.hessian[p][q];
      }
    }
    return result;
  }

  const Matrix<T>& basis_;
  const Vector<T>& linear_residuals_;
  const Vector<T>& variable_;
  const Curve& curve_;
  T penalty_;
  Index k_;
  Index pairs_;
  Index batch_;
  Matrix<T> products_;
  Matrix<T> weights_;
  Matrix<T> squares_;
  Matrix<T> moments_;
  Matrix<T> factor_;
  Matrix<T> argument_;  // z, F'(z), F''(z) and dz / dc
  Matrix<T> tangents_;
  Matrix<T> projected_;
  Vector<T> difference_;
  Vector<T> shift_;
  Vector<T> gap_;
  Vector<T> residuals_;
  Point point_{};
};

}  // namespace creditcycle::detail::star
