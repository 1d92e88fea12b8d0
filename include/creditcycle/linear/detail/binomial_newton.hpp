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
T signal_reach(const Work<Matrix<T>>& change, const Work<Matrix<T>>& signal,
               const Work<Matrix<T>>& obligors) {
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
  constexpr double longest = 4;
  // A shorter step is safe, and its gain may be lost in the rounding of the objective.
  constexpr double safe = 1e-3;
  double share = (std::min)(1.0, longest / reach);
  double reached = move(share);
  while (share * reach > safe && (std::isnan(reached) || reached < objective)) {
    share /= 2;
    reached = move(-share);
  }
  return reached;
}

template <Real T>
struct Regression {
  Vector<T> coefficients;
  Matrix<T> information;
  T log_density = 0;  ///< the log-likelihood, less the binomial coefficients
  Index iterations = 0;
  /// Unsound where the likelihood rises for ever along some direction.
  Status status = Status::not_converged;
  /// The coefficient that was last moving most.
  Index least_settled = 0;
};

/// The coefficients whose signal is nearest to each cell's entry in `levels` throughout.
template <Real T>
Vector<T> level_coefficients(const PanelDesign<T>& design, const Counts<T>& counts,
                             const Vector<T>& levels) {
  Work<Matrix<T>> seen = counts.observed();
  Matrix<T> gram = design.gram(seen);
  for (Index j = 0; j < seen.cols(); ++j) {
    multiply_by(levels(j), &seen(0, j), seen.rows());
  }
  Vector<T> coefficients = design.project(seen);
  if (!cholesky_in_place(gram)) {
    return Vector<T>::Zero(design.size());
  }
  cholesky_solve_in_place(gram, coefficients.data());
  return coefficients;
}

/// The signal of each cell's default rate, with half a default added at the rate of all cells.
template <Real T>
Vector<T> pooled_signals(const Density<T>& density, const Counts<T>& counts) {
  const Vector<T> ones = Vector<T>::Ones(counts.periods());
  const Vector<T> defaults = cross_product(counts.defaults, ones);
  const Vector<T> obligors = cross_product(counts.obligors, ones);
  const T rate = (counts.defaults.sum() + 0.5) / (counts.obligors.sum() + 1);
  Vector<T> signals(counts.cells());
  for (Index j = 0; j < signals.size(); ++j) {
    const T own = (defaults(j) + 0.5) / (obligors(j) + (0.5 / rate));
    signals(j) = density.signal(counts.cells() > 1 && own < 1 ? own : rate);
  }
  return signals;
}

/// Maximum likelihood by safeguarded Newton steps from the cells' default rates. It ends when no
/// signal would move by `tolerance`.
template <Real T>
Regression<T> regress(const Density<T>& density, const Counts<T>& counts,
                      const PanelDesign<T>& design, Index max_iterations,
                      double tolerance = signal_tolerance) {
  Regression<T> fit;
  fit.coefficients = level_coefficients(design, counts, pooled_signals(density, counts));
  Work<Matrix<T>> signal = counts.zeros();
  Work<Matrix<T>> change(counts.periods(), counts.cells());
  design.add_signal(fit.coefficients, signal);
  Terms<T> terms(counts.periods(), counts.cells());
  T objective = density.differentiate(counts, signal.data(), terms);
  // Long steps that gain nothing are the mark of separation.
  constexpr T long_step = 1e-2;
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
    std::fill_n(change.data(), change.size(), T{0});
    design.add_signal(step, change);
    const T reach = signal_reach(change, signal, counts.obligors);
    const bool separated = reach > long_step && step.dot(score) < no_gain;
    if (separated || reach < tolerance) {
      fit.status = separated ? Status::unsound : Status::converged;
    }
    if (fit.status != Status::not_converged || fit.iterations == max_iterations) {
      break;
    }
    objective = safeguarded_step(objective, reach, [&](T share) {
      subtract_multiple(-share, step.data(), fit.coefficients.data(), step.size());
      subtract_multiple(-share, change.data(), signal.data(), signal.size());
      return density.differentiate(counts, signal.data(), terms);
    });
  }
  fit.log_density = objective;
  return fit;
}

inline std::string separation_warning(const std::string& coefficient) {
  return "'" + coefficient +
         "' has no finite estimate: the regressors separate the defaults from the survivors";
}

CREDITCYCLE_INSTANCE(Regression<double> regress(const Density<double>&, const Counts<double>&,
                                                const PanelDesign<double>&, Index, double));

}  // namespace creditcycle::detail::binomial
