#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/frailty/detail/mode.hpp>
#include <creditcycle/frailty/parameters.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

namespace creditcycle::detail::frailty {

/// The common random numbers: a row for each antithetic pair of draws, a column for each state.
template <Real T>
Matrix<T> common_normals(Index draws, Index states, std::uint64_t seed) {
  Matrix<T> normals((draws + 1) / 2, states);
  for (Index pair = 0; pair < normals.rows(); ++pair) {
    Random random(derive_seed(seed, 0), pair);
    for (Index i = 0; i < states; ++i) {
      normals(pair, i) = random.normal();
    }
  }
  return normals;
}

/// Importance weights of the draws at the mode plus and minus each deviation. They sum to 1.
template <Real T>
struct Weights {
  Vector<T> sum;  ///< of each pair's two weights
  Vector<T> difference;
  /// The log of the mean weight, with Durbin and Koopman's (1997) correction s^2 / (2 n mean^2).
  SimulatedLikelihood log_mean;

  Weights() = default;

  /// The log-weights are `even` plus and minus `odd`.
  Weights(const Vector<T>& even, const Vector<T>& odd) : sum(even.size()), difference(even.size()) {
    T largest = -std::numeric_limits<T>::infinity();
    for (Index i = 0; i < even.size(); ++i) {
      largest = (std::max)(largest, even(i) + std::abs(odd(i)));
    }
    T total = 0;
    for (Index i = 0; i < even.size(); ++i) {
      const T plus = std::exp(even(i) + odd(i) - largest);
      const T minus = std::exp(even(i) - odd(i) - largest);
      total += sum(i) = plus + minus;
      difference(i) = plus - minus;
    }
    sum /= total;
    difference /= total;
    const auto pairs = static_cast<T>(even.size());
    // Only the pairs are independent.
    T variance = 0;
    for (const T both : column(sum)) {
      variance += (both - (1 / pairs)) * (both - (1 / pairs)) * pairs / (pairs - 1);
    }
    const T squares = dot(column(sum), column(sum)) + dot(column(difference), column(difference));
    log_mean = {.value = largest + std::log(total / (2 * pairs)) + (variance / 2),
                .monte_carlo_error = std::sqrt(variance),
                .effective_sample_size = 2 / squares};
  }

  /// The derivatives of `log_mean` with respect to the log-weights, in place of the weights.
  [[nodiscard]] Weights influence() const {
    const auto pairs = static_cast<T>(sum.size());
    const T squares = dot(column(sum), column(sum));
    Weights result = *this;
    for (Index i = 0; i < sum.size(); ++i) {
      const T factor = 1 + ((sum(i) - squares) * (pairs / (pairs - 1)));
      result.sum(i) *= factor;
      result.difference(i) *= factor;
    }
    return result;
  }

  /// The weighted mean of each column of deviations. Rows beyond the pairs are not read.
  [[nodiscard]] Vector<T> shift(const Matrix<T>& deviations) const {
    Vector<T> means(deviations.cols());
    for (Index t = 0; t < means.size(); ++t) {
      means(t) = dot(column(deviations, t).first(sum.size()), column(difference));
    }
    return means;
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
  if (mode.coefficients.size() > 0) {
    const Matrix<T> response = transposed(mode.response);
    const Matrix<T> solved = cholesky_solve<T>(mode.factor, response);
    for (Index t = 0; t < solved.cols(); ++t) {
      smoothed.variance(t) += dot(column(response, t), column(solved, t));
    }
  }
  return smoothed;
}

/// Corrects those moments by the weights. The draws' unweighted variance, whose expectation is
/// known, serves as a control for their weighted one.
template <Real T>
void reweight(Smoothed<T>& smoothed, const Weights<T>& weights, const Matrix<T>& deviations) {
  const Vector<T> shift = weights.shift(deviations);
  const Index pairs = weights.sum.size();
  Vector<T> squares;
  for (Index t = 0; t < shift.size(); ++t) {
    const auto e = column(deviations, t).first(pairs);
    squares.setZero(pairs);
    add_products(1, e, e, column(squares));
    const T weighted = dot(column(squares), column(weights.sum)) - (shift(t) * shift(t));
    smoothed.variance(t) *= (std::max)(weighted, T{0}) * static_cast<T>(pairs) / dot(e, e);
    smoothed.mean(t) += shift(t);
  }
  const T laplace = smoothed.likelihood.value;
  smoothed.likelihood = weights.log_mean;
  smoothed.likelihood.value += laplace;
}

}  // namespace creditcycle::detail::frailty
