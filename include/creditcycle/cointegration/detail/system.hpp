#pragma once

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>

namespace creditcycle::detail::cointegration {

/// The parameters of a VAR or VECM, and the sample behind them. Each has a column for an equation.
template <Real T>
struct System {
  Design design;
  Sample<T> sample;
  Index rank = 0;
  /// Of the short run, then of the `rank` relations.
  Matrix<T> coefficients{};
  Matrix<T> standard_errors{};
  /// Long run x rank.
  Matrix<T> beta{};
  Matrix<T> beta_errors{};
  /// Of the short run, then of the long run: beta alpha' in place of alpha'.
  Matrix<T> weights{};
  /// The VAR in levels: A(p)' down to A(1)', stacked, so that it multiplies the past in time order.
  Matrix<T> transition{};
  /// The upper triangle S of the errors' covariance S'S.
  Matrix<T> shocks{};
  /// The triangle of the design and its canonical cotangents; empty where parameters were given.
  Matrix<T> factor{};
  Vector<T> cotangents{};
  double log_likelihood = 0;

  [[nodiscard]] bool estimated() const { return factor.size() > 0; }
  [[nodiscard]] Index rows() const { return sample.size() - design.order; }
  /// The free coefficients of all equations.
  [[nodiscard]] Index free_coefficients() const {
    return ((design.short_run + rank) * design.targets) + (rank * (design.long_run - rank));
  }
  /// The rows less the coefficients of an average equation, rounded down.
  [[nodiscard]] Index degrees_of_freedom() const {
    return rows() - (free_coefficients() / design.targets);
  }
};

template <Real T>
void check_estimated(const Check& check, const System<T>& system) {
  check.that(system.estimated(), "the parameters were given; they must be estimated from a sample");
}

template <Real T>
Matrix<T> levels_transition(const Design& design, const Matrix<T>& weights) {
  const Index targets = design.targets;
  Matrix<T> transition = Matrix<T>::Zero(targets * design.depth(), targets);
  if (design.corrects_errors()) {
    transition.bottomRows(targets).setIdentity();
  }
  for (Index j = 0; j < design.regressors(); ++j) {
    const Term& term = design.terms[j];
    const Index row = ((design.depth() - term.lag) * targets) + term.index;
    if (term.endogenous()) {
      transition.row(row) += weights.row(j);
    }
    if (term.kind == Term::change) {
      transition.row(row - targets) -= weights.row(j);
    }
  }
  return transition;
}

/// Runs the VAR along `path`, which has a column for each period. The first columns hold the past;
/// each later one holds its period's input, to which the lags' part is added.
template <Real T>
void propagate(const Matrix<T>& transition, Matrix<T>& path) {
  const Index states = transition.rows();
  for (T* now = path.data() + states; now != path.data() + path.size(); now += path.rows()) {
    const Eigen::Map<const Vector<T>> past(now - states, states);
    for (Index k = 0; k < path.rows(); ++k) {
      now[k] += transition.col(k).dot(past);
    }
  }
}

/// What the deterministic terms and `drivers` add in each period from `first_row` on, as a path
/// whose past is zero.
template <Real T>
Matrix<T> exogenous_path(const System<T>& system, Index first_row, const Matrix<T>& drivers) {
  const Design& design = system.design;
  Matrix<T> path = Matrix<T>::Zero(design.targets, design.depth() + drivers.rows());
  for (Index j = 0; j < design.regressors(); ++j) {
    const Term& term = design.terms[j];
    for (Index t = 0; t < drivers.rows() && !term.endogenous(); ++t) {
      const T value = term.kind == Term::driver ? drivers(t, term.index)
                                                : design.fixed_value(term, first_row + t);
      path.col(design.depth() + t) += value * system.weights.row(j).transpose();
    }
  }
  return path;
}

template <Real T>
Matrix<T> system_residuals(const System<T>& system) {
  constexpr Index group = 16;
  constexpr Index block_rows = 8 * group;
  const Design& design = system.design;
  Matrix<T> errors(system.rows(), design.targets);
  Matrix<T> block = Matrix<T>::Zero(
      (std::min)(block_rows, (system.rows() + group - 1) / group * group), design.columns());
  for (Index first = 0; first < errors.rows(); first += block_rows) {
    const Index count = (std::min)(block_rows, errors.rows() - first);
    fill_rows<T>(design, system.sample, first, block.topRows(count));
    for (Index k = 0; k < design.targets; ++k) {
      auto response = block.col(design.regressors() + k);
      for (Index i = 0; i < count; i += group) {
        Eigen::Matrix<T, group, 1> rest = response.template segment<group>(i);
        for (Index j = 0; j < design.regressors(); ++j) {
          rest -= system.weights(j, k) * block.col(j).template segment<group>(i);
        }
        response.template segment<group>(i) = rest;
      }
      errors.col(k).segment(first, count) = response.head(count);
    }
  }
  return errors;
}

CREDITCYCLE_INSTANCE(Matrix<double> system_residuals(const System<double>&));

}  // namespace creditcycle::detail::cointegration
