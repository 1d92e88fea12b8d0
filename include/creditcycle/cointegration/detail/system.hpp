#pragma once

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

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

/// How errors arise and are carried on, as in `System`.
template <Real T>
struct Dynamics {
  const Matrix<T>& transition;
  const Matrix<T>& shocks;

  /// The periods of the past in a path.
  [[nodiscard]] Index depth() const { return transition.rows() / transition.cols(); }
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

  [[nodiscard]] Dynamics<T> dynamics() const { return {transition, shocks}; }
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
  for (Index k = 0; k < targets && design.corrects_errors(); ++k) {
    transition(transition.rows() - targets + k, k) = 1;
  }
  for (Index j = 0; j < design.regressors(); ++j) {
    const Term term = design.terms[j];
    const Index row = ((design.depth() - term.lag) * targets) + term.index;
    for (Index k = 0; k < targets && term.endogenous(); ++k) {
      transition(row, k) += weights(j, k);
      if (term.kind == Term::change) {
        transition(row - targets, k) -= weights(j, k);
      }
    }
  }
  return transition;
}

template <Real T>
Matrix<T> companion_matrix(const System<T>& system) {
  const Index targets = system.design.targets;
  const Index states = system.transition.rows();
  // In units of each error's deviation: the same roots, from a balanced matrix.
  Vector<T> unit(targets);
  for (Index k = 0; k < targets; ++k) {
    unit(k) = column_length(system.shocks, k);
  }
  Matrix<T> companion = Matrix<T>::Zero(states, states);
  for (Index j = 0; j < states; ++j) {
    if (j >= targets) {
      companion(j - targets, j) = 1;
    }
    for (Index k = 0; k < targets; ++k) {
      companion(states - targets + k, j) = system.transition(j, k) * unit(j % targets) / unit(k);
    }
  }
  return companion;
}

/// S'^-1 alpha: the speeds of adjustment, in coordinates in which the errors are independent.
template <Real T>
Matrix<T> whitened_alpha(const System<T>& system) {
  const Design& design = system.design;
  Matrix<T> alpha(design.targets, system.rank);
  for (Index j = 0; j < system.rank; ++j) {
    for (Index k = 0; k < design.targets; ++k) {
      T rest = system.coefficients(design.short_run + j, k);
      for (Index i = 0; i < k; ++i) {
        rest -= system.shocks(i, k) * alpha(i, j);
      }
      alpha(k, j) = rest / system.shocks(k, k);
    }
  }
  return alpha;
}

/// F, where F F' is (X'X)^-1 for the weights if the long run acts only in the orthonormal
/// `directions`.
template <Real T>
Matrix<T> weights_root(const System<T>& system, const Matrix<T>& directions) {
  const Design& design = system.design;
  Matrix<T> rotation = Matrix<T>::Zero(design.regressors(), design.short_run + directions.cols());
  for (Index j = 0; j < design.short_run; ++j) {
    rotation(j, j) = 1;
  }
  set_submatrix(rotation, design.short_run, design.short_run, directions);
  return solve_upper(system.factor, std::move(rotation));
}

/// Runs the VAR along `path`, which has a column for each period. The first columns hold the past;
/// each later one holds its period's input, to which the lags' part is added.
template <Real T>
void propagate(const Matrix<T>& transition, Matrix<T>& path) {
  const Index states = transition.rows();
  for (T* now = path.data() + states; now != path.data() + path.size(); now += path.rows()) {
    for (Index k = 0; k < path.rows(); ++k) {
      now[k] += sum_of_products(column_of(transition, k), now - states, states);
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
      for (Index k = 0; k < design.targets; ++k) {
        path(k, design.depth() + t) += value * system.weights(j, k);
      }
    }
  }
  return path;
}

template <Real T>
Matrix<T> system_residuals(const System<T>& system) {
  constexpr Index block_rows = 120;
  const Design& design = system.design;
  Matrix<T> errors(system.rows(), design.targets);
  Matrix<T> block((std::min)(block_rows, system.rows()), design.columns());
  for (Index first = 0; first < errors.rows(); first += block_rows) {
    const Index count = (std::min)(block_rows, errors.rows() - first);
    fill_rows(design, system.sample, first, count, block);
    for (Index k = 0; k < design.targets; ++k) {
      std::copy_n(column_of(block, design.regressors() + k), count, &errors(first, k));
      for (Index j = 0; j < design.regressors(); ++j) {
        subtract_multiple(system.weights(j, k), column_of(block, j), &errors(first, k), count);
      }
    }
  }
  return errors;
}

/// The regressors of `coefficients`: the short run, then the relations.
template <Real T>
Matrix<T> reported_regressors(const System<T>& system) {
  const Design& design = system.design;
  Matrix<T> all(system.rows(), design.regressors());
  fill_rows(design, system.sample, 0, all.rows(), all);
  const Matrix<T> levels = submatrix(all, 0, design.short_run, all.rows(), design.long_run);
  set_submatrix(all, 0, design.short_run, matrix_product(levels, system.beta));
  return submatrix(all, 0, 0, all.rows(), design.short_run + system.rank);
}

CREDITCYCLE_INSTANCE(Matrix<double> system_residuals(const System<double>&));

}  // namespace creditcycle::detail::cointegration
