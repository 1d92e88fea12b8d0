#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/laws.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/chain.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace creditcycle {

namespace detail::migration {

/// Column j holds the normal quantile of the chance of ending in state j or a worse one, among
/// those who keep a rating. The first column is infinite, and the last, after default, minus that.
inline Matrix<double> thresholds_of(const Chain& chain) {
  const Index states = chain.grades() + 1;
  Matrix<double> thresholds(chain.grades(), states + 1);
  for (Index i = 0; i < chain.grades(); ++i) {
    for (Index j = 0; j <= states; ++j) {
      double better = 0;
      double worse = 0;
      for (Index k = 0; k < states; ++k) {
        (k < j ? better : worse) += chain.rows(i, k);
      }
      // The smaller tail holds the digits.
      const double tail = better + worse > 0 ? (std::min)(better, worse) / (better + worse) : 0;
      thresholds(i, j) = worse < better ? normal_quantile(tail) : -normal_quantile(tail);
    }
  }
  return thresholds;
}

/// P(low < X < high) for a standard normal X, without cancellation in either tail.
inline double normal_band(double low, double high) {
  const double band =
      low > 0 ? normal_cdf(-low) - normal_cdf(-high) : normal_cdf(high) - normal_cdf(low);
  return (std::max)(band, 0.0);
}

}  // namespace detail::migration

/// The one-factor model of Belkin, Suchower and Forest (1998). With c the long-run chance of ending
/// in some state or a worse one, that chance in a period with credit-cycle index Z is
///   Phi((Phi^-1(c) - sqrt(rho) Z) / sqrt(1 - rho)).
/// Z above 0 is a good period. A cell of 0 stays 0, and withdrawals keep their probability.
template <Real ScalarType = double>
class OneFactor {
 public:
  using Scalar = ScalarType;

  /// `correlation` is rho; 0.12 is the low end of the Basel range for corporate exposures.
  explicit OneFactor(TransitionMatrix<Scalar> long_run, double correlation = 0.12)
      : long_run_(std::move(long_run)),
        thresholds_(detail::migration::thresholds_of(chain_of(long_run_))),
        correlation_(correlation) {
    detail::Check("OneFactor").level("the correlation", correlation);
  }

  [[nodiscard]] TransitionMatrix<Scalar> long_run() const { return long_run_; }
  [[nodiscard]] double correlation() const { return correlation_; }

  /// The matrix at Z = `z`. With a `variance`, the mean matrix over a normal Z around `z`. So
  /// shift(0) is the median period, and shift(0, 1) the long run.
  [[nodiscard]] TransitionMatrix<Scalar> shift(double z, double variance = 0) const {
    constexpr detail::Check check("OneFactor::shift");
    check.within("z", z, -1e300, 1e300);
    check.within("the variance", variance, 0, 1e300);
    const double location = std::sqrt(correlation_) * z;
    const double spread = std::sqrt(1 - correlation_ + (correlation_ * variance));
    detail::migration::Chain chain = chain_of(long_run_);
    for (Index i = 0; i < chain.grades(); ++i) {
      for (Index j = 0; j <= chain.grades(); ++j) {
        chain.rows(i, j) =
            rated(i) * detail::migration::normal_band((thresholds_(i, j + 1) - location) / spread,
                                                      (thresholds_(i, j) - location) / spread);
      }
    }
    return {std::move(chain), long_run_.period_years()};
  }

  /// The Z at which a portfolio with `weights` in the grades has this default rate. Throws
  /// `InputError` if none gives it: a grade whose long-run PD is 0 never defaults.
  template <NumberSeries Weights>
  [[nodiscard]] double solve(double default_rate, const Weights& weights) const {
    constexpr detail::Check check("OneFactor::solve");
    const Vector<double> shares =
        detail::migration::portfolio_shares(check, chain_of(long_run_), detail::to_vector(weights));
    const double spread = std::sqrt(1 - correlation_);
    const auto rate = [&](double stress) {
      double sum = 0;
      for (Index i = 0; i < shares.size(); ++i) {
        sum += shares(i) * rated(i) * normal_cdf((thresholds_(i, shares.size()) + stress) / spread);
      }
      return sum;
    };
    // Beyond this, every normal probability is 0 or 1 in double precision.
    constexpr double reach = 80;
    if (std::isnan(default_rate) || default_rate <= rate(-reach) || default_rate >= rate(reach)) {
      check.fail("the default rate", default_rate,
                 "above " + detail::format_number(rate(-reach)) + " and below " +
                     detail::format_number(rate(reach)) + " for this portfolio and matrix");
    }
    return -detail::invert_cdf(rate, default_rate, -reach, reach) / std::sqrt(correlation_);
  }

 private:
  /// The chance of keeping a rating.
  [[nodiscard]] double rated(Index grade) const {
    const detail::migration::Chain& chain = chain_of(long_run_);
    return chain.keeps_withdrawn() ? 1 - chain.rows(grade, chain.grades() + 1) : 1;
  }

  TransitionMatrix<Scalar> long_run_;
  Matrix<double> thresholds_;
  double correlation_;
};

}  // namespace creditcycle
