#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <cmath>
#include <span>
#include <string>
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
    series.conservativeResize(values.size(), series.cols() + 1);
    series.col(series.cols() - 1) = values;
    patterns.conservativeResize(cell_patterns.rows(), size() + cell_patterns.cols());
    patterns.rightCols(cell_patterns.cols()) = cell_patterns;
    source.resize(size(), series.cols() - 1);
  }

  /// Each cell's total coefficient on each series.
  [[nodiscard]] Matrix<T> by_cell(const Vector<T>& coefficients) const {
    Matrix<T> totals = Matrix<T>::Zero(patterns.rows(), series.cols());
    for (Index p = 0; p < size(); ++p) {
      totals.col(source[p]) += coefficients(p) * patterns.col(p);
    }
    return totals;
  }

  /// Adds X b to `signal`, periods x cells.
  void add_signal(const Vector<T>& coefficients, Matrix<T>& signal) const {
    const Matrix<T> totals = by_cell(coefficients);
    for (Index j = 0; j < signal.cols(); ++j) {
      for (Index s = 0; s < series.cols(); ++s) {
        signal.col(j) += totals(j, s) * series.col(s);
      }
    }
  }

  /// X' values.
  [[nodiscard]] Vector<T> project(const Matrix<T>& values) const {
    Vector<T> result(size());
    Vector<T> sums;
    for (Index p = 0; p < size(); ++p) {
      if (p == 0 || source[p] != source[p - 1]) {
        sums.noalias() = values.transpose() * series.col(source[p]);
      }
      result(p) = patterns.col(p).dot(sums);
    }
    return result;
  }

  /// X' diag(weights) X.
  [[nodiscard]] Matrix<T> gram(const Matrix<T>& weights) const {
    Matrix<T> result(size(), size());
    Matrix<T> sums(weights.cols(), series.cols());
    Vector<T> product;
    for (Index p = 0; p < size(); ++p) {
      const bool new_series = p == 0 || source[p] != source[p - 1];
      for (Index s = 0; new_series && s <= source[p]; ++s) {
        product = series.col(s).cwiseProduct(series.col(source[p]));
        sums.col(s).noalias() = weights.transpose() * product;
      }
      for (Index q = 0; q <= p; ++q) {
        result(p, q) = result(q, p) =
            patterns.col(p).cwiseProduct(patterns.col(q)).dot(sums.col(source[q]));
      }
    }
    return result;
  }

  /// Periods x coefficients: each period's sum over cells of weight x loading x regressor.
  [[nodiscard]] Matrix<T> cross(const Matrix<T>& weights, const Vector<T>& loadings) const {
    Matrix<T> result = Matrix<T>::Zero(weights.rows(), size());
    for (Index p = 0; p < size(); ++p) {
      for (Index j = 0; j < weights.cols(); ++j) {
        if (patterns(j, p) != 0) {
          result.col(p) += (patterns(j, p) * loadings(j)) * weights.col(j);
        }
      }
      result.col(p).array() *= series.col(source[p]).array();
    }
    return result;
  }
};

/// Given X'X, marks the columns of X that those before them already span.
template <Real T>
std::vector<bool> redundant_columns(Matrix<T> gram) {
  const Index size = gram.rows();
  const Vector<T> squares = gram.diagonal();
  std::vector<bool> redundant(size);
  for (Index j = 0; j < size; ++j) {
    redundant[j] = gram(j, j) <= 1e-11 * squares(j);
    for (Index k = j + 1; k < size && !redundant[j]; ++k) {
      gram.col(k).tail(size - k) -= (gram(k, j) / gram(j, j)) * gram.col(j).tail(size - k);
    }
  }
  return redundant;
}

/// Refuses a design that the observed entries, those with obligors, cannot identify.
template <Real T>
void check_identified(const Check& check, const PanelDesign<T>& design, const Matrix<T>& obligors,
                      std::span<const std::string> names) {
  const std::vector<bool> redundant = redundant_columns(design.gram(obligors.cwiseSign()));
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

/// A series with unit mean square. One that is constant to rounding, once centred, becomes zero.
template <Real T>
Standardized<T> standardized(const Vector<T>& values, bool centred) {
  const auto count = static_cast<T>(values.size());
  const T centre = centred ? (values / count).sum() : 0;
  const Vector<T> deviations = values.array() - centre;
  const T largest = deviations.cwiseAbs().maxCoeff();
  if (largest <= 1e-13 * std::abs(centre)) {
    return {Vector<T>::Zero(values.size()), centre, 1};
  }
  const T scale = largest * std::sqrt((deviations / largest).squaredNorm() / count);
  return {deviations / scale, centre, scale};
}

}  // namespace creditcycle::detail::binomial
