#pragma once

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>

namespace creditcycle::detail::cointegration {

/// The options that leave the estimate as it is.
struct Inference {
  OlsOptions options{};
  bool parameter_uncertainty = false;
};

/// What a loaded fit holds in place of its sample, which then has the names and no rows.
struct Stored {
  Summary summary;
  Index sample_size;
  bool given;
};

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
  Inference inference{};
  /// F, where F F' is (X'X)^-1 for the regressors of `coefficients`; empty where they were given.
  Matrix<T> regressor_factor{};
  /// Of the coefficients, equation by equation; empty for classical errors.
  Matrix<T> robust_covariance{};
  /// F for the regressors of `weights`. Its columns beyond those of `regressor_factor` are the
  /// directions in which beta may err. Empty where the bands take the parameters as known.
  Matrix<T> uncertainty_factor{};
  /// What those bands multiply every root by.
  T persistence = 1;
  std::optional<Stored> stored{};

  [[nodiscard]] bool estimated() const { return factor.size() > 0; }
  [[nodiscard]] bool given() const { return !estimated() && (!stored || stored->given); }
  [[nodiscard]] bool widens() const { return inference.parameter_uncertainty && !given(); }
  [[nodiscard]] Index rows() const {
    return (stored ? stored->sample_size : sample.size()) - design.order;
  }
  /// The free coefficients of all equations.
  [[nodiscard]] Index free_coefficients() const {
    return ((design.short_run + rank) * design.targets) + (rank * (design.long_run - rank));
  }
  /// The rows less the coefficients of an average equation, rounded down.
  [[nodiscard]] Index degrees_of_freedom() const {
    return rows() - (free_coefficients() / design.targets);
  }
  /// Turns `shocks` into those of the covariance over the degrees of freedom, as a VAR's is.
  [[nodiscard]] T inflation() const {
    return design.corrects_errors()
               ? std::sqrt(static_cast<T>(rows()) / static_cast<T>(degrees_of_freedom()))
               : 1;
  }
};

template <Real T>
void check_has_data(std::string_view member, const System<T>& system) {
  if (system.stored) {
    refuse_without_data(member);
  }
}

template <Real T>
void check_estimated(const Check& check, const System<T>& system) {
  check.that(!system.stored, "a loaded fit does not hold the data that it was fitted on");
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

template <Real T>
Matrix<T> companion_matrix(const System<T>& system) {
  const Index targets = system.design.targets;
  const Index states = system.transition.rows();
  // In units of each error's deviation: the same roots, from a balanced matrix.
  const Vector<T> unit = system.shocks.colwise().norm().transpose();
  Matrix<T> companion = Matrix<T>::Zero(states, states);
  companion.topRightCorner(states - targets, states - targets).setIdentity();
  for (Index j = 0; j < states; ++j) {
    for (Index k = 0; k < targets; ++k) {
      companion(states - targets + k, j) = system.transition(j, k) * unit(j % targets) / unit(k);
    }
  }
  return companion;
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

/// The regressors of `coefficients`: the short run, then the relations.
template <Real T>
Matrix<T> reported_regressors(const System<T>& system) {
  const Design& design = system.design;
  Matrix<T> all(system.rows(), design.regressors());
  fill_rows<T>(design, system.sample, 0, all);
  Matrix<T> reported(system.rows(), design.short_run + system.rank);
  reported.leftCols(design.short_run) = all.leftCols(design.short_run);
  reported.rightCols(system.rank) = all.rightCols(design.long_run).lazyProduct(system.beta);
  return reported;
}

CREDITCYCLE_INSTANCE(Matrix<double> system_residuals(const System<double>&));

}  // namespace creditcycle::detail::cointegration
