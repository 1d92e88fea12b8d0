#pragma once

#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/qr.hpp>

namespace creditcycle::detail::cointegration {

/// The transition that carries a widened forecast's errors on: its roots are less shrunk.
template <Real T>
Matrix<T> persistent_transition(const System<T>& system) {
  Matrix<T> transition = system.transition;
  for (Index k = 0; k < transition.cols(); ++k) {
    for (Index lag = 1; lag <= system.design.depth(); ++lag) {
      multiply_by(system.persistence, column_of(transition, k), lag * system.design.targets);
    }
  }
  return transition;
}

/// To first order, an error in the weights adds itself times the regressors to each step of the
/// mean path. This splits that into independent standard normal sources.
template <Real T>
class EstimationError {
 public:
  /// `mean` has a column for each period of the past and then for each row of `drivers`.
  EstimationError(const Check& check, const System<T>& system, const Matrix<T>& mean,
                  const Matrix<T>& drivers, Index first_row)
      : transition_(persistent_transition(system)),
        shocks_(multiple_of(system.inflation(), system.shocks)),
        own_(system.coefficients.rows()) {
    const Design& design = system.design;
    check.size("horizon x the square of the number of coefficients",
               {drivers.rows(), design.regressors(), design.targets, design.targets});
    Matrix<T> regressors(drivers.rows(), design.regressors());
    for (Index j = 0; j < regressors.cols(); ++j) {
      const Term& term = design.terms[j];
      for (Index t = 0; t < regressors.rows(); ++t) {
        const Index at = design.depth() + t - term.lag;
        if (term.endogenous()) {
          regressors(t, j) =
              mean(term.index, at) - (term.kind == Term::change ? mean(term.index, at - 1) : 0);
        } else {
          regressors(t, j) = term.kind == Term::driver ? drivers(t, term.index)
                                                       : design.fixed_value(term, first_row + t);
        }
      }
    }
    leverage_ = matrix_product(regressors, system.uncertainty_factor);
    // An error in beta moves the targets only along alpha.
    const Matrix<T> along = q_factor(decompose_qr(whitened_alpha(system)));
    adjustments_ = matrix_product(transpose_of(along), shocks_);
  }

  /// Of the widened forecast's errors, whose covariance is over the degrees of freedom.
  [[nodiscard]] Dynamics<T> dynamics() const { return {transition_, shocks_}; }

  [[nodiscard]] Index sources() const {
    return (own_ * shocks_.rows()) + ((leverage_.cols() - own_) * adjustments_.rows());
  }

  /// Adds `size` times one source to the inputs at the end of `path`.
  void add(Index source, T size, Matrix<T>& path) const {
    const Index beyond = source - (own_ * shocks_.rows());
    const Matrix<T>& moves = beyond < 0 ? shocks_ : adjustments_;
    const Index column = beyond < 0 ? source / moves.rows() : own_ + (beyond / moves.rows());
    const Index row = (beyond < 0 ? source : beyond) % moves.rows();
    const Index first = path.cols() - leverage_.rows();
    for (Index t = 0; t < leverage_.rows(); ++t) {
      for (Index k = 0; k < path.rows(); ++k) {
        path(k, first + t) += size * leverage_(t, column) * moves(row, k);
      }
    }
  }

 private:
  Matrix<T> transition_;
  Matrix<T> shocks_;
  Matrix<T> adjustments_;
  /// The columns of `leverage_` in which every equation errs freely.
  Index own_;
  /// Steps x regressors, in the coordinates in which the sample's regressors are orthonormal.
  Matrix<T> leverage_;
};

}  // namespace creditcycle::detail::cointegration
