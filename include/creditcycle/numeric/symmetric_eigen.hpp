#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/householder.hpp>
#include <creditcycle/numeric/thin_products.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace creditcycle::detail {

/// The eigenvalues of a symmetric matrix, by reflections to a tridiagonal one and then implicit QR
/// steps with Wilkinson's shift. It keeps the reflections and rotations in place of their product,
/// so that a few eigenvectors cost far less than all.
template <Real T>
class Spectrum {
 public:
  /// Reads the lower triangle. Throws `InputError` if that is not finite.
  explicit Spectrum(const Matrix<T>& a)
      : size_(a.rows()),
        packed_(size_, size_),
        tau_(size_),
        values_(size_),
        beside_(size_),
        order_(size_),
        rotations_(2 * size_ * size_) {
    T scale = (std::numeric_limits<T>::min)();
    for (Index j = 0; j < size_; ++j) {
      for (Index i = j; i < size_; ++i) {
        check.that(std::isfinite(a(i, j)), "the matrix is not finite");
        scale = (std::max)(scale, std::abs(a(i, j)));
      }
    }
    for (Index j = 0; j < size_; ++j) {
      for (Index i = j; i < size_; ++i) {
        packed_(i, j) = packed_(j, i) = a(i, j) / scale;
      }
    }
    make_tridiagonal();
    make_diagonal();
    sort_values();
    multiply_by(scale, values_.data(), size_);
  }

  /// Largest first.
  [[nodiscard]] const Vector<T>& values() const { return values_; }

  /// Orthonormal columns, for the first `count` values.
  [[nodiscard]] Matrix<T> vectors(Index count) const {
    Matrix<T> result = Matrix<T>::Zero(size_, count);
    for (Index j = 0; j < count; ++j) {
      result(order_[j], j) = 1;
    }
    for (Index r = turns_ - 1; r >= 0; --r) {
      const auto [cosine, sine, k] = rotations_[r];
      for (Index j = 0; j < count; ++j) {
        const T upper = result(k, j);
        const T lower = result(k + 1, j);
        result(k, j) = (cosine * upper) - (sine * lower);
        result(k + 1, j) = (sine * upper) + (cosine * lower);
      }
    }
    for (Index k = size_ - 3; k >= 0; --k) {
      const Index below = size_ - k - 1;
      const T* const reflector = packed_.data() + (k * size_) + k + 1;
      for (Index j = 0; j < count; ++j) {
        T* const tail = &result(k + 1, j);
        subtract_multiple(tau_(k) * sum_of_products(reflector, tail, below), reflector, tail,
                          below);
      }
    }
    return result;
  }

 private:
  static constexpr Check check{"symmetric_eigen"};
  /// Beside a largest entry of 1, this is far below rounding, and its square does not underflow.
  static constexpr T negligible = 1e-30;

  /// Of the coordinates `place` and `place + 1`.
  struct Rotation {
    T cosine;
    T sine;
    Index place;
  };

  /// Leaves the diagonal in `values_`, the entries next to it in `beside_`, and below the diagonal
  /// of `packed_` each v of a reflection I - tau v v'.
  void make_tridiagonal() {
    Matrix<T> sides(size_, 3);  // w, v and w again: the update is -[w v] [v w]'
    for (Index k = 0; k < size_; ++k) {
      const Index below = size_ - k - 1;
      T* const v = packed_.data() + (k * size_) + k + 1;
      values_(k) = packed_(k, k);
      beside_(k) = below > 0 ? v[0] : 0;
      tau_(k) = 0;
      const T norm = length(v, below);
      if (below < 2 || norm < negligible) {
        continue;
      }
      beside_(k) = -std::copysign(norm, v[0]);
      v[0] -= beside_(k);
      tau_(k) = -1 / (beside_(k) * v[0]);
      T* const w = sides.data();
      std::fill_n(w, below, T{0});
      T* const rest = v + size_;
      ThinProduct<T>{tau_(k), rest, size_, v, 1, 0, w, 0, below}.add(below, 1);
      subtract_multiple(tau_(k) / 2 * sum_of_products(w, v, below), v, w, below);
      std::copy_n(v, below, w + size_);
      std::copy_n(w, below, w + (2 * size_));
      ThinProduct<T>{-1, w, size_, w + size_, size_, 1, rest, size_, below}.add(2, below);
    }
  }

