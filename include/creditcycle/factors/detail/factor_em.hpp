#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/factors/detail/fixed_point.hpp>
#include <creditcycle/factors/detail/panel.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/numeric/thin_products.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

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
  /// `panel` and `transposed`, its values by series, must outlive it. There are `count` factors.
  FactorEm(const Panel<T>& panel, const Work<Matrix<T>>& transposed, Index count, bool standardize)
      : panel_(panel),
        transposed_(transposed),
        standardize_(standardize),
        count_(count),
        series_(panel.values.cols()),
        rows_(static_cast<T>(panel.values.rows())),
        observed_(static_cast<T>(panel.values.size())),
        gaps_(panel.gaps_by_column()),
        squares_(series_),
        scales_(Vector<T>::Ones(series_)),
        factors_(panel.values.rows(), count + 1),
        weighted_(series_, count + 1),
        cross_(series_, count + 1),
        lines_(series_, count + 1),
        terms_((count + 1) * (count + 1), series_),
        lost_((count + 1) * (count + 1), series_),
        block_(count + 1, count + 1),
        inverse_(count, count),
        small_(count, count),
        line_(count + 1) {
    std::fill_n(factors_.data(), factors_.rows(), T{1});
    T least = std::numeric_limits<T>::infinity();
    T total = 0;
    for (Index j = 0; j < series_; ++j) {
      const T* const values = panel.values.data() + (j * factors_.rows());
      cross_(j, 0) = sum_of_products(values, factors_.data(), factors_.rows());
      squares_(j) = sum_of_products(values, values, factors_.rows());
      least = (std::min)(least, squares_(j));
      total += squares_(j);
      observed_ -= static_cast<T>(gaps_[j]);
    }
    least_noise_ = (std::max)(least_share_of_one * least, least_share_of_all * total) / rows_;
  }

  /// Each series' variance with its gaps, after the last step; 1 on the covariance matrix.
  [[nodiscard]] const Vector<T>& scales() const { return scales_; }
  /// The noise's variance, as a share of those.
  [[nodiscard]] T noise() const { return noise_; }

  /// Returns how far it moved, or NaN from a point that an extrapolation has made impossible.
  T step(const Matrix<T>& from, Matrix<T>& to) {
    to = from;
    return expect(from) && maximize(to) && standardize_factors(to) ? distance_between(from, to)
                                                                   : missing<T>;
  }
  /// The scales move, so no one likelihood rises throughout, and the moves' lengths must serve.
  static bool no_worse(T move, T plain_move) { return move <= 4 * plain_move; }

 private:
  // Exact data have no noise. But with less than these shares of the smallest series' variance, and
  // of that of all together, rounding decides the rows with few cells.
  static constexpr T least_share_of_one = 1e-7;
  static constexpr T least_share_of_all = 1e-13;

  /// The factors given each row's observed cells, and the second moments of (1, f): over all rows,
  /// and over each series' gaps.
  bool expect(const Matrix<T>& point) {
    for (Index j = 0; j < series_; ++j) {
      const T noise = point(j, count_ + 1);
      const T precision = 1 / (std::max)(noise * noise, least_noise_ * scales_(j));
      for (Index k = 0; k <= count_; ++k) {
        weighted_(j, k) = point(j, k) * precision;
        for (Index i = 0; gaps_[j] > 0 && i <= count_; ++i) {
          terms_(k + (i * (count_ + 1)), j) = weighted_(j, k) * point(j, i);
        }
      }
    }
    const Matrix<T> gram = cross_product(weighted_, point);
    std::fill_n(&factors_(0, 1), factors_.rows() * count_, T{0});
    add_product(1, panel_.values, weighted_.rightCols(count_), factors_.rightCols(count_));
    moments_.setZero(count_ + 1, count_ + 1);
    std::fill_n(lost_.data(), lost_.size(), T{0});
    for (const Run& run : panel_.runs) {
      if (!infer_factors(run, gram)) {
        return false;
      }
      subtract_multiple<T>(-1, block_.data(), moments_.data(), block_.size());
      for (const Index gap : run.gaps) {
        subtract_multiple<T>(-1, block_.data(), &lost_(0, gap), block_.size());
      }
    }
    return true;
  }

  /// Turns a run's weighted sums into its factors, and leaves their second moments in `block_`.
  bool infer_factors(const Run& run, const Matrix<T>& gram) {
    std::copy_n(gram.data(), block_.size(), block_.data());
    for (const Index gap : run.gaps) {
      subtract_multiple<T>(1, &terms_(0, gap), block_.data(), block_.size());
    }
    for (Index j = 0; j < count_; ++j) {
      T* const factor = &factors_(run.first, j + 1);
      shift_and_scale<T>(factor, block_(0, j + 1), 1, factor, run.count);
      for (Index i = j; i < count_; ++i) {
        small_(i, j) = block_(i + 1, j + 1);
        inverse_(i, j) = inverse_(j, i) = 0;
      }
      small_(j, j) += 1;
      inverse_(j, j) = 1;
    }
    if (!cholesky_in_place(small_, 0)) {
      return false;
    }
    cholesky_solve_rows(small_, &factors_(run.first, 1), run.count, factors_.rows());
    cholesky_solve_rows(small_, inverse_.data(), count_, count_);
    for (Index j = 0; j <= count_; ++j) {
      for (Index i = j; i <= count_; ++i) {
        const T unseen = j > 0 ? static_cast<T>(run.count) * inverse_(i - 1, j - 1) : 0;
        block_(i, j) = block_(j, i) =
            unseen + sum_of_products(&factors_(run.first, i), &factors_(run.first, j), run.count);
      }
    }
    return true;
  }

  /// Regresses each series on the factors over its observed rows. Those without gaps share one
  /// factorisation.
  bool maximize(Matrix<T>& point) {
    std::fill_n(&cross_(0, 1), series_ * count_, T{0});
    add_product(1, transposed_, factors_.rightCols(count_), cross_.rightCols(count_));
    block_ = moments_;
    if (!cholesky_in_place(block_, 0)) {
      return false;
    }
    lines_ = cross_;
    cholesky_solve_rows(block_, lines_.data(), series_, series_);
    prior_.setZero(count_, count_);
    T residual = 0;
    for (Index j = 0; j < series_; ++j) {
      T squares = squares_(j);
      T unexplained = squares_(j);
      if (gaps_[j] > 0 && !regress_with_gaps(j, point, squares, unexplained)) {
        return false;
      }
      T sum = 0;
      for (Index k = 0; k <= count_; ++k) {
        point(j, k) = lines_(j, k);
        sum += lines_(j, k) * moments_(k, 0);
        unexplained -= lines_(j, k) * cross_(j, k);
      }
      point(j, 0) = sum / rows_;
      if (standardize_) {
        scales_(j) = (squares / rows_) - (point(j, 0) * point(j, 0));
      }
      residual += unexplained / scales_(j);
    }
    noise_ = (std::max)(residual / observed_, least_noise_);
    for (Index j = 0; j < series_; ++j) {
      point(j, count_ + 1) = std::sqrt(noise_ * scales_(j));
    }
    return true;
  }

  /// Sets the line of series `j`. A prior that the factors explain no more than its variance,
  /// weighted by its share of gaps, steadies one with very few values. Adds the expected squares of
  /// its gaps to `squares`, and takes the prior's part from `unexplained`.
  bool regress_with_gaps(Index j, const Matrix<T>& point, T& squares, T& unexplained) {
    const auto gaps = static_cast<T>(gaps_[j]);
    const T noise = point(j, count_ + 1) * point(j, count_ + 1);
    T variance = noise;
    for (Index k = 1; k <= count_; ++k) {
      variance += point(j, k) * point(j, k);
    }
    const T precision = static_cast<T>(count_) * gaps / rows_ / variance;
    for (Index i = 0; i < block_.size(); ++i) {
      block_(i) = moments_(i) - lost_(i, j);
    }
    for (Index k = 0; k <= count_; ++k) {
      block_(k, k) += k > 0 ? precision * noise : 0;
      line_(k) = cross_(j, k);
    }
    if (!cholesky_in_place(block_, 0)) {
      return false;
    }
    cholesky_solve_in_place(block_, line_.data());
    squares += gaps * noise;
    for (Index k = 0; k <= count_; ++k) {
      lines_(j, k) = line_(k);
      squares += line_(k) * sum_of_products(&lost_(k * (count_ + 1), j), line_.data(), count_ + 1);
    }
    for (Index k = 1; k <= count_; ++k) {
      unexplained -= precision * noise * line_(k) * line_(k);
      subtract_multiple(-precision * line_(k), &line_(1), &prior_(0, k - 1), count_);
    }
    return true;
  }

  /// The parameter expansion of Liu, Rubin and Wu (1998): the loadings take over the factors'
  /// covariance, which plain EM would hand to them over thousands of steps.
  bool standardize_factors(Matrix<T>& point) {
    for (Index j = 0; j < count_; ++j) {
      prior_(j, j) += rows_;
      for (Index i = j; i < count_; ++i) {
        small_(i, j) = moments_(i + 1, j + 1) - (moments_(i + 1, 0) * moments_(j + 1, 0) / rows_);
      }
    }
    if (!cholesky_in_place(small_, 0) || !cholesky_in_place(prior_, 0)) {
      return false;
    }
    clear_upper_triangle(small_);
    for (Index j = 0; j < count_; ++j) {
      solve_lower_in_place(prior_.data(), count_, count_, &small_(0, j));
    }
    std::fill_n(&point(0, 1), series_ * count_, T{0});
    add_product(1, lines_.rightCols(count_), small_, point.middleCols(1, count_));
    return true;
  }

  const Panel<T>& panel_;
  const Work<Matrix<T>>& transposed_;
  bool standardize_;
  Index count_;
  Index series_;
  T rows_;
  T observed_;
  T least_noise_ = 0;
  T noise_ = 0;
  std::vector<Index> gaps_;
  Vector<T> squares_;
  Vector<T> scales_;
  Work<Matrix<T>> factors_;  ///< rows x (1, f)
  // These three are series x (1, f).
  Matrix<T> weighted_;  ///< the point over each series' noise
  Matrix<T> cross_;     ///< the series' products with `factors_`
  Matrix<T> lines_;     ///< their regressions on them
  Matrix<T> moments_;
  // A column for each series with gaps: its term of the weighted Gram matrix, and their moments.
  Work<Matrix<T>> terms_;
  Work<Matrix<T>> lost_;
  Matrix<T> prior_;
  Matrix<T> block_;
  Matrix<T> inverse_;
  Matrix<T> small_;
  Vector<T> line_;
};

}  // namespace creditcycle::detail::pca
