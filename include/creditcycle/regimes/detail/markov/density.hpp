// A regime density with its type erased, so that one fit and one compiled estimator serve all.
#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/record.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/regimes/regime_density.hpp>

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace creditcycle::detail::markov {

struct Density {
  std::string name{};
  std::vector<std::string> shape_names{};
  Record record{};  ///< Null for a user's own, which cannot be stored.
  std::function<double(double, const RegimeSetting&)> log_density{};
  std::function<RegimeEstimate(const RegimeData&, const Vector<double>&, const RegimeEstimate*)>
      refit{};
  std::function<Distribution(const RegimeSetting&)> distribution{};
  std::function<double(const RegimeSetting&, Random&)> draw{};
  std::function<void(const Sample<double>&)> check{};
  std::function<double(std::span<const double>)> variance{};  ///< May be empty.
  /// A quicker form of the mixture of the `distribution`s, whose exposure is the same. May be null.
  Distribution (*mixture)(const std::vector<double>&, std::span<const RegimeSetting>) = nullptr;

  Index shapes() const { return static_cast<Index>(shape_names.size()); }
};

template <RegimeDensity D>
Density erase_density(const D& density) {
  Density erased{.name = std::string(density.name)};
  erased.log_density = [density](double target, const RegimeSetting& setting) {
    return density.log_density(target, setting);
  };
  erased.refit = [density](const RegimeData& data, const Vector<double>& weights,
                           const RegimeEstimate* current) {
    return density.refit(data, weights, current);
  };
  erased.distribution = [density](const RegimeSetting& setting) {
    return density.distribution(setting);
  };
  erased.draw = [density](const RegimeSetting& setting, Random& random) {
    if constexpr (requires { density.draw(setting, random); }) {
      return density.draw(setting, random);
    } else {
      return density.distribution(setting).quantile(random.uniform());
    }
  };
  erased.check = [](const Sample<double>& /*sample*/) {};
  if constexpr (requires(const Sample<double>& sample) { density.check(sample); }) {
    erased.check = [density](const Sample<double>& sample) { density.check(sample); };
  }
  if constexpr (requires(std::span<const double> shape) { density.variance(shape); }) {
    erased.variance = [density](std::span<const double> shape) { return density.variance(shape); };
  }
  if constexpr (requires { density.shape_names; }) {
    erased.shape_names = {density.shape_names.begin(), density.shape_names.end()};
  }
  return erased;
}

}  // namespace creditcycle::detail::markov
