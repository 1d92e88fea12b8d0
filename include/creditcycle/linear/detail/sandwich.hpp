#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/standard_errors.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/columns.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace creditcycle {

/// How the covariance of least-squares coefficients is estimated.
using OlsErrors = StandardErrors;

/// How `ols` estimates the covariance of its coefficients.
struct OlsOptions {
  /// Classical, or a sandwich that allows for a changing variance or also for autocorrelation.
  StandardErrors errors = StandardErrors::classical;
  /// The lags that Newey-West errors allow for; by default floor(4 (n / 100)^(2/9)).
  std::optional<Index> bandwidth{};
};

namespace detail {

inline void check_errors(const Check& check, const OlsOptions& options, Index rows) {
  check.between("errors", static_cast<Index>(options.errors), 0,
                static_cast<Index>(StandardErrors::newey_west));
  check.between("the bandwidth", options.bandwidth.value_or(0), 0, rows - 1);
}

/// A matrix whose Gram matrix is the sandwich covariance. Row t of `influence` is what row t's
/// error adds to the coefficients; `rows` of them count, and leave `freedom` degrees of freedom.
template <Real T>
Matrix<T> sandwich_root(const Matrix<T>& influence, const OlsOptions& options, Index rows,
                        Index freedom) {
  const auto n = static_cast<double>(rows);
  const bool serial = options.errors == StandardErrors::newey_west;
  // Sums over windows of L + 1 rows have the Bartlett weights in their cross products.
  const Index lags =
      serial ? options.bandwidth.value_or(static_cast<Index>(4 * std::pow(n / 100, 2.0 / 9))) : 0;
  const T scale = serial ? 1 / std::sqrt(static_cast<double>(lags + 1))
                         : std::sqrt(n / static_cast<double>(freedom));
  Matrix<T> sums(influence.rows() + lags, influence.cols());
  std::fill_n(sums.data(), sums.size(), T{0});
  for (Index j = 0; j < sums.cols(); ++j) {
    for (Index lag = 0; lag <= lags; ++lag) {
      subtract_multiple(-scale, &influence(0, j), &sums(lag, j), influence.rows());
    }
  }
  return sums;
}

CREDITCYCLE_INSTANCE(Matrix<double> sandwich_root(const Matrix<double>&, const OlsOptions&, Index,
                                                  Index));

/// Options that so far hold "errors" and "bandwidth".
inline Record errors_record(const OlsOptions& options) {
  return Record::fields()
      .set("errors", Record::choice(options.errors, standard_error_names))
      .set("bandwidth", options.bandwidth);
}

inline OlsOptions read_errors(const RecordView& options) {
  OlsOptions read{.errors = options["errors"].choice<StandardErrors>(standard_error_names)};
  if (!options["bandwidth"].is_null()) {
    read.bandwidth = options["bandwidth"].integer(0);
  }
  return read;
}

}  // namespace detail
}  // namespace creditcycle
