#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/numeric/link.hpp>

#include <array>
#include <concepts>
#include <string_view>

namespace creditcycle::detail::binomial {

/// Periods x cells. A gap holds no obligors, so it adds nothing to any sum.
template <Real T>
struct Counts {
  Matrix<T> defaults;
  Matrix<T> obligors;

  /// The sum of the log binomial coefficients, which the densities below leave out.
  [[nodiscard]] T log_coefficients() const {
    T sum = 0;
    for (Index i = 0; i < defaults.size(); ++i) {
      sum += defaults(i) > 0 ? log_choose(obligors(i), defaults(i)) : 0;
    }
    return sum;
  }
};

/// Each count's log-density and its derivatives with respect to the signal.
template <Real T>
struct Terms {
  Matrix<T> value;
  Matrix<T> slope;
  Matrix<T> weight;  ///< minus the second derivative
  Matrix<T> third;
};

template <LinkFunction Link>
std::array<double, 4> count_terms(double defaults, double obligors, double signal) {
  std::array<double, 4> sum{};
  if (defaults > 0) {
    const auto [value, first, second, third] = Link::log_probability(signal);
    sum = {defaults * value, defaults * first, -defaults * second, defaults * third};
  }
  if (const double survivors = obligors - defaults; survivors > 0) {
    const auto [value, first, second, third] = Link::log_probability(-signal);
    sum = {sum[0] + (survivors * value), sum[1] - (survivors * first),
           sum[2] - (survivors * second), sum[3] - (survivors * third)};
  }
  return sum;
}

/// Above this signal the odds are capped, and log(1 + odds) is the signal itself.
inline constexpr double largest_log_odds = 300;

template <LinkFunction Link, Real T>
void fill_terms(const Counts<T>& counts, const Matrix<T>& signal, Terms<T>& terms) {
  for (Matrix<T>* part : {&terms.value, &terms.slope, &terms.weight, &terms.third}) {
    part->resizeLike(signal);
  }
  if constexpr (std::same_as<Link, Logit>) {
    const auto y = counts.defaults.array();
    const auto k = counts.obligors.array();
    auto odds = terms.third.array();
    auto survival = terms.weight.array();
    odds = signal.array().cwiseMin(largest_log_odds).exp();
    terms.value.array() = (y * signal.array()) - (k * (1 + odds).log().cwiseMax(signal.array()));
    survival = (1 + odds).inverse();
    terms.slope.array() = (y - ((k - y) * odds)) * survival;
    odds *= survival;  // now the PD
    terms.weight.array() = k * odds * survival;
    terms.third.array() = terms.weight.array() * ((2 * odds) - 1);
  } else {
    for (Index i = 0; i < signal.size(); ++i) {
      const auto term = count_terms<Link>(counts.defaults(i), counts.obligors(i), signal(i));
      terms.value(i) = term[0];
      terms.slope(i) = term[1];
      terms.weight(i) = term[2];
      terms.third(i) = term[3];
    }
  }
}

template <LinkFunction Link, Real T>
T sum_log_density(const Counts<T>& counts, const Matrix<T>& signal) {
  if constexpr (std::same_as<Link, Logit>) {
    const auto x = signal.array();
    const auto softplus = (1 + x.cwiseMin(largest_log_odds).exp()).log().cwiseMax(x);
    return ((counts.defaults.array() * x) - (counts.obligors.array() * softplus)).sum();
  } else {
    T sum = 0;
    for (Index i = 0; i < signal.size(); ++i) {
      sum += count_terms<Link>(counts.defaults(i), counts.obligors(i), signal(i))[0];
    }
    return sum;
  }
}

/// A link's loops behind pointers. A call covers a whole panel, so it costs nothing, and the
/// estimators around it are compiled once for all links.
template <Real T>
struct Density {
  std::string_view name;
  double variance;
  bool is_logit;
  double (*probability)(double);
  double (*signal)(double);
  void (*terms)(const Counts<T>&, const Matrix<T>&, Terms<T>&);
  T (*log_density)(const Counts<T>&, const Matrix<T>&);
};

template <LinkFunction Link, Real T = double>
Density<T> density_of() {
  return {.name = Link::name,
          .variance = Link::variance,
          .is_logit = std::same_as<Link, Logit>,
          .probability = &Link::probability,
          .signal = &Link::signal,
          .terms = &fill_terms<Link, T>,
          .log_density = &sum_log_density<Link, T>};
}

CREDITCYCLE_INSTANCE(Density<double> density_of<Logit, double>());
CREDITCYCLE_INSTANCE(Density<double> density_of<Probit, double>());

}  // namespace creditcycle::detail::binomial
