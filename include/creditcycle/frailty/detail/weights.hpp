#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/frailty/detail/mode.hpp>
#include <creditcycle/frailty/parameters.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>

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

/// Importance weights of the draws at the mode plus and minus each deviation.
template <Real T>
struct Weights {
  Vector<T> plus;  ///< with `minus`, sums to 1
  Vector<T> minus;
  /// The log of the mean weight, with Durbin and Koopman's (1997) correction s^2 / (2 n mean^2).
  SimulatedLikelihood log_mean;

  Weights() = default;

  Weights(const Vector<T>& log_plus, const Vector<T>& log_minus) {
    const T largest = (std::max)(log_plus.maxCoeff(), log_minus.maxCoeff());
    plus = (log_plus.array() - largest).exp();
    minus = (log_minus.array() - largest).exp();
    const T total = plus.sum() + minus.sum();
    plus /= total;
    minus /= total;
    const auto pairs = static_cast<T>(plus.size());
    // Only the pairs are independent.
    const T variance = ((plus + minus).array() - (1 / pairs)).square().sum() * pairs / (pairs - 1);
    log_mean = {.value = largest + std::log(total / (2 * pairs)) + (variance / 2),
                .monte_carlo_error = std::sqrt(variance),
                .effective_sample_size = 1 / (plus.squaredNorm() + minus.squaredNorm())};
  }

  /// The derivative of `log_mean` in a draw's log-weight is its weight times its pair's entry here.
  [[nodiscard]] Vector<T> influence() const {
    const Vector<T> both = plus + minus;
    const auto pairs = static_cast<T>(both.size());
    return 1 + ((both.array() - both.squaredNorm()) * (pairs / (pairs - 1)));
  }

  /// The weighted mean of the deviations, pairs x states.
  [[nodiscard]] Vector<T> shift(const Matrix<T>& deviations) const {
    const Vector<T> difference = plus - minus;
    return deviations.transpose() * difference;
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
    const Matrix<T> solved = cholesky_solve<T>(mode.factor, mode.response.transpose());
    for (Index t = 0; t < solved.cols(); ++t) {
      smoothed.variance(t) += mode.response.row(t).dot(solved.col(t));
    }
  }
  return smoothed;
}

/// Corrects those moments by the weights. The draws' unweighted variance, whose expectation is
/// known, serves as a control for their weighted one.
template <Real T>
void reweight(Smoothed<T>& smoothed, const Weights<T>& weights, const Matrix<T>& deviations) {
  const Vector<T> shift = weights.shift(deviations);
  const Vector<T> both = weights.plus + weights.minus;
  for (Index t = 0; t < shift.size(); ++t) {
    const T weighted = deviations.col(t).cwiseAbs2().dot(both) - (shift(t) * shift(t));
    const T plain = deviations.col(t).squaredNorm() / static_cast<T>(both.size());
    smoothed.variance(t) *= (std::max)(weighted, T{0}) / plain;
  }
  smoothed.mean += shift;
  const T laplace = smoothed.likelihood.value;
  smoothed.likelihood = weights.log_mean;
  smoothed.likelihood.value += laplace;
}

}  // namespace creditcycle::detail::frailty
