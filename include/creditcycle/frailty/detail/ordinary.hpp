#pragma once

#include <creditcycle/frailty/detail/chebyshev.hpp>
#include <creditcycle/frailty/detail/mode.hpp>
#include <creditcycle/frailty/detail/weights.hpp>

#include <cmath>
#include <optional>
#include <utility>

namespace creditcycle::detail::frailty {

/// Derivatives of a log-likelihood with respect to the members of a `StateSpace`.
template <Real T>
struct Gradient {
  Matrix<T> offset;
  Vector<T> loadings;
  T persistence = 0;
};

/// The likelihood with the frailty integrated out, and its exact gradient at fixed random numbers.
///
/// A draw's log-weight is the sum over periods of the remainder r(e): the log-density at the mode
/// plus e, less its quadratic expansion. That is a smooth function of one number, so it is
/// interpolated, and the cost is cells x nodes + draws x nodes a period, not cells x draws.
template <Real T>
class OrdinaryLikelihood {
 public:
  /// With no rows of `normals` it is the Laplace approximation.
  explicit OrdinaryLikelihood(Matrix<T> normals = {}) : normals_(std::move(normals)) {}

  /// The value less the binomial coefficients; nothing if there is no mode.
  std::optional<T> evaluate(const StateSpace<T>& model) {
    if (!find_mode(model, mode_)) {
      return std::nullopt;
    }
    if (normals_.rows() == 0) {
      return mode_.laplace();
    }
    deviations_ = mode_.chain.deviations(normals_);
    reach_ = deviations_.cwiseAbs().colwise().maxCoeff().transpose();
    // At the most nodes the error is still far below the simulation's, for loadings up to 10.
    for (Index nodes = 16; !interpolate(model, nodes) && nodes < 250;) {
      nodes += nodes / 2;
    }
    MirroredSeries<T> sum(normals_.rows());
    for (Index t = 0; t < reach_.size(); ++t) {
      fill_basis(t);
      sum.add(basis_, remainders_.row(t).transpose());
    }
    weights_ = Weights<T>(sum.even + sum.odd, sum.even - sum.odd);
    return mode_.laplace() + weights_.log_mean.value;
  }

  // The rest refer to the last evaluation.

  [[nodiscard]] const Mode<T>& mode() const { return mode_; }

  [[nodiscard]] Smoothed<T> smoothed() const {
    Smoothed<T> result = smoothed_at(mode_);
    if (normals_.rows() > 0) {
      reweight(result, weights_, deviations_);
    }
    return result;
  }

  [[nodiscard]] FrailtyDraws draws() const {
    const Index pairs = normals_.rows();
    FrailtyDraws result{.mode = mode_.frailty,
                        .paths = Matrix<T>(2 * pairs, mode_.frailty.size()),
                        .weights = Vector<T>(2 * pairs)};
    for (Index i = 0; i < 2 * pairs; ++i) {
      const T sign = i % 2 == 0 ? 1 : -1;
      result.weights(i) = sign > 0 ? weights_.plus(i / 2) : weights_.minus(i / 2);
      for (Index t = 0; t < result.mode.size(); ++t) {
        result.paths(i, t) = result.mode(t) + (sign * deviations_(i / 2, t));
      }
    }
    return result;
  }

  /// Differentiates in reverse: through the weights, the simulation smoother and the factorisation,
  /// and then through the mode by the implicit function theorem.
  void differentiate(const StateSpace<T>& model, Gradient<T>& gradient) {
    const Index periods = mode_.frailty.size();
    const Terms<T>& terms = mode_.terms;
    ChainGradient<T> chain{-0.5 * mode_.chain.pivots.cwiseInverse(), Vector<T>::Zero(periods)};
    Vector<T> mean = Vector<T>::Zero(periods);    // of the weighted deviations
    Vector<T> square = Vector<T>::Zero(periods);  // and of their squares
    gradient.loadings.setZero(model.loadings.size());
    if (normals_.rows() > 0) {
      const Matrix<T> quadrature = differentiate_draws(chain);
      mean = (quadrature * rule_.nodes).cwiseProduct(reach_);
      square = (quadrature * rule_.nodes.cwiseAbs2()).cwiseProduct(reach_.cwiseAbs2());
      expected_slopes(model, quadrature, gradient);
    } else {
      gradient.offset = terms.slope;
    }
    gradient.persistence = chain.unwind(mode_.chain, model.persistence);
    const Vector<T> by_information = chain.pivots + (square / 2);
    Vector<T> by_mode = -Autoregression::precision(model.persistence).times(mode_.frailty);
    for (Index j = 0; j < model.loadings.size(); ++j) {
      const T loading = model.loadings(j);
      gradient.offset.col(j) +=
          loading * (mean.cwiseProduct(terms.weight.col(j)) -
                     (loading * by_information.cwiseProduct(terms.third.col(j))));
      by_mode += loading * gradient.offset.col(j);
    }
    const Vector<T> by_score = mode_.chain.solve(by_mode);
    const Vector<T> by_slope = by_score - mean;
    for (Index j = 0; j < model.loadings.size(); ++j) {
      const T loading = model.loadings(j);
      gradient.offset.col(j) -= loading * by_score.cwiseProduct(terms.weight.col(j));
      gradient.loadings(j) += gradient.offset.col(j).dot(mode_.frailty) +
                              terms.slope.col(j).dot(by_slope) +
                              (2 * loading * terms.weight.col(j).dot(by_information));
    }
    const auto change = Autoregression::derivative(model.persistence);
    gradient.persistence +=
        change.log_density(mode_.frailty) - by_score.dot(change.times(mode_.frailty));
  }

