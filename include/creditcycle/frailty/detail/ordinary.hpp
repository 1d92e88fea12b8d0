#pragma once

#include <creditcycle/frailty/detail/mode.hpp>
#include <creditcycle/frailty/detail/remainders.hpp>
#include <creditcycle/frailty/detail/weights.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace creditcycle::detail::frailty {

/// Derivatives of a log-likelihood with respect to the members of a `StateSpace`.
template <Real T>
struct Gradient {
  Work<Matrix<T>> offset;
  Vector<T> loadings{};
  T persistence = 0;
};

/// The likelihood with the frailty integrated out, and its exact gradient at fixed random numbers.
///
/// A draw's log-weight is the sum of the periods' `Remainders`. They are interpolated, so the cost
/// is cells x nodes + draws x nodes a period, not cells x draws.
template <Real T>
class OrdinaryLikelihood {
 public:
  /// With no draws it is the Laplace approximation.
  OrdinaryLikelihood(const Counts<T>& counts, const ImportanceOptions& options)
      : normals_(options.draws, counts.periods(), options.seed),
        mode_(counts),
        deviations_(normals_.rows(), counts.periods()),
        reach_(counts.periods()) {}

  /// The value less the binomial coefficients; nothing if there is no mode.
  std::optional<T> evaluate(const StateSpace<T>& model) {
    if (!find_mode(model, mode_)) {
      return std::nullopt;
    }
    if (normals_.pairs == 0) {
      return mode_.laplace();
    }
    mode_.chain.simulate(normals_.values, deviations_);
    for (Index t = 0; t < reach_.size(); ++t) {
      P largest(0);
      for (Index i = 0; i < deviations_.rows(); i += P::size) {
        largest = maximum(largest, abs(P::load(&deviations_(i, t))));
      }
      reach_(t) = largest.largest();
    }
    remainders_.interpolate(model, mode_, reach_);
    Vector<T> even = Vector<T>::Zero(deviations_.rows());
    Vector<T> odd = even;
    for (Index t = 0; t < reach_.size(); ++t) {
      const T scale = 1 / reach_(t);
      for (Index i = 0; i < even.size(); i += P::size) {
        const MirroredSeries<P> remainder(remainders_.series(t), remainders_.size(),
                                          scale * P::load(&deviations_(i, t)));
        (P::load(&even(i)) + remainder.even).store(&even(i));
        (P::load(&odd(i)) + remainder.odd).store(&odd(i));
      }
    }
    weights_ = Weights<T>(normals_.pairs, even, odd);
    return mode_.laplace() + weights_.log_mean.value;
  }

  // The rest refer to the last evaluation.

  [[nodiscard]] const Mode<T>& mode() const { return mode_; }

  [[nodiscard]] Smoothed<T> smoothed() const {
    Smoothed<T> result = smoothed_at(mode_);
    if (normals_.pairs > 0) {
      reweight(result, weights_, deviations_);
    }
    return result;
  }

  [[nodiscard]] FrailtyDraws draws() const {
    const Index pairs = normals_.pairs;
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
    Work<Matrix<T>>& by_offset = gradient.offset;
    ChainGradient<T> chain{Vector<T>(periods), Vector<T>::Zero(periods)};
    for (Index t = 0; t < periods; ++t) {
      chain.pivots(t) = -0.5 / mode_.chain.pivots(t);
    }
    DrawMoments<T> moments{chain.carry, chain.carry};
    gradient.loadings.setZero(model.loadings.size());
    if (normals_.pairs > 0) {
      std::fill_n(by_offset.data(), by_offset.size(), T{0});
      moments = remainders_.expect(model, mode_, reach_, differentiate_draws(chain), by_offset,
                                   gradient.loadings);
    } else {
      std::copy_n(terms.slope.data(), by_offset.size(), by_offset.data());
    }
    gradient.persistence = chain.unwind(mode_.chain, model.persistence);
    Vector<T> by_information = moments.half_square;
    by_information += chain.pivots;
    for (Index j = 0; j < model.loadings.size(); ++j) {
      const T loading = model.loadings(j);
      if (normals_.pairs > 0) {
        add_products(loading, moments.mean.data(), &terms.weight(0, j), &by_offset(0, j), periods);
      }
      add_products(-loading * loading, by_information.data(), &terms.third(0, j), &by_offset(0, j),
                   periods);
    }
    Vector<T> by_score = product(by_offset, model.loadings);
    by_score -= Autoregression::precision(model.persistence).times(mode_.frailty);
    mode_.chain.solve(by_score.data());
    Vector<T> by_slope = by_score;
    by_slope -= moments.mean;
    for (Index j = 0; j < model.loadings.size(); ++j) {
      const T loading = model.loadings(j);
      add_products(-loading, by_score.data(), &terms.weight(0, j), &by_offset(0, j), periods);
      gradient.loadings(j) +=
          sum_of_products(&by_offset(0, j), mode_.frailty.data(), periods) +
          sum_of_products(&terms.slope(0, j), by_slope.data(), periods) +
          (2 * loading * sum_of_products(&terms.weight(0, j), by_information.data(), periods));
    }
    const auto change = Autoregression::derivative(model.persistence);
    gradient.persistence +=
        change.log_density(mode_.frailty) - by_score.dot(change.times(mode_.frailty));
  }

 private:
  using P = Batch<T>;

  /// Adds the effect of the chain on the draws. Returns, periods x nodes, the weights with which
  /// the nodes stand for the weighted draws in any expectation.
  Matrix<T> differentiate_draws(ChainGradient<T>& chain) {
    const Weights<T> influence = weights_.influence();
    const Index rows = deviations_.rows();
    const Index terms = remainders_.size();
    Matrix<T> moments(reach_.size(), terms);
    WorkArray<P> sums(terms);
    Vector<T> derivative(terms);
    Vector<T> by_draw = Vector<T>::Zero(rows);
    for (Index t = 0; t < reach_.size(); ++t) {
      const T scale = 1 / reach_(t);
      chebyshev_derivative(remainders_.series(t), terms, derivative.data());
      for (P& sum : sums) {
        sum = P(0);
      }
      for (Index i = 0; i < rows; i += P::size) {
        const P x = scale * P::load(&deviations_(i, t));
        const P sum = P::load(&influence.sum(i));
        const P difference = P::load(&influence.difference(i));
        ChebyshevPair<P> basis(x);
        for (Index k = 0; k < terms; k += 2, basis.advance()) {
          sums[k] += basis.even * sum;
          sums[k + 1] += basis.odd * difference;
        }
        const MirroredSeries<P> slope(derivative.data(), terms, x);
        const P change = (difference * slope.even) + (sum * slope.odd);
        (P::load(&by_draw(i)) + (scale * change)).store(&by_draw(i));
      }
      for (Index k = 0; k < terms; ++k) {
        moments(t, k) = sums[k].sum();
      }
      const T pivot = mode_.chain.pivots(t);
      chain.pivots(t) -= sum_of_products(by_draw.data(), &normals_.values(0, t), rows) /
                         (2 * pivot * std::sqrt(pivot));
      if (t + 1 < reach_.size()) {
        chain.carry(t) = sum_of_products(by_draw.data(), &deviations_(0, t + 1), rows);
      }
      multiply_by(mode_.chain.carry(t), by_draw.data(), rows);
    }
    return product(moments, remainders_.rule().transform.transpose());
  }

  Normals<T> normals_;
  Mode<T> mode_;
  Work<Matrix<T>> deviations_;
  Vector<T> reach_;  ///< each period's largest deviation
  Remainders<T> remainders_;
  Weights<T> weights_;
};

}  // namespace creditcycle::detail::frailty
