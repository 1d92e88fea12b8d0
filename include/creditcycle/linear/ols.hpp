#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/design.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <cmath>
#include <numbers>
#include <span>
#include <string>
#include <utility>

namespace creditcycle {

struct OlsResult {
  Vector<> coefficients{};
  Vector<> standard_errors{};
  Matrix<> covariance{};
  Vector<> residuals{};
  /// s = sqrt(SSR / (n - k)).
  double residual_deviation = 0;
  /// Gaussian, at the variance SSR / n. Infinite if every residual is 0.
  double log_likelihood = 0;
};

namespace detail {

/// The Gaussian log-likelihood of `rows` residuals whose Euclidean length is `misfit`.
inline double least_squares_likelihood(double misfit, Index rows) {
  const auto n = static_cast<double>(rows);
  return -n * (std::log(misfit) + (0.5 * (1 + std::log(2 * std::numbers::pi / n))));
}

/// A matrix whose Gram matrix is the covariance. Nothing is squared, so no scale overflows.
template <Real T>
Matrix<T> covariance_root(const Qr<T>& qr, const OlsResult& fit, const OlsOptions& options) {
  const Index n = qr.packed.rows();
  const Index k = qr.rank();
  if (options.errors == StandardErrors::classical) {
    return solve_upper<T>(qr.packed, Matrix<T>::Identity(k, k) * fit.residual_deviation)
        .transpose();
  }
  return sandwich_root<T>(
      solve_upper<T>(qr.packed, (fit.residuals.asDiagonal() * q_factor(qr)).transpose())
          .transpose(),
      options, n, n - k);
}

template <Real T>
OlsResult least_squares(const Check& check, const Matrix<T>& x, const Vector<T>& y,
                        std::span<const std::string> names, const OlsOptions& options) {
  const Index n = x.rows();
  const Index k = x.cols();
  check.that(k > 0, "there are no regressors; at least one is needed");
  check.equal("the length of y", y.size(), n);
  check.rows(n, k + 1);
  check_errors(check, options, n);
  check.finite("x", x, names);
  check.finite("y", y);

  const Qr<T> qr = full_rank_qr(check, x, names);
  OlsResult fit{.coefficients = solve<T>(qr, y), .residuals = residuals<T>(qr, y)};
  const double misfit = length(fit.residuals.data(), n);
  fit.residual_deviation = misfit / std::sqrt(static_cast<double>(n - k));
  fit.log_likelihood = least_squares_likelihood(misfit, n);
  const Matrix<T> root = covariance_root(qr, fit, options);
  fit.covariance = root.transpose().lazyProduct(root);
  fit.standard_errors.resize(k);
  for (Index j = 0; j < k; ++j) {
    fit.standard_errors(j) = length(&root(0, j), root.rows());
  }
  check.that(fit.coefficients.allFinite() && fit.standard_errors.allFinite(),
             "the coefficients overflow; rescale the data");
  return fit;
}

CREDITCYCLE_INSTANCE(OlsResult least_squares(const Check&, const Matrix<double>&,
                                             const Vector<double>&, std::span<const std::string>,
                                             const OlsOptions&));

}  // namespace detail

/// Least squares of `y` on the columns of `x`, by QR. No intercept is added. Throws `InputError` on
/// a value that is not finite, a redundant column, or no more rows than columns.
template <Dense Regressors, NumberSeries Response>
OlsResult ols(const Regressors& x, const Response& y, const OlsOptions& options = {}) {
  return detail::least_squares<double>(detail::Check("ols"), detail::to_matrix(x),
                                       detail::to_vector(y), {}, options);
}

}  // namespace creditcycle
