#pragma once

#include <creditcycle/core/normal.hpp>

#include <array>
#include <cmath>
#include <concepts>
#include <numbers>
#include <string_view>

namespace creditcycle {

/// A symmetric, log-concave distribution function F that turns a signal into a probability.
/// `log_probability` gives log F and its first three derivatives, and `variance` is that of F.
template <class L>
concept LinkFunction = requires(double x) {
  { L::name } -> std::convertible_to<std::string_view>;
  { L::variance } -> std::convertible_to<double>;
  { L::probability(x) } -> std::same_as<double>;
  { L::signal(x) } -> std::same_as<double>;
  { L::log_probability(x) } -> std::same_as<std::array<double, 4>>;
};

/// PD = 1 / (1 + exp(-signal)).
struct Logit {
  /// As summaries and stored fits call it.
  static constexpr std::string_view name = "logit";
  /// Of the distribution F.
  static constexpr double variance = std::numbers::pi * std::numbers::pi / 3;

  /// F(signal), from 0 to 1.
  static double probability(double signal) { return 1 / (1 + std::exp(-signal)); }
  /// The inverse of F, which is infinite at 0 and 1.
  static double signal(double probability) { return std::log(probability / (1 - probability)); }

  /// log F(signal) and its first three derivatives, also far out in the tails.
  static std::array<double, 4> log_probability(double signal) {
    const double p = probability(signal);
    const double q = probability(-signal);
    const double value = std::fmin(signal, 0) - std::log1p(std::exp(-std::abs(signal)));
    return {value, q, -p * q, p * q * (p - q)};
  }
};

/// PD = Phi(signal).
struct Probit {
  /// As summaries and stored fits call it.
  static constexpr std::string_view name = "probit";
  /// Of the distribution F.
  static constexpr double variance = 1;

  /// F(signal), from 0 to 1.
  static double probability(double signal) { return normal_cdf(signal); }
  /// The inverse of F, which is infinite at 0 and 1.
  static double signal(double probability) { return normal_quantile(probability); }

  /// log F(signal) and its first three derivatives, also far out in the tails.
  static std::array<double, 4> log_probability(double signal) {
    double value = 0;
    double hazard = 0;  // phi / Phi
    double excess = 0;  // hazard + signal
    if (signal > -20) {
      const double tail = normal_cdf(-std::abs(signal));
      value = signal > 0 ? std::log1p(-tail) : std::log(tail);
      hazard = normal_pdf(signal) / (signal > 0 ? 1 - tail : tail);
      excess = hazard + signal;
    } else {
      // Laplace's continued fraction, where Phi is about to underflow.
      for (int depth = 12; depth > 0; --depth) {
        excess = depth / (excess - signal);
      }
      hazard = excess - signal;
      value = (-0.5 * signal * signal) + std::log(normal_pdf(0) / hazard);
    }
    return {value, hazard, -hazard * excess, hazard * ((excess * (excess + hazard)) - 1)};
  }
};

}  // namespace creditcycle
