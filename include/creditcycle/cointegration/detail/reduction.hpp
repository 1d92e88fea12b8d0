#pragma once

// From the data to a triangle and its singular values, which hold all that the likelihood needs.

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/svd.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <span>
#include <string>
#include <string_view>

namespace creditcycle::detail::cointegration {

/// The share of a column's length that rounding alone could leave.
inline constexpr double rounding_share = 1e-12;

/// The length of each column. Throws `InputError` for one that is not finite, is constant, or is so
/// large or small that its variance would leave the range of `double`.
template <Real T>
Vector<T> checked_lengths(const Check& check, std::string_view what,
                          const typename Sample<T>::View& values,
                          std::span<const std::string> names) {
  Vector<T> lengths(values.cols());
  for (Index j = 0; j < values.cols(); ++j) {
    const T* first = column_of(values, j);
    const T* last = first + values.rows();
    lengths(j) = std::sqrt(sum_of_products(first, first, values.rows()));
    const bool constant = std::adjacent_find(first, last, std::not_equal_to<T>()) == last;
    const bool in_range = lengths(j) > 1e-100 && lengths(j) < 1e100;
    if (constant || !in_range) {
      check.finite(what, values, names);
      check.fail(Check::column(j, names) + " of " + std::string(what) +
                 (constant ? " is constant; it must vary"
                           : " is too large or small; its length must be 1e-100 to 1e100"));
    }
  }
  return lengths;
}

/// The R of the QR decomposition of all the design's columns. Throws `InputError` on too few rows,
/// a value that is not finite, a redundant regressor or an equation without error.
template <Real T>
Matrix<T> factorize(const Check& check, const Design& design, const Sample<T>& sample) {
  check.rows(sample.size(), design.order + design.columns());
  const Vector<T> lengths =
      checked_lengths<T>(check, "the targets", sample.targets(), sample.target_names());
  checked_lengths<T>(check, "the drivers", sample.drivers(), sample.driver_names());
  Matrix<T> factor = triangular_factor<T>(
      sample.size() - design.order, design.columns(),
      [&](Index first, RowBlock<T> block) { fill_rows(design, sample, first, block); });
  for (Index j = 0; j < design.columns(); ++j) {
    const Term& term = design.terms[j];
    // A change carries the rounding of its levels.
    const T length = term.endogenous() ? lengths(term.index) : column_length(factor, j);
    if (factor(j, j) <= rounding_share * length) {
      check.fail("column '" + term_name(term, sample) +
                 (j < design.regressors()
                      ? "' of the regressors is a combination of the columns before it, as in a "
                        "perfect fit or a duplicate; each must add something new"
                      : "' is a perfect fit of the regressors and the targets before it; each "
                        "equation must have an error of its own"));
    }
  }
  return factor;
}

/// With the triangle's last blocks [R11 R12; 0 R22] for the long run and the responses, the SVD of
/// R12 R22^-1. A singular value s is the cotangent of a canonical angle, so Johansen's eigenvalue
/// is s^2 / (1 + s^2), and 1 less the eigenvalue keeps its digits however near 1 that is.
template <Real T>
Svd<T> canonical_angles(const Matrix<T>& factor, Index long_run, Index targets) {
  const Index responses = factor.cols() - targets;
  return svd(divide_by_upper(submatrix(factor, responses - long_run, responses, long_run, targets),
                             factor));
}

/// -T log(1 - eigenvalue): twice the log-likelihood that one more relation gains.
inline double relation_gain(double cotangent, Index rows) {
  return static_cast<double>(rows) * std::log1p(cotangent * cotangent);
}

template <Real T>
double trace_statistic(const Vector<T>& cotangents, Index rank, Index rows) {
  double sum = 0;
  for (Index k = rank; k < cotangents.size(); ++k) {
    sum += relation_gain(cotangents(k), rows);
  }
  return sum;
}

/// log det(U'U), for the trailing `size` x `size` block U of a triangle.
template <Real T>
double log_determinant(const Matrix<T>& upper, Index size) {
  double sum = 0;
  for (Index k = upper.cols() - size; k < upper.cols(); ++k) {
    sum += 2 * std::log(upper(k, k));
  }
  return sum;
}

/// The Gaussian log-likelihood at its maximum, where the residuals' cross-products are U'U.
template <Real T>
double concentrated_likelihood(const Matrix<T>& upper, Index targets, Index rows) {
  const auto n = static_cast<double>(rows);
  const double constant = std::log(2 * std::numbers::pi * std::numbers::e / n);
  return -n / 2 * ((static_cast<double>(targets) * constant) + log_determinant(upper, targets));
}

CREDITCYCLE_INSTANCE(Matrix<double> factorize(const Check&, const Design&, const Sample<double>&));
CREDITCYCLE_INSTANCE(Svd<double> canonical_angles(const Matrix<double>&, Index, Index));

}  // namespace creditcycle::detail::cointegration
