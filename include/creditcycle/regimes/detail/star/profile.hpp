// The sum of squares at one transition, with the linear coefficients concentrated out.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/regimes/detail/star/concentrate.hpp>
#include <creditcycle/regimes/detail/star/curve.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/detail/star/grid.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

namespace creditcycle::detail::star {

/// Half the gradient and half the Hessian of the concentrated sum of squares.
struct Slopes {
  Point gradient{};
  std::array<Point, 2> hessian{};
};

/// It uses the notation of `concentrate`.
template <Real T>
class Profile {
 public:
  /// Keeps references to its arguments.
  Profile(const Data<T>& data, const Curve& curve, T penalty)
      : data_(data),
        curve_(curve),
        penalty_(penalty),
        rows_(data.rows()),
        k_(data.regressors()),
        columns_(rows_ * (weighted_basis + k_)),
        a_(packed_index(k_, 0)),
        factor_(a_.size()),
        difference_(k_),
        shift_(k_),
        projected_(4 * k_) {}

  /// Solves the regression at `point`, and returns its sum of squares. The rest describes it.
  /// With `noise`, two numbers a regressor with the variance of the errors, the coefficients are a
  /// draw from their distribution.
  T move_to(const Point& point, std::span<const T> noise = {}) {
    point_ = point;
    weigh();
    concentrate(k_, penalty_, a_.data(), factor_.data(), difference_.data());
    for (Index i = 0; i < k_ && !noise.empty(); ++i) {
      difference_[i] += noise[i];
    }
    solve_packed_transposed(k_, factor_.data(), difference_.data());
    std::fill_n(column(gap), rows_, T{0});
    std::copy_n(data_.residuals.data(), rows_, column(residual));
    for (Index i = 0; i < k_; ++i) {
      shift_[i] = (noise.empty() ? 0 : noise[k_ + i]) - times_a(i, difference_.data());
      subtract_multiple(-difference_[i], data_.column(i), column(gap), rows_);
      subtract_multiple(shift_[i], data_.column(i), column(residual), rows_);
    }
    for_each_pack<T>(
        rows_, [e = column(residual), g = column(weight), d = column(gap)]<Pack P>(Index t, P) {
          (P::load(e + t) - (P::load(g + t) * P::load(d + t))).store(e + t);
        });
    return dot(residual, residual) +
           (penalty_ * sum_of_products(difference_.data(), difference_.data(), k_));
  }

  [[nodiscard]] T penalty() const { return penalty_; }
  [[nodiscard]] const T* weights() const { return &columns_[weight * rows_]; }
  [[nodiscard]] const T* residuals() const { return &columns_[residual * rows_]; }

  /// Regime 0 less the linear model, and regime 1 less regime 0, in the basis Q.
  [[nodiscard]] const std::vector<T>& shift() const { return shift_; }
  [[nodiscard]] const std::vector<T>& difference() const { return difference_; }

  /// Whether every regressor has a coefficient of its own in each regime.
  [[nodiscard]] bool full_rank() const {
    for (Index i = 0; i < k_; ++i) {
      if (factor_[packed_index(i, i)] == 0) {
        return false;
      }
    }
    return true;
  }

  /// Exact derivatives: those at fixed coefficients, less the part that the coefficients absorb.
  Slopes slopes() {
    differentiate();
    const auto absorbed = [this](Index p) { return &projected_[2 * p * k_]; };
    Slopes result;
    for (Index p = 0; p < 2; ++p) {
      T* const by_shift = absorbed(p);
      T* const by_difference = by_shift + k_;
      for (Index i = 0; i < k_; ++i) {
        by_shift[i] = sum_of_products(data_.column(i), column(tangent + p), rows_);
      }
      for (Index i = 0; i < k_; ++i) {
        by_difference[i] =
            sum_of_products(data_.column(i), column(coupling + p), rows_) - times_a(i, by_shift);
      }
      solve_packed_lower(k_, factor_.data(), by_difference);
      result.gradient[p] = -dot(residual, tangent + p);
      for (Index q = 0; q <= p; ++q) {
        result.hessian[p][q] = dot(tangent + p, tangent + q) - dot(residual, bend + p + q) -
                               sum_of_products(absorbed(p), absorbed(q), 2 * k_);
        result.hessian[q][p] = result.hessian[p][q];
      }
    }
    return result;
  }

