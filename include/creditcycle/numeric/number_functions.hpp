#pragma once

#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/types.hpp>

#include <cmath>
#include <concepts>
#include <numbers>
#include <type_traits>

// Functions of a `Number`. Code that takes one wraps each intermediate result in T(...): a constant
// of Eigen's AutoDiffScalar has no derivatives yet, and only an evaluated one can be given them.
namespace creditcycle::detail {

/// The type in which results for `Scalar` are computed.
template <Number Scalar>
using Working = std::conditional_t<std::same_as<Scalar, float>, double, Scalar>;

/// The type of what does not depend on a T: it has T's digits, and no derivatives.
template <Number T>
using Constant = std::conditional_t<std::floating_point<T>, T, double>;

template <Number To, class From>
  requires Number<From> || std::integral<From>
To number_cast(const From& x) {
  if constexpr (std::same_as<To, From>) {
    return x;
  } else if constexpr (std::is_arithmetic_v<From>) {
    return To(static_cast<Constant<To>>(x));
  } else {
    return number_cast<To>(value_of(x));
  }
}

/// Evaluates `values`, whose derivatives are dropped unless they are of the type asked for.
template <Number To, Dense Values>
Matrix<To> matrix_cast(const Values& values) {
  using From = typename Values::Scalar;
  return values.matrix().unaryExpr([](const From& x) { return number_cast<To>(x); });
}

/// f(x) with its first derivatives, from the `value` and the `slope` of f there.
template <Number T>
T by_chain_rule(const T& x, double value, double slope) {
  if (!std::isfinite(value_of(x)) || !std::isfinite(slope)) {
    return T(value);
  }
  return T(T(T(x - value_of(x)) * slope) + value);
}

template <Number T>
T normal_cdf_of(const T& x) {
  if constexpr (std::floating_point<T>) {
    return std::erfc(-x / std::numbers::sqrt2_v<T>) / 2;
  } else {
    return by_chain_rule(x, normal_cdf(value_of(x)), normal_pdf(value_of(x)));
  }
}

template <std::floating_point T>
T normal_quantile_of(T p) {
  T z = normal_quantile(static_cast<double>(p));
  if (!std::same_as<T, double> && std::isfinite(z)) {
    z -= (normal_cdf_of(z) - p) / normal_pdf(static_cast<double>(z));
  }
  return z;
}

/// log(1 - p).
template <Number T>
T log_survival(const T& p) {
  if constexpr (std::floating_point<T>) {
    return std::log1p(-p);
  } else {
    return by_chain_rule(p, std::log1p(-value_of(p)), -1 / (1 - value_of(p)));
  }
}

/// 1 - exp(x), the inverse of `log_survival`.
template <Number T>
T pd_of_log_survival(const T& x) {
  if constexpr (std::floating_point<T>) {
    return -std::expm1(x);
  } else {
    return by_chain_rule(x, -std::expm1(value_of(x)), -std::exp(value_of(x)));
  }
}

/// 1 - (1 - p)^periods: the PD over `periods`, whole or not, at a constant hazard.
template <Number T>
T pd_over(const T& p, Constant<T> periods) {
  return periods == 1 ? p : pd_of_log_survival(T(log_survival(p) * periods));
}

}  // namespace creditcycle::detail
