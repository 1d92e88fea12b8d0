#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/frailty/detail/mode.hpp>
#include <creditcycle/frailty/detail/normals.hpp>
#include <creditcycle/frailty/parameters.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace creditcycle::detail::frailty {

/// Importance weights of the draws at the mode plus and minus each deviation. They sum to 1.
template <Real T>
struct Weights {
  Index pairs = 0;
  Vector<T> sum;  ///< of each pair's two weights
  Vector<T> difference;
  /// The log of the mean weight, with Durbin and Koopman's (1997) correction s^2 / (2 n mean^2).
  SimulatedLikelihood log_mean;

  Weights() = default;

  /// The log-weights are `even` plus and minus `odd`, which are padded beyond the `count` pairs.
  Weights(Index count, const Vector<T>& even, const Vector<T>& odd)
      : pairs(count), sum(Vector<T>::Zero(even.size())), difference(sum) {
    T largest = -std::numeric_limits<T>::infinity();
    for (Index i = 0; i < pairs; ++i) {
      largest = (std::max)(largest, even(i) + std::abs(odd(i)));
    }
    T total = 0;
    for (Index i = 0; i < pairs; ++i) {
      const T plus = std::exp(even(i) + odd(i) - largest);
      const T minus = std::exp(even(i) - odd(i) - largest);
      sum(i) = plus + minus;
      difference(i) = plus - minus;
      total += sum(i);
    }
    // Only the pairs are independent.
    const auto n = static_cast<T>(pairs);
    T variance = 0;
    T squares = 0;
    for (Index i = 0; i < pairs; ++i) {
      sum(i) /= total;
      difference(i) /= total;
      variance += (sum(i) - (1 / n)) * (sum(i) - (1 / n)) * n / (n - 1);
      squares += (sum(i) * sum(i)) + (difference(i) * difference(i));
    }
    log_mean = {.value = largest + std::log(total / (2 * n)) + (variance / 2),
                .monte_carlo_error = std::sqrt(variance),
                .effective_sample_size = 2 / squares};
  }

  /// The derivatives of `log_mean` with respect to the log-weights, in place of the weights.
  [[nodiscard]] Weights influence() const {
    const auto n = static_cast<T>(pairs);
    const T squares = sum.dot(sum);
    Weights result = *this;
    for (Index i = 0; i < pairs; ++i) {
      const T factor = 1 + ((sum(i) - squares) * (n / (n - 1)));
      result.sum(i) *= factor;
      result.difference(i) *= factor;
    }
    return result;
  }
};

/// A likelihood with the states' conditional moments.
template <Real T>
struct Smoothed {
  SimulatedLikelihood likelihood;
  Vector<T> mean;
  Vector<T> variance;
  Vector<T> coefficients;  ///< those that are diffuse
};

/// The moments of the approximating model itself.
template <Real T>
Smoothed<T> smoothed_at(const Mode<T>& mode) {
  Smoothed<T> smoothed{
      {.value = mode.laplace()}, mode.frailty, mode.chain.variances(), mode.coefficients};
  Matrix<T> solved = mode.response;
  cholesky_solve_rows(mode.factor, solved.data(), solved.rows(), solved.rows());
  for (Index p = 0; p < solved.cols(); ++p) {
    for (Index t = 0; t < solved.rows(); ++t) {
      smoothed.variance(t) += mode.response(t, p) * solved(t, p);
    }
  }
  return smoothed;
}

/// Corrects those moments by the weights. The draws' unweighted variance, whose expectation is
/// known, serves as a control for their weighted one.
template <Real T>
void reweight(Smoothed<T>& smoothed, const Weights<T>& weights, const Work<Matrix<T>>& deviations) {
  using P = Batch<T>;
  for (Index t = 0; t < deviations.cols(); ++t) {
    P first(0);
    P second(0);
    P unweighted(0);
    for (Index i = 0; i < deviations.rows(); i += P::size) {
      const P e = P::load(&deviations(i, t));
      first += e * P::load(&weights.difference(i));
      second += e * e * P::load(&weights.sum(i));
      unweighted += e * e;
    }
    const T shift = first.sum();
    const T weighted = (std::max)(second.sum() - (shift * shift), T{0});
    smoothed.variance(t) *= weighted * static_cast<T>(weights.pairs) / unweighted.sum();
    smoothed.mean(t) += shift;
  }
  const T laplace = smoothed.likelihood.value;
  smoothed.likelihood = weights.log_mean;
  smoothed.likelihood.value += laplace;
}

}  // namespace creditcycle::detail::frailty
