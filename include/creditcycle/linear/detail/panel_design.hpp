#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/binomial_counts.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/numeric/thin_products.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::binomial {

/// Regressors over periods and cells that are each a time series times a pattern of cells. Products
/// with it cost a pass over the panel for each series, not for each coefficient. An ordinary
/// design matrix is the case of one cell.
template <Real T>
struct PanelDesign {
  Matrix<T> series;           ///< periods x series
  Matrix<T> patterns;         ///< cells x coefficients
  std::vector<Index> source;  ///< the series of each coefficient

  [[nodiscard]] Index size() const { return patterns.cols(); }
  [[nodiscard]] Index cells() const { return patterns.rows(); }

  void add(const Vector<T>& values, const Matrix<T>& cell_patterns) {
    append(series, values.data(), values.size(), 1);
    append(patterns, cell_patterns.data(), cell_patterns.rows(), cell_patterns.cols());
    source.resize(size(), series.cols() - 1);
  }

  /// Each cell's total coefficient on each series. Entries beyond `size()` are not read.
  [[nodiscard]] Matrix<T> by_cell(const Vector<T>& coefficients) const {
    Matrix<T> totals = Matrix<T>::Zero(patterns.rows(), series.cols());
    for (Index p = 0; p < size(); ++p) {
      subtract_multiple(-coefficients(p), &patterns(0, p), &totals(0, source[p]), cells());
    }
    return totals;
  }

  /// Adds X b to `signal`, periods x cells.
  void add_signal(const Vector<T>& coefficients, Work<Matrix<T>>& signal) const {
    const Matrix<T> totals = by_cell(coefficients);
    add_product(1, series, totals.transpose(), signal);
  }

  /// X' values.
  [[nodiscard]] Vector<T> project(const Work<Matrix<T>>& values) const {
    Vector<T> result(size());
    const Matrix<T> sums = cross_product(values, series);
    for (Index p = 0; p < size(); ++p) {
      result(p) = sum_of_products(&patterns(0, p), &sums(0, source[p]), cells());
    }
    return result;
  }

  /// X' diag(weights) X.
  [[nodiscard]] Matrix<T> gram(const Work<Matrix<T>>& weights) const {
    Matrix<T> result(size(), size());
    Matrix<T> sums;
    for (Index p = 0; p < size(); ++p) {
      if (p == 0 || source[p] != source[p - 1]) {
        sums = cross_product(weights, times_column(series, source[p] + 1, &series(0, source[p])));
      }
      const Matrix<T> own = times_column(sums, sums.cols(), &patterns(0, p));
      for (Index q = 0; q <= p; ++q) {
        result(p, q) = result(q, p) = sum_of_products(&patterns(0, q), &own(0, source[q]), cells());
      }
    }
    return result;
  }

  /// Periods x coefficients: each period's sum over cells of weight x loading x regressor.
  [[nodiscard]] Matrix<T> cross(const Work<Matrix<T>>& weights, const Vector<T>& loadings) const {
    const Matrix<T> sums = product(weights, times_column(patterns, size(), loadings.data()));
    Matrix<T> result = Matrix<T>::Zero(weights.rows(), size());
    for (Index p = 0; p < size(); ++p) {
      add_products(T{1}, &sums(0, p), &series(0, source[p]), &result(0, p), result.rows());
    }
    return result;
  }

 private:
  static void append(Matrix<T>& matrix, const T* values, Index rows, Index columns) {
    Matrix<T> wider(rows, matrix.cols() + columns);
    std::copy_n(values, rows * columns, std::copy_n(matrix.data(), matrix.size(), wider.data()));
    matrix = std::move(wider);
  }

  /// The first `count` columns, each times `factor` entry by entry.
  static Matrix<T> times_column(const Matrix<T>& matrix, Index count, const T* factor) {
    Matrix<T> result = Matrix<T>::Zero(matrix.rows(), count);
    for (Index j = 0; j < count; ++j) {
      add_products(T{1}, &matrix(0, j), factor, &result(0, j), matrix.rows());
    }
    return result;
  }
};

/// Given X'X, its Cholesky factor. The diagonal is 0 for the columns of X that those before them
/// already span.
template <Real T>
Matrix<T> spanning_factor(Matrix<T> gram) {
  constexpr double spanned = 1e-11;  // the share of a column's squares that is left
  cholesky_in_place(gram, spanned);
  return gram;
}

/// The covariance J C J' of J x.
template <Real T>
Matrix<T> mapped_covariance(const Matrix<T>& jacobian, const Matrix<T>& covariance) {
  return product(product(jacobian, covariance), jacobian.transpose());
}

/// 0 for no values.
template <Real T>
T largest_magnitude(const Vector<T>& values) {
  return values.template lpNorm<Eigen::Infinity>();
}

/// Refuses a design that the observed entries, those with obligors, cannot identify.
template <Real T>
void check_identified(const Check& check, const PanelDesign<T>& design, const Counts<T>& counts,
                      std::span<const std::string> names) {
  const Matrix<T> factor = spanning_factor(design.gram(counts.observed()));
  for (Index p = 0; p < design.size(); ++p) {
    if (factor(p, p) == 0) {
      check.fail(Check::column(p, names) +
                 " is constant, or a combination of those before it, where there are obligors");
    }
  }
}

template <Real T>
struct Standardized {
  Vector<T> values;
  T centre;
  T scale;
};

/// The mean, unless a few far-out values pull it beyond a quartile; then that quartile. About such
/// a mean the other values would differ from a constant only in their last digits.
template <Real T>
T centre_of(Vector<T> values) {
  const Index count = values.size();
  T mean = 0;
  for (Index i = 0; i < count; ++i) {
    mean += values(i) / static_cast<T>(count);
  }
  const auto ranked = [&](Index rank) {
    std::nth_element(values.data(), values.data() + rank, values.data() + count);
    return values(rank);
  };
  const T low = ranked(count / 4);
  return std::clamp(mean, low, ranked(count - 1 - (count / 4)));
}

/// A series with unit mean square. One that is constant to rounding, once centred, becomes zero.
template <Real T>
Standardized<T> standardized(Vector<T> values, bool centred) {
  const auto count = static_cast<T>(values.size());
  const T centre = centred ? centre_of(values) : 0;
  for (Index i = 0; i < values.size(); ++i) {
    values(i) -= centre;
  }
  constexpr T rounding = 1e-13;
  const T largest = largest_magnitude(values);
  if (largest <= rounding * std::abs(centre)) {
    return {Vector<T>::Zero(values.size()), centre, 1};
  }
  values /= largest;
  const T spread = std::sqrt(values.dot(values) / count);
  values /= spread;
  return {std::move(values), centre, largest * spread};
}

}  // namespace creditcycle::detail::binomial