 private:
  void fill_basis(Index t) {
    points_ = deviations_.col(t) * (1 / reach_(t));
    chebyshev_basis(points_, rule_.nodes.size(), basis_);
  }

  /// Fills `node_terms_` at the mode plus `deviation`.
  void evaluate_at(const StateSpace<T>& model, const Vector<T>& deviation) {
    node_signal_ = mode_.signal;
    model.add_signal(deviation, {}, node_signal_);
    model.density.terms(model.counts, node_signal_, node_terms_);
  }

  /// Interpolates each period's remainder over the range of its draws. Returns whether the last
  /// two coefficients, which bound the error of a geometric series, are all below 1e-8 or rounding.
  bool interpolate(const StateSpace<T>& model, Index nodes) {
    rule_ = Chebyshev<T>(nodes);
    const Vector<T> ones = Vector<T>::Ones(model.loadings.size());
    const Vector<T> at_mode = mode_.terms.value * ones;
    Matrix<T> values(reach_.size(), nodes);
    for (Index n = 0; n < nodes; ++n) {
      const Vector<T> e = rule_.nodes(n) * reach_;
      evaluate_at(model, e);
      values.col(n) =
          -at_mode - e.cwiseProduct(mode_.score - (e.cwiseProduct(mode_.information) / 2));
      values.col(n).noalias() += node_terms_.value * ones;
    }
    remainders_.noalias() = values * rule_.transform;
    const Vector<T> obligors = model.counts.obligors * ones;
    for (Index t = 0; t < reach_.size(); ++t) {
      const T tail = std::abs(remainders_(t, nodes - 1)) + std::abs(remainders_(t, nodes - 2));
      if (tail > 1e-8 + (1e-14 * (obligors(t) - at_mode(t)))) {
        return false;
      }
    }
    return true;
  }

  /// Adds the effect of the chain on the draws. Returns, periods x nodes, the weights with which
  /// the nodes stand for the weighted draws in any expectation.
  Matrix<T> differentiate_draws(ChainGradient<T>& chain) {
    const Vector<T> influence = weights_.influence();
    const Vector<T> sum = (weights_.plus + weights_.minus).cwiseProduct(influence);
    const Vector<T> difference = (weights_.plus - weights_.minus).cwiseProduct(influence);
    Matrix<T> moments(reach_.size(), rule_.nodes.size());
    Vector<T> by_draw = Vector<T>::Zero(sum.size());
    MirroredSeries<T> slope(sum.size());
    for (Index t = 0; t < reach_.size(); ++t) {
      fill_basis(t);
      for (Index k = 0; k < moments.cols(); ++k) {
        moments(t, k) = basis_.col(k).dot(k % 2 == 0 ? sum : difference);
      }
      slope.even.setZero();
      slope.odd.setZero();
      slope.add(basis_, chebyshev_derivative<T>(remainders_.row(t).transpose() / reach_(t)));
      by_draw += difference.cwiseProduct(slope.even) + sum.cwiseProduct(slope.odd);
      const T pivot = mode_.chain.pivots(t);
      chain.pivots(t) -= by_draw.dot(normals_.col(t)) / (2 * pivot * std::sqrt(pivot));
      chain.carry(t) = t + 1 < reach_.size() ? by_draw.dot(deviations_.col(t + 1)) : 0;
      by_draw *= mode_.chain.carry(t);
    }
    return moments * rule_.transform.transpose();
  }

  /// The weighted means of each count's slope, and of its slope times the deviation.
  void expected_slopes(const StateSpace<T>& model, const Matrix<T>& quadrature,
                       Gradient<T>& gradient) {
    gradient.offset.setZero(mode_.signal.rows(), mode_.signal.cols());
    for (Index n = 0; n < quadrature.cols(); ++n) {
      Vector<T> e = rule_.nodes(n) * reach_;
      evaluate_at(model, e);
      e.array() *= quadrature.col(n).array();
      for (Index j = 0; j < model.loadings.size(); ++j) {
        gradient.offset.col(j) += quadrature.col(n).cwiseProduct(node_terms_.slope.col(j));
        gradient.loadings(j) += node_terms_.slope.col(j).dot(e);
      }
    }
  }

  Matrix<T> normals_;
  Mode<T> mode_;
  Matrix<T> deviations_;
  Vector<T> reach_;  ///< each period's largest deviation
  Chebyshev<T> rule_;
  Matrix<T> remainders_;  ///< periods x Chebyshev coefficients
  Weights<T> weights_;
  Vector<T> points_;
  Matrix<T> basis_;
  Matrix<T> node_signal_;
  Terms<T> node_terms_;
};

}  // namespace creditcycle::detail::frailty