  [[nodiscard]] bool splits_after(Index k) const {
    const T neighbours = std::abs(values_(k)) + std::abs(values_(k + 1));
    return std::abs(beside_(k)) <=
           (std::numeric_limits<T>::epsilon() / 2 * neighbours) + negligible;
  }

  void make_diagonal() {
    constexpr Index most_steps_per_value = 30;
    Index steps = 0;
    for (Index high = size_ - 1; high > 0;) {
      Index low = high;
      while (low > 0 && !splits_after(low - 1)) {
        --low;
      }
      if (low > 0) {
        beside_(low - 1) = 0;
      }
      if (low == high) {
        --high;
        continue;
      }
      check.that(++steps <= most_steps_per_value * size_, "the eigenvalues do not settle");
      if (turns_ + size_ > rotations_.size()) {
        WorkArray<Rotation> longer(2 * rotations_.size());
        std::copy_n(rotations_.data(), turns_, longer.data());
        rotations_ = std::move(longer);
      }
      chase_bulge(low, high);
    }
  }

  /// One QR step on the rows from `low` to `high`.
  void chase_bulge(Index low, Index high) {
    const T half_gap = (values_(high - 1) - values_(high)) / 2;
    const T coupling = beside_(high - 1) * beside_(high - 1);
    const T root = std::copysign(std::sqrt((half_gap * half_gap) + coupling), half_gap);
    T lead = values_(low) - (values_(high) - (coupling / (half_gap + root)));
    T bulge = beside_(low);
    T diagonal = values_(low);
    T beside = bulge;
    for (Index k = low; k < high; ++k) {
      const T squares = (lead * lead) + (bulge * bulge);
      const T norm =
          squares > negligible * negligible ? std::sqrt(squares) : std::hypot(lead, bulge);
      const T cosine = norm > 0 ? lead / norm : 1;
      const T sine = norm > 0 ? bulge / norm : 0;
      rotations_[turns_++] = {cosine, sine, k};
      if (k > low) {
        beside_(k - 1) = norm;
      }
      const T mixed = (sine * (values_(k + 1) - diagonal)) + (cosine * (2 * beside));
      values_(k) = diagonal + (sine * mixed);
      diagonal = values_(k + 1) - (sine * mixed);
      lead = (cosine * mixed) - beside;
      bulge = sine * beside_(k + 1);
      beside = cosine * beside_(k + 1);
    }
    values_(high) = diagonal;
    beside_(high - 1) = lead;
  }

  /// By insertion, which keeps equal values in their order.
  void sort_values() {
    for (Index k = 0; k < size_; ++k) {
      order_[k] = k;
      for (Index i = k; i > 0 && values_(i) > values_(i - 1); --i) {
        std::swap(values_(i), values_(i - 1));
        std::swap(order_[i], order_[i - 1]);
      }
    }
  }

  Index size_;
  Work<Matrix<T>> packed_;
  Vector<T> tau_;
  Vector<T> values_;
  Vector<T> beside_;
  std::vector<Index> order_;  ///< where on the diagonal each value was found
  WorkArray<Rotation> rotations_;
  Index turns_ = 0;
};

template <Real T>
struct SymmetricEigen {
  Vector<T> values;   ///< largest first
  Matrix<T> vectors;  ///< orthonormal columns
};

/// Reads the lower triangle. Throws `InputError` if that is not finite.
template <Real T>
SymmetricEigen<T> symmetric_eigen(const Matrix<T>& a) {
  const Spectrum<T> spectrum(a);
  return {spectrum.values(), spectrum.vectors(a.rows())};
}

CREDITCYCLE_INSTANCE(SymmetricEigen<double> symmetric_eigen(const Matrix<double>&));

}  // namespace creditcycle::detail
