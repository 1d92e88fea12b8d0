#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/satellite/detail/cross_products.hpp>
#include <creditcycle/satellite/detail/error_filter.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail::satellite {

/// The errors overlap, so each counts as less than one observation.
struct Overlap {
  Overlap(Index horizons, Index per_year)
      : share(1 / static_cast<double>(horizons)),
        worth(share / (std::max)(static_cast<double>(per_year) / priors::errors_a_year,
                                 priors::least_overlap)) {}

  /// What an error counts as if each period is to count once.
  double share;
  /// Its share of an independent observation.
  double worth;
};

template <Pack P>
WorkArray<P> zero_triangle(Index size) {
  WorkArray<P> triangle(packed_index(size, 0));
  for (P& entry : triangle) {
    entry = P{};
  }
  return triangle;
}

/// The errors of `ErrorFilter` for one irregular variance.
template <Real T>
class Errors {
 public:
  using P = Lanes<T>;

  Errors(ErrorFilter<P>& filter, const WorkMatrix& series, Overlap overlap, double irregular)
      : noise_(filter.noise()),
        overlap_(overlap),
        values_(whole_lanes(series.cols() * filter.horizons()), series.rows()) {
    noise_.irregular_variance = irregular;
    filter.run(P(irregular), [this](const typename ErrorFilter<P>::Block& block) {
      for (Index i = 0; i < values_.cols(); ++i) {
        const double* const lanes = block.values + (i * ErrorFilter<P>::block_stride);
        double* const own = column(i) + count_;
        for (Index e = 0; e < block.count; ++e) {
          own[e] = lanes[e * P::size];
        }
      }
      count_ += block.count;
    });
    for (Index i = 0; i < values_.cols(); ++i) {
      std::fill(column(i) + count_, column(i) + whole_lanes(count_), 0.0);
    }
  }

  [[nodiscard]] const SatelliteNoise& noise() const { return noise_; }
  [[nodiscard]] Overlap overlap() const { return overlap_; }
  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] double observations() const { return overlap_.worth * static_cast<double>(count_); }

  void scale(const Vector<T>& factors) {
    for (Index i = 0; i < values_.cols(); ++i) {
      multiply_by(factors(i), column(i), count_);
    }
  }

  /// The lower triangle of the series' cross products.
  [[nodiscard]] Matrix<T> gram() const { return gram_of(values_); }
  /// The same with a weight on each error.
  [[nodiscard]] Matrix<T> gram(const WorkVector& weights) const {
    WorkMatrix weighted(whole_lanes(count_), values_.cols());
    for (Index e = 0; e < count_; e += P::size) {
      const P root = sqrt(P::load(weights.data() + e));
      for (Index i = 0; i < values_.cols(); ++i) {
        (root * P::load(column(i) + e)).store(weighted.data() + (i * weighted.rows()) + e);
      }
    }
    return gram_of(weighted);
  }

  /// Room for a value of each error, and for the zeros that fill the last lanes.
  [[nodiscard]] WorkVector room() const { return WorkVector(whole_lanes(count_)); }

  /// Sets `squares` to those of what the coefficients leave of the rate's errors.
  void square_residuals(const Vector<T>& coefficients, WorkVector& squares) const {
    for (Index e = 0; e < count_; e += P::size) {
      P rest = P::load(column(coefficients.size()) + e);
      for (Index i = 0; i < coefficients.size(); ++i) {
        rest -= coefficients.data()[i] * P::load(column(i) + e);
      }
      (rest * rest).store(squares.data() + e);
    }
  }

 private:
  static Index whole_lanes(Index count) { return (count + P::size - 1) / P::size * P::size; }
  [[nodiscard]] double* column(Index i) { return values_.data() + (i * values_.rows()); }
  [[nodiscard]] const double* column(Index i) const {
    return values_.data() + (i * values_.rows());
  }

  [[nodiscard]] Matrix<T> gram_of(const WorkMatrix& columns) const {
    const Index size = columns.cols();
    WorkArray<P> sums = zero_triangle<P>(size);
    add_cross_products(columns.data(), size, columns.rows(), whole_lanes(count_), sums.data());
    Matrix<T> result = Matrix<T>::Zero(size, size);
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j <= i; ++j) {
        result(i, j) = overlap_.worth * sums[packed_index(i, j)].sum();
      }
    }
    return result;
  }

  SatelliteNoise noise_;
  Overlap overlap_;
  /// A column for each series. The last is the rate's.
  WorkMatrix values_;
  Index count_ = 0;
};

}  // namespace creditcycle::detail::satellite
