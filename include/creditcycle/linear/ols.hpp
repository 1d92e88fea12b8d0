#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/design.hpp>
#include <creditcycle/linear/detail/least_squares.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>
#include <creditcycle/numeric/products.hpp>

#include <cmath>

namespace creditcycle {

/// What `ols` finds for n rows and k regressors.
struct OlsResult {
  /// One for each column of x, in its order.
  Vector<> coefficients{};
  /// Of the coefficients, of the kind that the options ask for.
  Vector<> standard_errors{};
  /// Of the coefficients, k x k, and of that same kind.
  Matrix<> covariance{};
  /// y less x times the coefficients.
  Vector<> residuals{};
  /// s = sqrt(SSR / (n - k)).
  double residual_deviation = 0;
  /// Gaussian, at the variance SSR / n. Infinite if every residual is 0.
  double log_likelihood = 0;
};

namespace detail {

/// Throws `InputError` on too few rows, a bad option or a redundant regressor.
template <Real T>
LeastSquares<T> checked_least_squares(const Check& check, const BorrowedDesign<T>& design,
                                      const OlsOptions& options) {
  check.that(design.size() > 0, "there are no regressors; at least one is needed");
  check.rows(design.rows, design.size() + 1);
  check_errors(check, options, design.rows);
  LeastSquares<T> solved(design);
  if (const Index j = solved.redundant(); j < design.size()) {
    refuse_redundant(check, j, is_constant(design.x[j], design.rows), design.names);
  }
  return solved;
}

/// All of the result but its residuals, for a regression on `rows` rows.
template <Real T>
OlsResult estimates_of(const Check& check, const LeastSquares<T>& solved, Index rows,
                       const OlsOptions& options) {
  OlsResult fit{.coefficients = solved.coefficients()};
  const Index k = fit.coefficients.size();
  const double misfit = solved.misfit(k);
  fit.residual_deviation = misfit / std::sqrt(static_cast<double>(rows - k));
  fit.log_likelihood = least_squares_likelihood(misfit, rows);
  const Matrix<T> root = options.errors == StandardErrors::classical
                             ? solved.classical_root(fit.residual_deviation)
                             : sandwich_root<T>(solved.influence(), options, rows, rows - k);
  fit.covariance = gram_of(root);
  fit.standard_errors.resize(k);
  for (Index j = 0; j < k; ++j) {
    fit.standard_errors(j) = length(&root(0, j), root.rows());
    check.that(std::isfinite(fit.coefficients(j)) && std::isfinite(fit.standard_errors(j)),
               "the coefficients overflow; rescale the data");
  }
  return fit;
}

template <Real T>
OlsResult least_squares(const Matrix<T>& x, const Vector<T>& y, const OlsOptions& options) {
  constexpr Check check("ols");
  check.equal("the length of y", y.size(), x.rows());
  check.finite("x", x);
  check.finite("y", y);
  BorrowedDesign<T> design{.rows = x.rows(), .y = y.data()};
  for (Index j = 0; j < x.cols(); ++j) {
    design.x.push_back(x.data() + (j * x.rows()));
  }
  const LeastSquares<T> solved = checked_least_squares(check, design, options);
  OlsResult fit = estimates_of(check, solved, design.rows, options);
  fit.residuals = solved.residuals();
  return fit;
}

CREDITCYCLE_INSTANCE(OlsResult least_squares(const Matrix<double>&, const Vector<double>&,
                                             const OlsOptions&));

}  // namespace detail

/// Least squares of `y` on the columns of `x`, by QR. No intercept is added. Throws `InputError` on
/// a value that is not finite, a redundant column, or no more rows than columns.
template <Dense Regressors, NumberSeries Response>
OlsResult ols(const Regressors& x, const Response& y, const OlsOptions& options = {}) {
  return detail::least_squares<double>(detail::to_matrix(x), detail::to_vector(y), options);
}

}  // namespace creditcycle
