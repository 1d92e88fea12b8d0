#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/binomial_density.hpp>
#include <creditcycle/linear/detail/panel_design.hpp>
#include <creditcycle/numeric/cholesky.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <string>

namespace creditcycle::detail::binomial {

/// Newton's method has converged when no signal, a number without units, would move by more.
inline constexpr double signal_tolerance = 1e-9;

/// The largest `change` of a signal that has obligors. Beyond 4 either way it counts in quarters of
/// the signal's own size. So a row with a far-out regressor, whose signal is in the thousands and
/// whose outcome is certain, holds back neither a step nor the test of convergence.
template <Real T>
T signal_reach(const Matrix<T>& change, const Matrix<T>& signal, const Matrix<T>& obligors) {
  T reach = 0;
  for (Index i = 0; i < change.size(); ++i) {
    const T unit = (std::max)(std::abs(signal(i)) / 4, T{1});
    if (std::abs(change(i)) > reach * unit && obligors(i) > 0) {
      reach = std::abs(change(i)) / unit;
    }
  }
  return reach;
}

/// Takes as much of a Newton step as does not lower a concave objective. `move(share)` goes that
/// share of the step further and returns the objective; `reach` is the largest change of a signal
/// under the whole step. Returns the new objective.
template <std::invocable<double> Move>
double safeguarded_step(double objective, double reach, Move move) {
  double share = (std::min)(1.0, 4 / reach);
  double reached = move(share);
  // A short step is safe, and its gain may be lost in the rounding of the objective.
  while (share * reach > 1e-3 && (std::isnan(reached) || reached < objective)) {
    share /= 2;
    reached = move(-share);
  }
  return reached;
}

template <Real T>
struct Regression {
  Vector<T> coefficients;
  Matrix<T> information;
  T log_likelihood = 0;
  Index iterations = 0;
  /// Unsound where the likelihood rises for ever along some direction.
  Status status = Status::not_converged;
  /// The coefficient that was last moving most.
  Index least_settled = 0;
};

/// The coefficients whose signal is nearest to `level` throughout.
template <Real T>
Vector<T> level_coefficients(const PanelDesign<T>& design, const Matrix<T>& obligors, T level) {
  const Matrix<T> seen = observed(obligors);
  Matrix<T> gram = design.gram(seen);
  Vector<T> coefficients = design.project(seen);
  coefficients *= level;
  if (!cholesky_in_place(gram)) {
    return Vector<T>::Zero(design.size());
  }
  cholesky_solve_in_place(gram, coefficients.data());
  return coefficients;
}

template <Real T>
Vector<T> pooled_coefficients(const Density<T>& density, const Counts<T>& counts,
                              const PanelDesign<T>& design) {
  const T rate = (counts.defaults.sum() + 0.5) / (counts.obligors.sum() + 1);
  return level_coefficients<T>(design, counts.obligors, density.signal(rate));
}

/// Maximum likelihood by safeguarded Newton steps from the pooled default rate.
template <Real T>
Regression<T> regress(const Density<T>& density, const Counts<T>& counts,
                      const PanelDesign<T>& design, Index max_iterations) {
  Regression<T> fit;
  fit.coefficients = pooled_coefficients(density, counts, design);
  Matrix<T> signal = Matrix<T>::Zero(counts.obligors.rows(), counts.obligors.cols());
  Matrix<T> change = signal;
  design.add_signal(fit.coefficients, signal);
  Terms<T> terms;
  density.terms(counts, signal, terms);
  T objective = terms.value.sum();
  const T no_gain = 1e-11 * (std::min)(counts.obligors.sum(), T{1});
  for (;; ++fit.iterations) {
    fit.information = design.gram(terms.weight);
    Matrix<T> factor = fit.information;
    if (!cholesky_in_place(factor)) {
      fit.status = Status::unsound;
      break;
    }
    const Vector<T> score = design.project(terms.slope);
    Vector<T> step = score;
    cholesky_solve_in_place(factor, step.data());
    for (Index p = 0; p < step.size(); ++p) {
      fit.least_settled =
          std::abs(step(p)) > std::abs(step(fit.least_settled)) ? p : fit.least_settled;
    }
    change.setZero();
    design.add_signal(step, change);
    const T reach = signal_reach(change, signal, counts.obligors);
    // Long steps that gain nothing are the mark of separation.
    const bool separated = reach > 1e-2 && dot(column(step), column(score)) < no_gain;
    if (separated || reach < signal_tolerance) {
      fit.status = separated ? Status::unsound : Status::converged;
    }
    if (fit.status != Status::not_converged || fit.iterations == max_iterations) {
      break;
    }
    objective = safeguarded_step(objective, reach, [&](T share) {
      add_scaled(share, column(step), column(fit.coefficients));
      add_block(share, change, signal);
      density.terms(counts, signal, terms);
      return terms.value.sum();
    });
  }
  fit.log_likelihood = objective + counts.log_coefficients();
  return fit;
}

inline std::string separation_warning(const std::string& coefficient) {
  return "'" + coefficient +
         "' has no finite estimate: the regressors separate the defaults from the survivors";
}

CREDITCYCLE_INSTANCE(Regression<double> regress(const Density<double>&, const Counts<double>&,
                                                const PanelDesign<double>&, Index));

}  // namespace creditcycle::detail::binomial
