#pragma once

// What the linear fits of one series and of a system have in common.

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/matching.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail {

/// A search for lags needs this many rows for each coefficient of an equation. With fewer, a lag
/// that means nothing gains over 1.5 times what the criteria allow for, and the longest tends to
/// win.
inline constexpr Index rows_per_searched_coefficient = 3;

/// The next longest lag to try when one cannot be fitted: one less, or from 16 on an eighth less.
inline Index shorter_lag(Index lags) { return lags - (lags < 16 ? 1 : lags / 8); }

/// The names that parameters carry: the user's, and none that the sample made up.
inline std::vector<std::string> given_names(const std::vector<std::string>& names, bool given) {
  return given ? names : std::vector<std::string>();
}

/// Refuses parameters that were estimated for other columns, or for another order of them.
inline void check_same_names(const Check& check, const std::string& what,
                             const std::vector<std::string>& of_parameters,
                             const std::vector<std::string>& of_sample) {
  if (!of_parameters.empty() && !of_sample.empty() && of_parameters != of_sample) {
    check.fail("the sample's " + what + " are " + quoted_names(of_sample) +
               "; the parameters are for " + quoted_names(of_parameters) + ", in that order");
  }
}

inline void note_given_parameters(Summary& summary, bool parameter_uncertainty) {
  summary.notes.emplace_back("The parameters were given, so they have no standard errors.");
  if (parameter_uncertainty) {
    summary.warnings.emplace_back("The bands take the given parameters as known.");
  }
}

inline constexpr std::string_view uncertainty_note =
    "The bands allow for the error of the estimates, and are Student's t.";

/// Standard errors, which are NaN where parameters were given and never negative.
inline void check_stored_errors(const RecordView& field, const Matrix<double>& errors) {
  for (Index i = 0; i < errors.size(); ++i) {
    field.require(std::isnan(errors(i)) || errors(i) >= 0, "must hold no negative spread");
  }
}

/// A covariance, which is NaN where parameters were given.
template <Real T>
Matrix<T> read_covariance(const RecordView& field, Index size) {
  Matrix<T> covariance = field.matrix(size, size, RecordView::Values::any);
  check_stored_errors(field, covariance.diagonal());
  return covariance;
}

/// sum += factor x. Each operand is a plain `Scalar`, as Eigen's `AutoDiffScalar` needs where one
/// of them carries no derivatives yet.
template <Number Scalar>
void add_multiple(Scalar& sum, double factor, const Scalar& x) {
  const auto product = static_cast<Scalar>(static_cast<Scalar>(factor) * x);
  sum = static_cast<Scalar>(sum + product);
}

/// Checks the drivers of `mean_path`.
template <Number Scalar>
void check_path_drivers(const Check& check, const Matrix<Scalar>& drivers, Index count) {
  check.horizon(drivers.rows());
  check.equal("the number of drivers", drivers.cols(), count);
  check.finite("the drivers", drivers.unaryExpr([](const Scalar& x) { return value_of(x); }));
}

template <Number Scalar>
void check_path_finite(const Check& check, const Matrix<Scalar>& path) {
  for (Index i = 0; i < path.size(); ++i) {
    check.that(std::isfinite(value_of(path(i))), "the forecast overflows; shorten the horizon");
  }
}

}  // namespace creditcycle::detail