  /// Two columns: the derivatives of the fitted values in log gamma and the threshold.
  const T* tangents() {
    differentiate();
    return column(tangent);
  }

 private:
  // The places of the work columns.
  static constexpr Index argument = 0;   // z
  static constexpr Index weight = 1;     // F(z)
  static constexpr Index slope = 2;      // F'(z)
  static constexpr Index curvature = 3;  // F''(z)
  static constexpr Index gap = 4;        // the fit of regime 1 less that of regime 0
  static constexpr Index residual = 5;
  static constexpr Index tangent = 6;          // two first derivatives of the fitted values
  static constexpr Index bend = 8;             // their three second derivatives
  static constexpr Index coupling = 11;        // two, between the tangents and the difference d
  static constexpr Index weighted_basis = 13;  // G Q

  T* column(Index place) { return &columns_[place * rows_]; }
  std::span<T> cells(Index place) { return {column(place), static_cast<std::size_t>(rows_)}; }
  T dot(Index a, Index b) { return sum_of_products(column(a), column(b), rows_); }

  [[nodiscard]] T times_a(Index row, const T* vector) const {
    T sum = 0;
    for (Index j = 0; j < k_; ++j) {
      sum += a_[packed_index(row, j)] * vector[j];
    }
    return sum;
  }

  /// Sets the weights, A, B in `factor_` and b in `difference_`.
  void weigh() {
    write_arguments(data_.variable.data(), rows_, std::exp(point_[0]), point_[1], curve_.power,
                    column(argument));
    std::copy_n(column(argument), rows_, column(weight));
    curve_.apply(cells(weight));
    for (Index i = 0; i < k_; ++i) {
      T* const weighted = column(weighted_basis + i);
      multiply_columns(data_.column(i), weights(), weighted, rows_);
      difference_[i] = sum_of_products(weighted, data_.residuals.data(), rows_);
      for (Index j = 0; j <= i; ++j) {
        a_[packed_index(i, j)] = sum_of_products(weighted, data_.column(j), rows_);
        factor_[packed_index(i, j)] = dot(weighted_basis + i, weighted_basis + j);
      }
    }
  }

  void differentiate() {
    curve_.differentiate(cells(argument), cells(weight), cells(slope), cells(curvature));
    // dz / d log gamma is z itself, and dz / dc is `twice` (c - s) - `once`.
    const T gamma = std::exp(point_[0]);
    const T twice = curve_.power == 2 ? 2 * gamma : 0;
    const T once = curve_.power == 2 ? 0 : gamma;
    const T threshold = point_[1];
    for_each_pack<T>(rows_, [&]<Pack P>(Index t, P) {
      const P z = P::load(column(argument) + t);
      const P dz = (twice * (threshold - P::load(&data_.variable[t]))) - once;
      const P apart = P::load(column(gap) + t);
      const P steepness = P::load(column(slope) + t);
      const P first = apart * steepness;
      const P second = apart * P::load(column(curvature) + t);
      const P coupled =
          ((P::load(column(weight) + t) * apart) - P::load(column(residual) + t)) * steepness;
      (first * z).store(column(tangent) + t);
      (first * dz).store(column(tangent + 1) + t);
      (((second * z) + first) * z).store(column(bend) + t);
      (((second * z) + first) * dz).store(column(bend + 1) + t);
      ((second * dz * dz) + (first * twice)).store(column(bend + 2) + t);
      (coupled * z).store(column(coupling) + t);
      (coupled * dz).store(column(coupling + 1) + t);
    });
  }

  const Data<T>& data_;
  const Curve& curve_;
  T penalty_;
  Index rows_;
  Index k_;
  WorkArray<T> columns_;
  std::vector<T> a_;
  std::vector<T> factor_;
  std::vector<T> difference_;
  std::vector<T> shift_;
  std::vector<T> projected_;
  Point point_{};
};

}  // namespace creditcycle::detail::star
