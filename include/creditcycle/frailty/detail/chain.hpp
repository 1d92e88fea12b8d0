#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/linear/detail/binomial_density.hpp>

#include <cmath>

namespace creditcycle::detail::frailty {

using binomial::Batch;

/// The tridiagonal precision Q of a stationary AR(1) with unit variance, or its derivative with
/// respect to the persistence.
struct Autoregression {
  double single;    ///< The diagonal, before the two terms below.
  double per_link;  ///< Added to the diagonal once for each neighbouring period.
  double off_diagonal;
  double log_determinant_per_link;

  static Autoregression precision(double persistence) {
    const double innovation = 1.0 - persistence * persistence;
    return {1.0, persistence * persistence / innovation, -persistence / innovation,
            -std::log(innovation)};
  }

  static Autoregression derivative(double persistence) {
    const double innovation = 1.0 - persistence * persistence;
    const double square = innovation * innovation;
    return {0.0, 2.0 * persistence / square, -(1.0 + persistence * persistence) / square,
            2.0 * persistence / innovation};
  }

  [[nodiscard]] double diagonal(Index period, Index periods) const {
    return single + per_link * ((period > 0 ? 1.0 : 0.0) + (period + 1 < periods ? 1.0 : 0.0));
  }

  template <Real T>
  [[nodiscard]] Vector<T> times(const Vector<T>& path) const {
    const Index periods = path.size();
    Vector<T> result(periods);
    for (Index t = 0; t < periods; ++t) {
      const T neighbours = (t > 0 ? path(t - 1) : 0) + (t + 1 < periods ? path(t + 1) : 0);
      result(t) = diagonal(t, periods) * path(t) + off_diagonal * neighbours;
    }
    return result;
  }

  /// (log |Q| - f'Qf) / 2: the log-density of the path, less its constant in 2 pi.
  template <Real T>
  [[nodiscard]] T log_density(const Vector<T>& path) const {
    const Vector<T> pull = times(path);
    return (log_determinant_per_link * static_cast<T>(path.size() - 1) - path.dot(pull)) / 2;
  }
};

/// The frailty given one Gaussian pseudo-observation a period. Its precision Q + diag(information)
/// is held as L D L', with L unit lower bidiagonal, so every operation is linear in the periods.
template <Real T>
struct Chain {
  Vector<T> pivots;  ///< D
  Vector<T> carry;   ///< -L(t + 1, t): the regression of f(t) on f(t + 1)

  Chain() = default;

  Chain(const Autoregression& prior, const Vector<T>& information)
      : pivots(information.size()), carry(information.size()) {
    const Index periods = information.size();
    for (Index t = 0; t < periods; ++t) {
      pivots(t) = prior.diagonal(t, periods) + information(t);
      if (t > 0) {
        pivots(t) += prior.off_diagonal * carry(t - 1);
      }
      carry(t) = -prior.off_diagonal / pivots(t);
    }
  }

  [[nodiscard]] T log_determinant() const {
    T sum = 0;
    for (Index t = 0; t < pivots.size(); ++t) {
      sum += std::log(pivots(t));
    }
    return sum;
  }

  /// Multiplies `path` by the precision's inverse: a Kalman filter and smoother in information
  /// form.
  void solve(T* path) const {
    T carried = 0;
    for (Index t = 0; t < pivots.size(); ++t) {
      const T filtered = path[t] + carried;
      carried = carry(t) * filtered;
      path[t] = filtered / pivots(t);
    }
    T later = 0;
    for (Index t = pivots.size() - 1; t >= 0; --t) {
      later = path[t] + (carry(t) * later);
      path[t] = later;
    }
  }

  [[nodiscard]] Vector<T> variances() const {
    Vector<T> variance(pivots.size());
    T later = 0;
    for (Index t = pivots.size() - 1; t >= 0; --t) {
      later = (1 / pivots(t)) + (carry(t) * carry(t) * later);
      variance(t) = later;
    }
    return variance;
  }

  /// The simulation smoother: turns the first columns of standard `normals` into `deviations` of
  /// the frailty from its mode, by sampling backwards. Their rows are a whole number of batches.
  void simulate(const Work<Matrix<T>>& normals, Work<Matrix<T>>& deviations) const {
    using P = Batch<T>;
    const Index last = pivots.size() - 1;
    for (Index t = last; t >= 0; --t) {
      const P spread = 1 / std::sqrt(pivots(t));
      const P carried = carry(t);
      for (Index i = 0; i < normals.rows(); i += P::size) {
        const P later = t < last ? P::load(&deviations(i, t + 1)) : P(0);
        ((spread * P::load(&normals(i, t))) + (carried * later)).store(&deviations(i, t));
      }
    }
  }
};

/// Derivatives of a log-likelihood with respect to the members of a Chain.
template <Real T>
struct ChainGradient {
  Vector<T> pivots;
  Vector<T> carry;

  /// Runs the factorisation in reverse. Afterwards `pivots` is the derivative with respect to each
  /// period's information; the result is that with respect to the persistence.
  T unwind(const Chain<T>& chain, double persistence) {
    const auto prior = Autoregression::precision(persistence);
    const auto change = Autoregression::derivative(persistence);
    const Index periods = pivots.size();
    T total = 0;
    for (Index t = periods - 1; t >= 0; --t) {
      pivots(t) -= carry(t) * chain.carry(t) / chain.pivots(t);
      total += pivots(t) * change.diagonal(t, periods);
      total -= carry(t) / chain.pivots(t) * change.off_diagonal;
      if (t == 0) {
        break;
      }
      carry(t - 1) += pivots(t) * prior.off_diagonal;
      total += pivots(t) * chain.carry(t - 1) * change.off_diagonal;
    }
    return total;
  }
};

}  // namespace creditcycle::detail::frailty
