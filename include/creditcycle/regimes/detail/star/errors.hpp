// The standard errors of an optimum, and the reasons to doubt it.
#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/regimes/detail/errors_note.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/detail/star/profile.hpp>
#include <creditcycle/regimes/detail/star/result.hpp>
#include <creditcycle/regimes/detail/star/search.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

namespace creditcycle::detail::star {

/// From the Jacobian J of the fitted values: s^2 (J'J)^-1, or a sandwich. The penalty adds a row to
/// J for each regressor. The errors of log gamma and the threshold come last, in standardised
/// units. A parameter whose column adds nothing gets NaN.
template <Real T>
void set_errors(const Data<T>& data, Profile<T>& profile, Estimate<T>& fit) {
  const Index rows = data.basis.rows();
  const Index k = data.basis.cols();
  const Index size = (2 * k) + 2;
  const Index penalized = profile.penalty() > 0 ? k : 0;
  const Vector<T> weights = profile.weights();
  Matrix<T> jacobian = Matrix<T>::Zero(rows + penalized, size);
  for (Index j = 0; j < k; ++j) {
    jacobian.col(k + j).head(rows) = data.basis.col(j).cwiseProduct(weights);
    jacobian.col(j).head(rows) = data.basis.col(j) - jacobian.col(k + j).head(rows);
  }
  for (Index j = 0; j < penalized; ++j) {
    jacobian(rows + j, j) = std::sqrt(profile.penalty());
    jacobian(rows + j, k + j) = -jacobian(rows + j, j);
  }
  jacobian.topRightCorner(rows, 2) = profile.tangents();
  const Qr<T> qr = decompose_qr(std::move(jacobian), 1e-9);

  // The covariance is root root'.
  Matrix<T> root =
      for_all_columns(qr, solve_upper<T>(qr.packed, Matrix<T>::Identity(qr.rank(), qr.rank())));
  for (const Index first : {Index{0}, k}) {
    root.middleRows(first, k) =
        data.residual_length * solve_upper<T>(data.qr.packed, root.middleRows(first, k));
  }
  Matrix<T> columns = root.transpose() * (profile.residuals().norm() / std::sqrt(T(rows - size)));
  if (fit.settings.sandwich.errors != StandardErrors::classical) {
    columns = q_factor(qr).topRows(rows).lazyProduct(root.transpose());
    columns.array().colwise() *= profile.residuals().array();
    columns = sandwich_root(columns, fit.settings.sandwich, rows, rows - size);
  }
  fit.errors.resize(size);
  for (Index j = 0; j < size; ++j) {
    fit.errors(j) = length(&columns(0, j), columns.rows());
  }
  for (const Index j : qr.dependent) {
    fit.errors(j) = missing<T>;
    columns.col(j).setConstant(missing<T>);
  }
  fit.covariance = columns.leftCols(2 * k).transpose().lazyProduct(columns.leftCols(2 * k));
  note_robust_errors(fit.settings.sandwich.errors, fit.notes);
}

template <Real T>
void warn_of_doubts(const Optimum& optimum, const Box& box, bool full_rank, Estimate<T>& fit) {
  const auto on_bound = [&](int p) {
    return optimum.point[p] <= box.lower[p] || optimum.point[p] >= box.upper[p];
  };
  for (int p = 0; p < 2; ++p) {
    if (on_bound(p)) {
      fit.warnings.push_back(std::string(p == 0 ? "gamma" : "the threshold") + " is on its " +
                             (optimum.point[p] <= box.lower[p] ? "lower" : "upper") +
                             " bound, so the standard errors are only a guide");
    }
  }
  const std::string unidentified = "the transition is not identified: ";
  const Index k = fit.equation.coefficients.rows();
  const auto rows = static_cast<T>(fit.weights.size());
  if (!full_rank || !fit.errors.allFinite()) {
    fit.warnings.push_back(unidentified +
                           "the data do not determine every parameter, and those have no "
                           "standard error or are common to both regimes");
  } else if (fit.linearity_p_value.value_or(0) > 0.05) {
    fit.warnings.push_back(unidentified + "linearity is not rejected at 5%");
  } else if (-rows * std::log(optimum.ssr) < static_cast<T>(k + 2) * std::log(rows)) {
    // The linear model's sum of squares is the unit.
    fit.warnings.push_back(unidentified + "BIC prefers the linear model");
  } else if (fit.errors(2 * k) > fit.equation.gamma) {
    fit.warnings.push_back(unidentified + "the standard error of gamma exceeds its estimate");
  }
  const T upper_rows = fit.weights.sum();
  if ((std::min)(upper_rows, rows - upper_rows) < 2 * static_cast<T>(k)) {
    fit.warnings.emplace_back("a regime has fewer than two rows for each of its coefficients");
    fit.forecast_warnings.push_back(fit.warnings.back());
  }
  if (!optimum.converged) {
    fit.status = Status::not_converged;
    fit.warnings.emplace_back("the search stopped at max_iterations");
  }
}

}  // namespace creditcycle::detail::star
