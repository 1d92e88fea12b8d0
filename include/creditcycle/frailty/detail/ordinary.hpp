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
    reach_.resize(deviations_.cols());
    for (Index t = 0; t < reach_.size(); ++t) {
      reach_(t) = largest_magnitude(column(deviations_, t));
    }
    // At the most nodes the error is still far below the simulation's, for loadings up to 10.
    for (Index nodes = 16; !interpolate(model, nodes) && nodes < 250;) {
      nodes += nodes / 2;
    }
    MirroredSeries<T> sum(normals_.rows());
    for (Index t = 0; t < reach_.size(); ++t) {
      fill_basis(t);
      sum.add(basis_, copy_of(column(remainders_, t)));
    }
    weights_ = Weights<T>(sum.even, sum.odd);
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
      result.weights(i) = (weights_.sum(i / 2) + (sign * weights_.difference(i / 2))) / 2;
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
    ChainGradient<T> chain{Vector<T>(periods), Vector<T>::Zero(periods)};
    for (Index t = 0; t < periods; ++t) {
      chain.pivots(t) = -0.5 / mode_.chain.pivots(t);
    }
    Vector<T> mean = Vector<T>::Zero(periods);            // of the weighted deviations
    Vector<T> by_information = Vector<T>::Zero(periods);  // at first half their mean square
    gradient.loadings.setZero(model.loadings.size());
    if (normals_.rows() > 0) {
      expect(model, differentiate_draws(chain), gradient, mean, by_information);
    } else {
      gradient.offset = terms.slope;
    }
    gradient.persistence = chain.unwind(mode_.chain, model.persistence);
    add_scaled(1, column(chain.pivots), column(by_information));
    for (Index j = 0; j < model.loadings.size(); ++j) {
      const T loading = model.loadings(j);
      const auto by_offset = column(gradient.offset, j);
      add_products(loading, column(mean), column(terms.weight, j), by_offset);
      add_products(-loading * loading, column(by_information), column(terms.third, j), by_offset);
    }
    Vector<T> by_mode = product(gradient.offset, model.loadings);
    add_scaled(-1, column(Autoregression::precision(model.persistence).times(mode_.frailty)),
               column(by_mode));
    const Vector<T> by_score = mode_.chain.solve(by_mode);
    Vector<T> by_slope = by_score;
    add_scaled(-1, column(mean), column(by_slope));
    for (Index j = 0; j < model.loadings.size(); ++j) {
      const T loading = model.loadings(j);
      add_products(-loading, column(by_score), column(terms.weight, j), column(gradient.offset, j));
      gradient.loadings(j) += dot(column(gradient.offset, j), column(mode_.frailty)) +
                              dot(column(terms.slope, j), column(by_slope)) +
                              (2 * loading * dot(column(terms.weight, j), column(by_information)));
    }
    const auto change = Autoregression::derivative(model.persistence);
    gradient.persistence += change.log_density(mode_.frailty) -
                            dot(column(by_score), column(change.times(mode_.frailty)));
  }

 private:
  void fill_basis(Index t) {
    points_.setZero(deviations_.rows());
    add_scaled(1 / reach_(t), column(deviations_, t), column(points_));
    chebyshev_basis(points_, rule_.nodes.size(), basis_);
  }

  /// Fills `node_terms_` at one node, and returns each period's deviation from the mode there.
  Vector<T> evaluate_at(const StateSpace<T>& model, Index node) {
    Vector<T> deviation = reach_;
    deviation *= rule_.nodes(node);
    node_signal_ = mode_.signal;
    model.add_signal(deviation, {}, node_signal_);
    model.density.terms(model.counts, node_signal_, node_terms_);
    return deviation;
  }

  /// Interpolates each period's remainder over the range of its draws. Returns whether the last
  /// two coefficients, which bound the error of a geometric series, are all below 1e-8 or rounding.
  bool interpolate(const StateSpace<T>& model, Index nodes) {
    rule_ = Chebyshev<T>(nodes);
    const Vector<T> ones = Vector<T>::Ones(model.loadings.size());
    const Vector<T> at_mode = product(mode_.terms.value, ones);
    Matrix<T> values(nodes, reach_.size());
    for (Index n = 0; n < nodes; ++n) {
      const Vector<T> e = evaluate_at(model, n);
      const Vector<T> at_node = product(node_terms_.value, ones);
      for (Index t = 0; t < e.size(); ++t) {
        values(n, t) =
            at_node(t) - at_mode(t) - (e(t) * (mode_.score(t) - (e(t) * mode_.information(t) / 2)));
      }
    }
    remainders_ = cross_product(rule_.transform, values);
    const Vector<T> obligors = product(model.counts.obligors, ones);
    for (Index t = 0; t < reach_.size(); ++t) {
      const T tail = std::abs(remainders_(nodes - 1, t)) + std::abs(remainders_(nodes - 2, t));
      if (tail > 1e-8 + (1e-14 * (obligors(t) - at_mode(t)))) {
        return false;
      }
    }
    return true;
  }

  /// Adds the effect of the chain on the draws. Returns, periods x nodes, the weights with which
  /// the nodes stand for the weighted draws in any expectation.
  Matrix<T> differentiate_draws(ChainGradient<T>& chain) {
    const Weights<T> influence = weights_.influence();
    const auto sum = column(influence.sum);
    const auto difference = column(influence.difference);
    Matrix<T> moments(reach_.size(), rule_.nodes.size());
    Vector<T> by_draw = Vector<T>::Zero(normals_.rows());
    MirroredSeries<T> slope(normals_.rows());
    for (Index t = 0; t < reach_.size(); ++t) {
      fill_basis(t);
      for (Index k = 0; k < moments.cols(); ++k) {
        moments(t, k) = dot(column(basis_, k), k % 2 == 0 ? sum : difference);
      }
      slope.even.setZero();
      slope.odd.setZero();
      slope.add(basis_, chebyshev_derivative<T>(copy_of(column(remainders_, t))));
      add_products(1 / reach_(t), difference, column(slope.even), column(by_draw));
      add_products(1 / reach_(t), sum, column(slope.odd), column(by_draw));
      const T pivot = mode_.chain.pivots(t);
      chain.pivots(t) -= dot(column(by_draw), column(normals_, t)) / (2 * pivot * std::sqrt(pivot));
      chain.carry(t) = t + 1 < reach_.size() ? dot(column(by_draw), column(deviations_, t + 1)) : 0;
      by_draw *= mode_.chain.carry(t);
    }
    return product(moments, transposed(rule_.transform));
  }

  /// The weighted means of each count's slope, of its slope times the deviation, of the deviation,
  /// and of half its square.
  void expect(const StateSpace<T>& model, const Matrix<T>& quadrature, Gradient<T>& gradient,
              Vector<T>& mean, Vector<T>& half_square) {
    gradient.offset.setZero(mode_.signal.rows(), mode_.signal.cols());
    Vector<T> weighted;
    for (Index n = 0; n < quadrature.cols(); ++n) {
      const Vector<T> e = evaluate_at(model, n);
      weighted.setZero(e.size());
      add_products(1, column(e), column(quadrature, n), column(weighted));
      add_scaled(1, column(weighted), column(mean));
      add_products(0.5, column(e), column(weighted), column(half_square));
      for (Index j = 0; j < model.loadings.size(); ++j) {
        add_products(1, column(quadrature, n), column(node_terms_.slope, j),
                     column(gradient.offset, j));
        gradient.loadings(j) += dot(column(node_terms_.slope, j), column(weighted));
      }
    }
  }

  Matrix<T> normals_;
  Mode<T> mode_;
  Matrix<T> deviations_;
  Vector<T> reach_;  ///< each period's largest deviation
  Chebyshev<T> rule_;
  Matrix<T> remainders_;  ///< Chebyshev coefficients x periods
  Weights<T> weights_;
  Vector<T> points_;
  Matrix<T> basis_;
  Matrix<T> node_signal_;
  Terms<T> node_terms_;
};

}  // namespace creditcycle::detail::frailty
