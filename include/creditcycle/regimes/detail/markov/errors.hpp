// The standard errors and the covariance of an optimum.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/regimes/detail/errors_note.hpp>
#include <creditcycle/regimes/detail/markov/candidate.hpp>
#include <creditcycle/regimes/detail/markov/inference.hpp>
#include <creditcycle/regimes/detail/markov/result.hpp>
#include <creditcycle/regimes/detail/markov/units.hpp>

#include <cmath>
#include <optional>
#include <span>
#include <vector>

namespace creditcycle::detail::markov {

/// A matrix R such that R R' is the covariance of the standardised parameters, from the observed
/// information. `floor` is added to the curvature of each log-odds, and `damping` to all. Nothing
/// if that is not positive definite.
template <Real T>
std::optional<Matrix<T>> covariance_root(const Positions& positions, const Optimum& optimum,
                                         T floor, T damping = 0) {
  Matrix<T> information = optimum.information;
  const Index size = information.rows();
  for (Index k = 0; k < size; ++k) {
    information(k, k) += damping + (k < positions.variance.end() ? 0 : floor);
  }
  if (!cholesky_in_place(information, 1e-9)) {
    return std::nullopt;
  }
  Matrix<T> root = solve_upper<T>(information.transpose(), Matrix<T>::Identity(size, size));
  for (Index i = 0; i < root.size(); ++i) {
    root(i) *= optimum.units[i % size];
  }
  return root;
}

/// The same for the sandwich. Each observation's score is a central difference along the columns
/// of the classical `root`, which are about one standard error long.
template <Real T>
Matrix<T> robust_root(const Standardized<T>& units, std::span<const double> theta,
                      const Sample<T>& sample, const Matrix<T>& root, const OlsOptions& sandwich) {
  constexpr double step = 1e-4;
  const auto log_densities = [&](Index direction, double length) {
    std::vector<double> moved(theta.begin(), theta.end());
    for (Index k = 0; k < root.rows(); ++k) {
      moved[k] += length * root(k, direction);
    }
    return filter_only<T>({units.form(), in_data_units(units, moved)}, sample).second;
  };
  Matrix<T> scores(units.problem().observations(), root.cols());
  for (Index k = 0; k < root.cols(); ++k) {
    const Vector<T> above = log_densities(k, step);
    const Vector<T> below = log_densities(k, -step);
    for (Index t = 0; t < scores.rows(); ++t) {
      scores(t, k) = (above(t) - below(t)) / (2 * step);
    }
  }
  const Matrix<T> meat =
      sandwich_root(scores, sandwich, scores.rows(), scores.rows() - root.rows());
  Matrix<T> robust = Matrix<T>::Zero(root.rows(), meat.rows());
  for (Index t = 0; t < meat.rows(); ++t) {
    for (Index k = 0; k < root.cols(); ++k) {
      subtract_multiple(-meat(t, k), &root(0, k), &robust(0, t), root.rows());
    }
  }
  return robust;
}

/// By the delta method. Returns false, and sets nothing, where the likelihood is flat.
template <Real T>
bool set_errors(const Standardized<T>& units, const Optimum& optimum, const OlsOptions& sandwich,
                Result& result) {
  // A probability at zero has no curvature. This holds it there, and barely touches the others.
  constexpr T edge_curvature = 1e-6;
  std::optional<Matrix<T>> root =
      covariance_root(units.problem().positions, optimum, edge_curvature,
                      units.form().density ? edge_curvature : 0);
  if (!root) {
    return false;
  }
  if (sandwich.errors != StandardErrors::classical) {
    root = robust_root<T>(units, optimum.point.parameters, result.sample, *root, sandwich);
  }
  const MarkovParameters& estimates = result.process.parameters;
  MarkovParameters& errors = result.errors = filled(estimates, 0);
  result.covariance.setZero();
  const auto add = [](auto& error, const auto& change) {
    for (Index i = 0; i < error.size(); ++i) {
      error(i) = std::hypot(error(i), change(i));
    }
  };
  for (Index k = 0; k < root->cols(); ++k) {
    const MarkovParameters change = change_along(units, estimates, &(*root)(0, k));
    add(errors.coefficients, change.coefficients);
    add(errors.variances, change.variances);
    add(errors.shapes, change.shapes);
    add(errors.transition, change.transition);
    add(errors.transition_logits, change.transition_logits);
    const Matrix<T> visible = visible_rows(units.form(), change.coefficients);
    for (Index j = 0; j < visible.size(); ++j) {
      for (Index i = 0; i < visible.size(); ++i) {
        result.covariance(i, j) += visible(i) * visible(j);
      }
    }
  }
  note_robust_errors(sandwich.errors, result.notes);
  return true;
}

}  // namespace creditcycle::detail::markov
