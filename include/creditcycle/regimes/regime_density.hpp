#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <cmath>
#include <concepts>
#include <span>
#include <string>
#include <utility>

namespace creditcycle {

/// What decides the distribution of the target in one regime and period.
struct RegimeSetting {
  /// The regime's regression on the intercept, the lags and the drivers.
  double signal = 0;
  /// The density's further parameters. Every real value must be valid, as a log scale is.
  std::span<const double> shape{};
  /// Such as the number of obligors. It is 0 where the sample or the scenario gives none.
  double exposure = 0;
};

/// The observations to which a regime is refitted. The signal is `offsets` plus the `regressors`
/// times the regime's coefficients.
struct RegimeData {
  /// One for each row after the lags, in the units of the sample.
  Vector<double> targets{};
  /// Of each observation; 0 where the sample gives none.
  Vector<double> exposure{};
  /// Combinations of the intercept, lags and drivers, which are orthogonal with mean square 1.
  Matrix<double> regressors{};
  /// The part of the signal that is common to all regimes.
  Vector<double> offsets{};

  /// The signal of each observation under a regime's `coefficients`.
  [[nodiscard]] Vector<double> signals(const Vector<double>& coefficients) const {
    Vector<double> sums = offsets;
    for (Index k = 0; k < regressors.cols(); ++k) {
      detail::subtract_multiple(-coefficients(k), &regressors(0, k), sums.data(), sums.size());
    }
    return sums;
  }

  /// The coefficients whose signals come closest to `wanted`, by weighted least squares. Throws
  /// `InputError` unless both arguments have a value for each observation.
  template <Dense Wanted, Dense Weights>
  [[nodiscard]] Vector<double> regress(const Wanted& wanted, const Weights& weights) const {
    const Vector<double> goals = detail::to_vector(wanted);
    const Vector<double> trust = detail::to_vector(weights);
    constexpr detail::Check check("RegimeData::regress");
    check.equal("the number of wanted signals", goals.size(), regressors.rows());
    check.equal("the number of weights", trust.size(), regressors.rows());
    Matrix<double> x = regressors;
    Matrix<double> y(x.rows(), 1);
    for (Index t = 0; t < x.rows(); ++t) {
      const double root = std::sqrt(trust(t));
      y(t) = root * (goals(t) - offsets(t));
      for (Index k = 0; k < x.cols(); ++k) {
        x(t, k) *= root;
      }
    }
    return detail::solve(detail::decompose_qr(std::move(x)), y);
  }
};

/// The parameters of one regime.
struct RegimeEstimate {
  /// One for each column of `RegimeData::regressors`.
  Vector<double> coefficients{};
  /// One for each of the density's `shape_names`.
  Vector<double> shape{};
};

/// The distribution of the target within a regime of `RegimeSwitching`.
///
/// `refit(data, weights, current)` returns parameters with a higher weighted log-likelihood than
/// `current`, for which one step of an iteration is enough. Where `current` is null it returns a
/// first guess. It only guides the search, which ends on the exact likelihood.
///
/// Optional members are `shape_names`, a list that a density with a shape must have;
/// `variance(shape)`, for a density of the signal plus noise, by which a collapse is recognised;
/// `draw(setting, random)`, in place of inversion; and `check(sample)`, which throws `InputError`.
template <class D>
concept RegimeDensity =
    std::copy_constructible<D> &&
    requires(const D& density, double target, const RegimeSetting& setting, const RegimeData& data,
             const Vector<double>& weights, const RegimeEstimate* current) {
      std::string(density.name);
      { density.log_density(target, setting) } -> std::convertible_to<double>;
      { density.refit(data, weights, current) } -> std::same_as<RegimeEstimate>;
      { density.distribution(setting) } -> std::same_as<Distribution>;
    };

}  // namespace creditcycle
