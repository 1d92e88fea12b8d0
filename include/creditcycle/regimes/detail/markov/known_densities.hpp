// What the library knows of its own regime densities: their stored form, and a quicker mixture.
#pragma once

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/regimes/binomial_defaults.hpp>
#include <creditcycle/regimes/detail/markov/ascending.hpp>
#include <creditcycle/regimes/detail/markov/density.hpp>
#include <creditcycle/regimes/student_t.hpp>

#include <cmath>
#include <concepts>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

template <Real T>
Distribution binomial_mixture(const std::vector<T>& weights,
                              std::span<const RegimeSetting> settings) {
  std::vector<T> pds(settings.size());
  for (std::size_t i = 0; i < pds.size(); ++i) {
    pds[i] = Logit::probability(settings[i].signal);
  }
  if (const T obligors = std::round(settings[0].exposure); obligors > 0) {
    return mix_rates(obligors, weights, pds);
  }
  const std::vector<Index> order = ascending(pds);
  std::vector<T> chances(pds.size());
  std::vector<T> values(pds.size());
  for (std::size_t i = 0; i < pds.size(); ++i) {
    chances[i] = weights[order[i]];
    values[i] = pds[order[i]];
  }
  return Distribution::discrete(std::move(chances), std::move(values));
}

template <RegimeDensity D>
std::shared_ptr<const Density> share_density(const D& density) {
  Density erased = erase_density(density);
  if constexpr (std::same_as<D, StudentT>) {
    erased.record = Record::fields().set("name", "student_t").set("degrees", density.degrees);
  } else if constexpr (std::same_as<D, BinomialDefaults>) {
    erased.record = Record::fields().set("name", "binomial_defaults");
    erased.mixture = binomial_mixture<double>;
  }
  return std::make_shared<const Density>(std::move(erased));
}

/// Null for the normal density. `columns` is a sample without rows.
template <Real T>
std::shared_ptr<const Density> read_density(const RecordView& record, const Sample<T>& columns) {
  const std::string name = record["name"].text();
  if (name == "student_t") {
    const StudentT density{record["degrees"].integer(0)};
    density.check(columns);
    return share_density(density);
  }
  if (name == "binomial_defaults") {
    return share_density(BinomialDefaults{});
  }
  record["name"].require(name == "normal", "must be 'normal', 'student_t' or 'binomial_defaults'");
  return nullptr;
}

}  // namespace creditcycle::detail::markov
