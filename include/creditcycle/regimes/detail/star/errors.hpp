// The standard errors of an optimum, and the reasons to doubt it.
#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/householder.hpp>
#include <creditcycle/regimes/detail/errors_note.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/detail/star/profile.hpp>
#include <creditcycle/regimes/detail/star/result.hpp>
#include <creditcycle/regimes/detail/star/search.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

namespace creditcycle::detail::star {

/// The derivatives of the fitted values by each regime's coefficients on the basis, log gamma and
/// the threshold. The penalty adds a row for each regressor.
template <Real T>
Work<Matrix<T>> jacobian_at(const Data<T>& data, Profile<T>& profile) {
  const Index rows = data.rows();
  const Index k = data.regressors();
  const Index penalized = profile.penalty() > 0 ? k : 0;
  Work<Matrix<T>> jacobian(rows + penalized, (2 * k) + 2);
  std::fill_n(jacobian.data(), jacobian.size(), T{0});
  for (Index j = 0; j < k; ++j) {
    multiply_columns(data.column(j), profile.weights(), &jacobian(0, k + j), rows);
    std::copy_n(data.column(j), rows, &jacobian(0, j));
    subtract_multiple(T{1}, &jacobian(0, k + j), &jacobian(0, j), rows);
  }
  for (Index j = 0; j < penalized; ++j) {
    jacobian(rows + j, j) = std::sqrt(profile.penalty());
    jacobian(rows + j, k + j) = -jacobian(rows + j, j);
  }
  const T* const tangents = profile.tangents();
  std::copy_n(tangents, rows, &jacobian(0, 2 * k));
  std::copy_n(tangents + rows, rows, &jacobian(0, (2 * k) + 1));
  return jacobian;
}

/// A matrix whose Gram matrix is the inverse of J'J, with the coefficients in the data's units.
template <Real T>
Matrix<T> inverse_root(const Data<T>& data, const Reflections<T>& q,
                       const std::vector<Index>& independent) {
  const Index k = data.regressors();
  Matrix<T> root(q.rank, (2 * k) + 2);
  std::vector<T> solved(q.rank);
  std::vector<T> all(root.cols());
  for (Index c = 0; c < q.rank; ++c) {
    std::fill(solved.begin(), solved.end(), T{0});
    std::fill(all.begin(), all.end(), T{0});
    solved[c] = 1;
    solve_upper_in_place(q.packed, c + 1, q.rows, solved.data());
    for (Index i = 0; i <= c; ++i) {
      all[independent[i]] = solved[i];
    }
    solve_upper_in_place(data.factor.data(), k, k, all.data());
    solve_upper_in_place(data.factor.data(), k, k, all.data() + k);
    for (Index j = 0; j < root.cols(); ++j) {
      root(c, j) = all[j] * (j < 2 * k ? data.residual_length : 1);
    }
  }
  return root;
}

/// From the Jacobian J of the fitted values: s^2 (J'J)^-1, or a sandwich. The errors of log gamma
/// and the threshold come last, in standardised units. A parameter whose column adds nothing gets
/// NaN.
template <Real T>
void set_errors(const Data<T>& data, Profile<T>& profile, Estimate<T>& fit) {
  constexpr T redundant = 1e-9;
  const Index rows = data.rows();
  const Index size = (2 * data.regressors()) + 2;
  Work<Matrix<T>> jacobian = jacobian_at(data, profile);
  std::vector<T> tau(size);
  std::vector<Index> independent(size, -1);
  const Reflections<T> q = qr_in_place(jacobian.data(), jacobian.rows(), size, tau.data(),
                                       independent.data(), redundant);
  Matrix<T> root = inverse_root(data, q, independent);
  if (fit.settings.sandwich.errors == StandardErrors::classical) {
    multiply_by(length(profile.residuals(), rows) / std::sqrt(T(rows - size)), root.data(),
                root.size());
  } else {
    Matrix<T> influence(rows, size);
    WorkArray<T> column(q.rows);
    for (Index j = 0; j < size; ++j) {
      std::fill(std::copy_n(&root(0, j), q.rank, column.data()), column.end(), T{0});
      q.apply_q(column.data());
      multiply_columns(column.data(), profile.residuals(), &influence(0, j), rows);
    }
    root = sandwich_root(influence, fit.settings.sandwich, rows, rows - size);
  }
  fit.errors.resize(size);
  fit.covariance.resize(size - 2, size - 2);
  for (Index j = 0; j < size; ++j) {
    if (std::find(independent.begin(), independent.end(), j) == independent.end()) {
      root(0, j) = missing<T>;
    }
    fit.errors(j) = length(&root(0, j), root.rows());
    for (Index i = 0; i <= j && j < size - 2; ++i) {
      fit.covariance(i, j) = fit.covariance(j, i) =
          sum_of_products(&root(0, i), &root(0, j), root.rows());
    }
  }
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
  if (!full_rank || !std::all_of(fit.errors.begin(), fit.errors.end(),
                                 [](T error) { return std::isfinite(error); })) {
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
  const T upper_rows =
      std::accumulate(fit.weights.data(), fit.weights.data() + fit.weights.size(), T{0});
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
