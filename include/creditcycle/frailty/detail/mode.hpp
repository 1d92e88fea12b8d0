#pragma once

#include <creditcycle/frailty/detail/chain.hpp>
#include <creditcycle/frailty/detail/panel.hpp>
#include <creditcycle/linear/detail/binomial_newton.hpp>
#include <creditcycle/numeric/cholesky.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace creditcycle::detail::frailty {

/// The approximating Gaussian model of Durbin and Koopman (1997): it matches the first two
/// derivatives of the log-density at the mode of the states. These are the frailty and, for the
/// diffuse likelihood, the regression coefficients. A period's cells collapse to one
/// pseudo-observation, so a Newton step is one pass over the panel and one over a `Chain`.
template <Real T>
struct Mode {
  Vector<T> frailty;
  Vector<T> coefficients;
  Matrix<T> signal;
  Terms<T> terms;
  Vector<T> score;        ///< each period's slope in the frailty
  Vector<T> information;  ///< and minus its curvature
  Chain<T> chain;
  Matrix<T> response;  ///< periods x coefficients: minus the frailty's regression on them
  Matrix<T> factor;    ///< the Cholesky factor of their marginal precision
  T log_joint = 0;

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
  const Matrix<T>& offset;
  const PanelDesign<T>& diffuse;  ///< empty for the ordinary likelihood
  const Vector<T>& loadings;
  double persistence;

  /// Adds the states' effect to `signal`.
  void add_signal(const Vector<T>& frailty, const Vector<T>& coefficients,
                  Matrix<T>& signal) const {
    for (Index j = 0; j < signal.cols(); ++j) {
      add_scaled(loadings(j), column(frailty), column(signal, j));
    }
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
  response.resize(cross.rows(), cross.cols());
  for (Index p = 0; p < cross.cols(); ++p) {
    const Vector<T> solved = mode.chain.solve(copy_of(column(cross, p)));
    std::ranges::copy(column(solved), column(response, p).begin());
  }
  Matrix<T> precision = design.gram(mode.terms.weight);
  add_block(-1, cross_product(cross, response), precision);
  return precision;
}

/// Moves `mode` to the maximum of the joint density, from where it is. Returns false if it finds
/// none, and then forgets the frailty.
template <Real T>
bool find_mode(const StateSpace<T>& model, Mode<T>& mode) {
  const auto prior = Autoregression::precision(model.persistence);
  const auto evaluate = [&] {
    mode.signal = model.offset;
    model.add_signal(mode.frailty, mode.coefficients, mode.signal);
    model.density.terms(model.counts, mode.signal, mode.terms);
    return mode.terms.value.sum() + prior.log_density(mode.frailty);
  };
  if (mode.frailty.size() == 0) {
    mode.frailty.setZero(model.offset.rows());
  }
  const Vector<T> squares = model.loadings.cwiseAbs2();
  const T largest_loading = largest_magnitude(column(model.loadings));
  Vector<T> shift;
  mode.log_joint = evaluate();
  for (int iteration = 0; iteration < 500 && std::isfinite(mode.log_joint); ++iteration) {
    mode.score = product(mode.terms.slope, model.loadings);
    mode.information = product(mode.terms.weight, squares);
    mode.chain = Chain<T>(prior, mode.information);
    Vector<T> ascent = mode.score;
    add_scaled(-1, column(prior.times(mode.frailty)), column(ascent));
    Vector<T> step = mode.chain.solve(ascent);
    T reach = 0;
    if (model.diffuse.size() > 0) {
      mode.factor = marginal_precision(model.diffuse, model.loadings, mode, mode.response);
      if (!cholesky_in_place(mode.factor)) {
        break;
      }
      shift = model.diffuse.project(mode.terms.slope);
      add_scaled(-1, column(cross_product(mode.response, ascent)), column(shift));
      cholesky_solve_in_place(mode.factor, shift.data());
      add_scaled(-1, column(product(mode.response, shift)), column(step));
      reach = largest_magnitude(column(shift));
    }
    reach += (1 + largest_loading) * largest_magnitude(column(step));
    // With billions of obligors, rounding in the score may keep the steps from shrinking further.
    if (reach < binomial::signal_tolerance * (iteration < 30 ? 1 : 1000)) {
      return true;
    }
    mode.log_joint = binomial::safeguarded_step(mode.log_joint, reach, [&](T share) {
      add_scaled(share, column(step), column(mode.frailty));
      add_scaled(share, column(shift), column(mode.coefficients));
      return evaluate();
    });
  }
  mode.frailty.setZero();
  return false;
}

}  // namespace creditcycle::detail::frailty
