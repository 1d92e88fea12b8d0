// Distributions whose means are known, and whose shapes are worked out on demand.
#pragma once

#include <creditcycle/core/distribution.hpp>
#include <creditcycle/regimes/detail/lazy.hpp>

#include <concepts>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle::detail {

/// Number `index` of the distributions that `make` returns.
template <Real T>
struct DeferredLaw {
  struct Shared {
    std::function<std::vector<Distribution>()> make;
    Lazy<std::vector<Distribution>> made;
  };

  std::shared_ptr<const Shared> shared;
  std::size_t index;
  T known_mean;

  [[nodiscard]] const Distribution& law() const { return shared->made.get(shared->make)[index]; }
  [[nodiscard]] double mean() const { return known_mean; }
  [[nodiscard]] double quantile(double level) const { return law().quantile(level); }
  [[nodiscard]] double cdf(double x) const { return law().cdf(x); }
  [[nodiscard]] double expectation(RealFunction function) const {
    return law().expectation(function);
  }
};

/// `make()` returns a distribution for each of the `means`. It is called once at most.
template <Real T>
std::vector<Distribution> deferred_marginals(std::span<const T> means,
                                             std::function<std::vector<Distribution>()> make) {
  const auto shared = std::make_shared<typename DeferredLaw<T>::Shared>();
  shared->make = std::move(make);
  std::vector<Distribution> marginals;
  marginals.reserve(means.size());
  for (std::size_t i = 0; i < means.size(); ++i) {
    marginals.emplace_back(DeferredLaw<T>{shared, i, means[i]});
  }
  return marginals;
}

}  // namespace creditcycle::detail
