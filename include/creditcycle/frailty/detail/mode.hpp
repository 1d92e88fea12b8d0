#pragma once

#include <creditcycle/frailty/detail/chain.hpp>
#include <creditcycle/frailty/detail/panel.hpp>
#include <creditcycle/linear/detail/binomial_newton.hpp>
#include <creditcycle/numeric/cholesky.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace creditcycle::detail::frailty {

/// The approximating Gaussian model of Durbin and Koopman (1997): it matches the first two
/// derivatives of the log-density at the mode of the states. These are the frailty and, for the
/// diffuse likelihood, the regression coefficients. A period's cells collapse to one
/// pseudo-observation, so a Newton step is one pass over the panel and one over a `Chain`.
template <Real T>
struct Mode {
  Vector<T> frailty;
  Vector<T> coefficients;
  Work<Matrix<T>> signal;
  Terms<T> terms;
  Vector<T> score;        ///< each period's slope in the frailty
  Vector<T> information;  ///< and minus its curvature
  Chain<T> chain;
  Matrix<T> response;  ///< periods x coefficients: minus the frailty's regression on them
  Matrix<T> factor;    ///< the Cholesky factor of their marginal precision
  T log_density = 0;   ///< of the counts
  T log_joint = 0;
  bool found = false;

  explicit Mode(const Counts<T>& counts)
      : frailty(Vector<T>::Zero(counts.periods())),
        signal(counts.periods(), counts.cells()),
        terms(counts.periods(), counts.cells()) {}

  /// The Laplace approximation, less the binomial coefficients.
  [[nodiscard]] T laplace() const {
    const T volume = static_cast<T>(coefficients.size()) * std::log(2 * std::numbers::pi);
    return log_joint + ((volume - chain.log_determinant() - cholesky_log_determinant(factor)) / 2);
  }
};

/// What the states are conditioned on. It borrows its members.
template <Real T>
struct StateSpace {
  const Density<T>& density;
  const Counts<T>& counts;
  const Work<Matrix<T>>& offset;
  const PanelDesign<T>& diffuse;  ///< empty for the ordinary likelihood
  const Vector<T>& loadings;
  double persistence;

  /// Adds the states' effect to `signal`.
  void add_signal(const Vector<T>& frailty, const Vector<T>& coefficients,
                  Work<Matrix<T>>& signal) const {
    add_product(1, frailty, loadings.transpose(), signal);
    if (diffuse.size() > 0) {
      diffuse.add_signal(coefficients, signal);
    }
  }
};

/// X'WX less what the frailty explains of it: the precision of the coefficients of `design`.
template <Real T>
Matrix<T> marginal_precision(const PanelDesign<T>& design, const Vector<T>& loadings,
                             const Mode<T>& mode, Matrix<T>& response) {
  const Matrix<T> cross = design.cross(mode.terms.weight, loadings);
  response = cross;
  for (Index p = 0; p < cross.cols(); ++p) {
    mode.chain.solve(&response(0, p));
  }
  Matrix<T> precision = design.gram(mode.terms.weight);
  precision -= cross_product(cross, response);
  return precision;
}

/// Takes a Newton step towards the mode of `model` with the derivatives at the mode of the last
/// one, which is near in a search. That spares an evaluation of the counts.
template <Real T>
void anticipate_mode(const StateSpace<T>& model, Mode<T>& mode) {
  constexpr T longest = 0.5;  // in the signal
  const Index size = mode.signal.size();
  T* const fall = mode.signal.data();  // from the old signal to the new
  subtract_multiple(T{1}, model.offset.data(), fall, size);
  add_product(-1, mode.frailty, model.loadings.transpose(), mode.signal);
  add_products(T{1}, mode.terms.weight.data(), fall, mode.terms.slope.data(), size);
  Vector<T> step = product(mode.terms.slope, model.loadings);
  step -= Autoregression::precision(model.persistence).times(mode.frailty);
  mode.chain.solve(step.data());
  if (std::sqrt(step.dot(step) / static_cast<T>(step.size())) *
          (1 + largest_magnitude(model.loadings)) <
      longest) {
    mode.frailty += step;
  }
}

/// Moves `mode` to the maximum of the joint density, from where it is. Returns false if it finds
/// none, and then forgets the frailty.
template <Real T>
bool find_mode(const StateSpace<T>& model, Mode<T>& mode) {
  const auto prior = Autoregression::precision(model.persistence);
  // With billions of obligors, rounding in the score may keep the steps from shrinking further, so
  // a search that lingers settles for less.
  constexpr int most_steps = 500;
  constexpr int lingering = 30;
  constexpr double leniency = 1000;
  const auto evaluate = [&] {
    std::copy_n(model.offset.data(), model.offset.size(), mode.signal.data());
    model.add_signal(mode.frailty, mode.coefficients, mode.signal);
    mode.log_density = model.density.differentiate(model.counts, mode.signal.data(), mode.terms);
    return mode.log_density + prior.log_density(mode.frailty);
  };
  const Vector<T> squares = model.loadings.cwiseAbs2();
  const T largest_loading = largest_magnitude(model.loadings);
  Vector<T> shift;
  if (std::exchange(mode.found, false) && model.diffuse.size() == 0) {
    anticipate_mode(model, mode);
  }
  mode.log_joint = evaluate();
  for (int iteration = 0; iteration < most_steps && std::isfinite(mode.log_joint); ++iteration) {
    mode.score = product(mode.terms.slope, model.loadings);
    mode.information = product(mode.terms.weight, squares);
    mode.chain = Chain<T>(prior, mode.information);
    Vector<T> ascent = mode.score;
    ascent -= prior.times(mode.frailty);
    Vector<T> step = ascent;
    mode.chain.solve(step.data());
    if (model.diffuse.size() > 0) {
      mode.factor = marginal_precision(model.diffuse, model.loadings, mode, mode.response);
      if (!cholesky_in_place(mode.factor)) {
        break;
      }
      shift = model.diffuse.project(mode.terms.slope);
      shift -= cross_product(mode.response, ascent);
      cholesky_solve_in_place(mode.factor, shift.data());
      add_product(-1, mode.response, shift, step);
    }
    const T reach = largest_magnitude(shift) + ((1 + largest_loading) * largest_magnitude(step));
    if (reach < binomial::signal_tolerance * (iteration < lingering ? 1 : leniency)) {
      mode.found = true;
      return true;
    }
    mode.log_joint = binomial::safeguarded_step(mode.log_joint, reach, [&](T share) {
      subtract_multiple(-share, step.data(), mode.frailty.data(), step.size());
      subtract_multiple(-share, shift.data(), mode.coefficients.data(), shift.size());
      return evaluate();
    });
  }
  mode.frailty.setZero();
  return false;
}

}  // namespace creditcycle::detail::frailty
