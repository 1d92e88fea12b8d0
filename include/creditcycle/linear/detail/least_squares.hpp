#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/linear/detail/design.hpp>
#include <creditcycle/numeric/householder.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace creditcycle::detail {

/// The Gaussian log-likelihood of `rows` residuals whose Euclidean length is `misfit`.
inline double least_squares_likelihood(double misfit, Index rows) {
  const auto n = static_cast<double>(rows);
  return -n * (std::log(misfit) + (0.5 * (1 + std::log(2 * std::numbers::pi / n))));
}

/// X = Q R and Q'y, on work arrays. Only `redundant` may be asked if a regressor is so.
template <Real T>
class LeastSquares {
 public:
  explicit LeastSquares(const BorrowedDesign<T>& design)
      : rows_(design.rows),
        size_(design.size()),
        packed_(rows_ * size_),
        rotated_(rows_),
        tau_(size_),
        independent_(size_) {
    design.copy_to(packed_.data());
    q_ = qr_in_place(packed_.data(), rows_, size_, tau_.data(), independent_.data());
    std::copy_n(design.y, rows_, rotated_.data());
    q_.apply_qt(rotated_.data());
  }

  /// The first regressor that those before it span; their number if there is none.
  [[nodiscard]] Index redundant() const {
    Index j = 0;
    while (j < q_.rank && independent_[j] == j) {
      ++j;
    }
    return j;
  }

  /// The length of the residuals of y on the first `count` regressors.
  [[nodiscard]] T misfit(Index count) const {
    return length(rotated_.data() + count, rows_ - count);
  }

  [[nodiscard]] Vector<T> coefficients() const {
    Vector<T> solution(size_);
    std::copy_n(rotated_.data(), size_, solution.data());
    solve_upper_in_place(packed_.data(), size_, rows_, solution.data());
    return solution;
  }

  [[nodiscard]] Vector<T> residuals() const {
    Vector<T> rest(rows_);
    std::copy_n(rotated_.data(), rows_, rest.data());
    std::fill_n(rest.data(), size_, T{0});
    q_.apply_q(rest.data());
    return rest;
  }

  /// The transposed inverse of R, times `deviation`: its Gram matrix is deviation^2 (X'X)^-1.
  /// Nothing is squared, so no scale overflows.
  [[nodiscard]] Matrix<T> classical_root(T deviation) const {
    Matrix<T> root(size_, size_);
    Vector<T> row(size_);
    for (Index i = 0; i < size_; ++i) {
      std::fill_n(row.data(), size_, T{0});
      row(i) = deviation;
      solve_upper_in_place(packed_.data(), i + 1, rows_, row.data());
      for (Index j = 0; j < size_; ++j) {
        root(i, j) = row(j);
      }
    }
    return root;
  }

  /// Row t is what the residual of row t adds to the coefficients.
  [[nodiscard]] Matrix<T> influence() const {
    const Matrix<T> root = classical_root(1);
    const Vector<T> errors = residuals();
    Matrix<T> result(rows_, size_);
    for (Index j = 0; j < size_; ++j) {
      T* const column = &result(0, j);
      std::fill_n(std::copy_n(&root(0, j), size_, column), rows_ - size_, T{0});
      q_.apply_q(column);
      for (Index t = 0; t < rows_; ++t) {
        column[t] *= errors(t);
      }
    }
    return result;
  }

 private:
  Index rows_;
  Index size_;
  WorkArray<T> packed_;
  WorkArray<T> rotated_;
  WorkArray<T> tau_;
  WorkArray<Index> independent_;
  Reflections<T> q_{};
};

}  // namespace creditcycle::detail
