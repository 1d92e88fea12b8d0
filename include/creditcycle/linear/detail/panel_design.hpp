#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/binomial_algebra.hpp>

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

  void add(const Vector<T>& values, const Matrix<T>& cell_patterns) {
    append(series, values.data(), values.size(), 1);
    append(patterns, cell_patterns.data(), cell_patterns.rows(), cell_patterns.cols());
    source.resize(size(), series.cols() - 1);
  }

  /// Each cell's total coefficient on each series. Entries beyond `size()` are not read.
  [[nodiscard]] Matrix<T> by_cell(const Vector<T>& coefficients) const {
    Matrix<T> totals = Matrix<T>::Zero(patterns.rows(), series.cols());
    for (Index p = 0; p < size(); ++p) {
      add_scaled(coefficients(p), column(patterns, p), column(totals, source[p]));
    }
    return totals;
  }

  /// Adds X b to `signal`, periods x cells.
  void add_signal(const Vector<T>& coefficients, Matrix<T>& signal) const {
    const Matrix<T> totals = by_cell(coefficients);
    for (Index j = 0; j < signal.cols(); ++j) {
      for (Index s = 0; s < series.cols(); ++s) {
        add_scaled(totals(j, s), column(series, s), column(signal, j));
      }
    }
  }

  /// X' values.
  [[nodiscard]] Vector<T> project(const Matrix<T>& values) const {
    Vector<T> result(size());
    const Matrix<T> sums = cross_product(values, series);
    for (Index p = 0; p < size(); ++p) {
      result(p) = dot(column(patterns, p), column(sums, source[p]));
    }
    return result;
  }

  /// X' diag(weights) X.
  [[nodiscard]] Matrix<T> gram(const Matrix<T>& weights) const {
    Matrix<T> result(size(), size());
    Matrix<T> sums;
    for (Index p = 0; p < size(); ++p) {
      if (p == 0 || source[p] != source[p - 1]) {
        sums =
            cross_product(weights, times_column(series, source[p] + 1, column(series, source[p])));
      }
      const Matrix<T> own = times_column(sums, sums.cols(), column(patterns, p));
      for (Index q = 0; q <= p; ++q) {
        result(p, q) = result(q, p) = dot(column(patterns, q), column(own, source[q]));
      }
    }
    return result;
  }

  /// Periods x coefficients: each period's sum over cells of weight x loading x regressor.
  [[nodiscard]] Matrix<T> cross(const Matrix<T>& weights, const Vector<T>& loadings) const {
    const Matrix<T> sums = product(weights, times_column(patterns, size(), column(loadings)));
    Matrix<T> result = Matrix<T>::Zero(weights.rows(), size());
    for (Index p = 0; p < size(); ++p) {
      add_products(1, column(sums, p), column(series, source[p]), column(result, p));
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
  static Matrix<T> times_column(const Matrix<T>& matrix, Index count, std::span<const T> factor) {
    Matrix<T> result = Matrix<T>::Zero(matrix.rows(), count);
    for (Index j = 0; j < count; ++j) {
      add_products(1, column(matrix, j), factor, column(result, j));
    }
    return result;
  }
};

/// 1 where there are obligors, else 0.
template <Real T>
Matrix<T> observed(Matrix<T> obligors) {
  for (Index i = 0; i < obligors.size(); ++i) {
    obligors(i) = obligors(i) > 0 ? 1 : 0;
  }
  return obligors;
}

/// Given X'X, marks the columns of X that those before them already span.
template <Real T>
std::vector<bool> redundant_columns(Matrix<T> gram) {
  const Index size = gram.rows();
  Vector<T> squares(size);
  for (Index j = 0; j < size; ++j) {
    squares(j) = gram(j, j);
  }
  std::vector<bool> redundant(size);
  for (Index j = 0; j < size; ++j) {
    redundant[j] = gram(j, j) <= 1e-11 * squares(j);
    for (Index k = j + 1; k < size && !redundant[j]; ++k) {
      add_scaled(-gram(k, j) / gram(j, j), column(gram, j).subspan(k), column(gram, k).subspan(k));
    }
  }
  return redundant;
}

/// Refuses a design that the observed entries, those with obligors, cannot identify.
template <Real T>
void check_identified(const Check& check, const PanelDesign<T>& design, const Matrix<T>& obligors,
                      std::span<const std::string> names) {
  const std::vector<bool> redundant = redundant_columns(design.gram(observed(obligors)));
  for (Index p = 0; p < design.size(); ++p) {
    if (redundant[p]) {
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
  for (const T value : column(values)) {
    mean += value / static_cast<T>(count);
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
  for (T& value : column(values)) {
    value -= centre;
  }
  const T largest = largest_magnitude(column(values));
  if (largest <= 1e-13 * std::abs(centre)) {
    return {Vector<T>::Zero(values.size()), centre, 1};
  }
  values /= largest;
  const T spread = std::sqrt(dot(column(values), column(values)) / count);
  values /= spread;
  return {std::move(values), centre, largest * spread};
}

}  // namespace creditcycle::detail::binomial
