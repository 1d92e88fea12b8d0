// The distribution of a realised default rate, in one regime and mixed over several.
#pragma once

#include <creditcycle/core/distribution.hpp>
#include <creditcycle/numeric/binomial.hpp>
#include <creditcycle/regimes/detail/deferred.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace creditcycle::detail {

/// The default rate among a whole number of obligors, each with the same PD.
struct BinomialRateLaw {
  double obligors;
  double pd;

  [[nodiscard]] double mean() const { return pd; }
  [[nodiscard]] double cdf(double rate) const {
    const double nearest = std::round(rate * obligors);
    return binomial_cdf(nearest / obligors <= rate ? nearest : nearest - 1, obligors, pd);
  }
  [[nodiscard]] double quantile(double level) const {
    double below = -1;
    double reached = obligors;
    while (reached - below > 1) {
      const double middle = std::floor((below + reached) / 2);
      if (binomial_cdf(middle, obligors, pd) >= level) {
        reached = middle;
      } else {
        below = middle;
      }
    }
    return reached / obligors;
  }
  [[nodiscard]] double expectation(RealFunction function) const {
    double sum = 0;
    visit_binomial(obligors, pd, 1e-16, [&](double count, double probability) {
      sum += probability * function(count / obligors);
      return true;
    });
    return sum;
  }
};

/// The mixture as a table of the counts that have any mass. A quantile or a score then costs a
/// few look-ups, and not hundreds of incomplete beta functions for each PD. A table that would be
/// very long is not made.
template <Real T>
Distribution tabulate_rates(T obligors, const std::vector<T>& weights, const std::vector<T>& pds) {
  constexpr T negligible_mass = 1e-40;
  constexpr T longest_table = 50'000;
  // Bernstein's inequality leaves less than that mass beyond this distance from the mean.
  const auto reach = [obligors](T pd) { return 64 + (14 * std::sqrt(obligors * pd * (1 - pd))); };
  T first = obligors;
  T last = 0;
  for (const T pd : pds) {
    first = (std::min)(first, (std::max)(std::floor((obligors * pd) - reach(pd)), T{0}));
    last = (std::max)(last, (std::min)(std::ceil((obligors * pd) + reach(pd)), obligors));
  }
  if (last - first > longest_table) {
    std::vector<Distribution> components;
    components.reserve(pds.size());
    for (const T pd : pds) {
      components.emplace_back(BinomialRateLaw{obligors, pd});
    }
    return Distribution::mixture(weights, std::move(components));
  }
  std::vector<T> masses(static_cast<std::size_t>(last - first) + 1);
  for (std::size_t i = 0; i < pds.size(); ++i) {
    visit_binomial(obligors, pds[i], negligible_mass, [&](T count, T probability) {
      if (count >= first && count <= last) {
        masses[static_cast<std::size_t>(count - first)] += weights[i] * probability;
      }
      return true;
    });
  }
  std::vector<T> rates(masses.size());
  for (std::size_t k = 0; k < rates.size(); ++k) {
    rates[k] = (first + T(k)) / obligors;
  }
  return Distribution::discrete(std::move(masses), std::move(rates));
}

/// The default rate among a whole number of `obligors`, who share one of the `pds`.
template <Real T>
Distribution mix_rates(T obligors, const std::vector<T>& weights, const std::vector<T>& pds) {
  T total = 0;
  T mean = 0;
  for (std::size_t i = 0; i < pds.size(); ++i) {
    total += weights[i];
    mean += weights[i] * pds[i];
  }
  mean /= total;
  const auto make = [=] { return std::vector(1, tabulate_rates(obligors, weights, pds)); };
  return deferred_marginals<T>({&mean, 1}, make)[0];
}

}  // namespace creditcycle::detail
