#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/detail/laws.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/chain.hpp>
#include <creditcycle/numeric/number_functions.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <span>
#include <utility>

namespace creditcycle::detail::migration {

/// Column j holds the normal quantile of the chance of ending in state j or a worse one, among
/// those who end in the first `states`. The first column is infinite, and the last minus that.
template <std::floating_point T>
Matrix<T> thresholds_among(const Chain& chain, Index states) {
  Matrix<T> thresholds(chain.grades(), states + 1);
  for (Index i = 0; i < chain.grades(); ++i) {
    for (Index j = 0; j <= states; ++j) {
      T better = 0;
      T worse = 0;
      for (Index k = 0; k < states; ++k) {
        if (k < j) {
          better += chain.rows(i, k);
        } else {
          worse += chain.rows(i, k);
        }
      }
      // The smaller tail holds the digits.
      const T tail = better + worse > 0 ? (std::min)(better, worse) / (better + worse) : 0;
      thresholds(i, j) = worse < better ? normal_quantile_of(tail) : -normal_quantile_of(tail);
    }
  }
  return thresholds;
}

/// Among those who keep a rating or default.
template <Deferred = void>
Matrix<double> thresholds_of(const Chain& chain) {
  return thresholds_among<double>(chain, chain.grades() + 1);
}

/// P(low < X < high) for a standard normal X, without cancellation in either tail.
template <Number T>
T normal_band(const T& low, const T& high) {
  const T band = value_of(low) > 0 ? T(normal_cdf_of(T(-low)) - normal_cdf_of(T(-high)))
                                   : T(normal_cdf_of(high) - normal_cdf_of(low));
  return value_of(band) > 0 ? band : T(0.0);
}

/// What is known of a period. For a normal Z, `stress` is -sqrt(rho) E Z and `explained` is
/// rho (1 - Var Z). Both are 0 in the long run.
template <Number T>
struct Shift {
  T stress = T(0.0);
  double explained = 0;

  /// The shift of what moves `share` as far, or of a later period in which that share is left.
  [[nodiscard]] Shift scaled(double share) const {
    return {T(stress * share), explained * share * share};
  }
  [[nodiscard]] Constant<T> spread() const { return std::sqrt(Constant<T>{1} - explained); }
  /// The probit, in this period, of a chance whose long-run probit is `threshold`.
  [[nodiscard]] T moved(Constant<T> threshold) const { return T(T(stress + threshold) / spread()); }
};

/// The mean matrix of a period, from the long-run one and a `Shift`.
template <Number T>
class Shifter {
 public:
  /// With a `loading`, the moves of those who survive shift that share as far as default does.
  Shifter(Chain long_run, std::optional<double> loading)
      : chain_(std::move(long_run)),
        loading_(loading),
        thresholds_(thresholds_among<Constant<T>>(chain_, grades() + 1)),
        survivors_(loading ? thresholds_among<Constant<T>>(chain_, grades()) : thresholds_) {}

  [[nodiscard]] const Chain& long_run() const { return chain_; }
  [[nodiscard]] Index grades() const { return chain_.grades(); }

  [[nodiscard]] T pd(Index grade, const Shift<T>& shift) const {
    return T(normal_cdf_of(shift.moved(thresholds_(grade, grades()))) * rated(grade));
  }

  /// Grades x outcomes, under one shift for all grades or one for each.
  [[nodiscard]] Matrix<T> rows(std::span<const Shift<T>> shifts) const {
    Matrix<T> rows = matrix_cast<T>(chain_.rows);
    for (Index i = 0; i < grades(); ++i) {
      const Shift<T>& shift = shifts[shifts.size() == 1 ? 0 : i];
      const Shift<T> moves = shift.scaled(loading_.value_or(1));
      rows(i, grades()) = pd(i, shift);
      const T among = loading_ ? T(rated(i) - rows(i, grades())) : T(rated(i));
      for (Index j = 0; j < grades(); ++j) {
        rows(i, j) = among * normal_band(moves.moved(survivors_(i, j + 1)),  //
                                         moves.moved(survivors_(i, j)));
      }
    }
    return rows;
  }

  /// The default rate of a portfolio with `shares` in the grades.
  [[nodiscard]] T rate(const Vector<T>& shares, const Shift<T>& shift) const {
    T sum(0.0);
    for (Index i = 0; i < grades(); ++i) {
      sum += T(shares(i) * pd(i, shift));
    }
    return sum;
  }

  /// The shift at which that rate is `wanted`. Throws `InputError` if there is none.
  [[nodiscard]] Shift<T> solve(const Check& check, const Vector<T>& shares, const T& wanted,
                               double explained) const {
    const double spread = std::sqrt(1 - explained);
    const auto sum_of = [&](double (*function)(double), double stress) {
      double sum = 0;
      for (Index i = 0; i < grades(); ++i) {
        sum += value_of(shares(i)) * value_of(rated(i)) *
               function((value_of(thresholds_(i, grades())) + stress) / spread);
      }
      return sum;
    };
    const auto rate_at = [&](double stress) { return sum_of(normal_cdf, stress); };
    // Beyond this, every normal probability is 0 or 1 in double precision.
    const double reach = 80 * (std::max)(spread, 1.0);
    const double target = value_of(wanted);
    if (std::isnan(target) || target <= rate_at(-reach) || target >= rate_at(reach)) {
      check.fail("the default rate", target,
                 "above " + format_number(rate_at(-reach)) + " and below " +
                     format_number(rate_at(reach)) + " for this portfolio and matrix");
    }
    const double root = invert_cdf(rate_at, target, -reach, reach);
    Shift<T> shift{T(root), explained};
    if constexpr (!std::same_as<T, double>) {
      // One step of Newton's gives the further digits, and the derivatives.
      shift.stress += T(T(wanted - rate(shares, shift)) * (spread / sum_of(normal_pdf, root)));
    }
    return shift;
  }

 private:
  /// The chance of keeping a rating.
  [[nodiscard]] Constant<T> rated(Index grade) const {
    return Constant<T>{1} - (chain_.keeps_withdrawn() ? chain_.rows(grade, grades() + 1) : 0);
  }

  Chain chain_;
  std::optional<double> loading_;
  Matrix<Constant<T>> thresholds_;
  Matrix<Constant<T>> survivors_;
};

}  // namespace creditcycle::detail::migration
