#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/evaluate/driver_search.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace creditcycle {

/// How `noise_robustness` disturbs the target.
struct NoiseOptions {
  /// The disturbed copies, from 1 to 1,000. Each costs a whole search.
  Index replications = 9;
  /// The deviation of the noise as a share of the target's. Verspeek's (2022) comes to 0.2.
  double share = 0.2;
  /// The same seed gives the same noise.
  std::uint64_t seed = 1;
};

/// A search for drivers, beside its repetitions on noisy targets.
struct NoiseRobustness {
  /// The search on the target as it is.
  DriverSearch original{};
  /// The same search on each disturbed copy of the target.
  std::vector<DriverSearch> disturbed{};

  /// In how many copies the original's best model at this horizon is still the best.
  [[nodiscard]] Index same_best(Index horizon) const {
    const std::vector<Index> before = original.ranking(horizon);
    return std::ranges::count_if(disturbed, [&](const DriverSearch& search) {
      const std::vector<Index> after = search.ranking(horizon);
      return !before.empty() && !after.empty() && before[0] == after[0];
    });
  }
};

namespace detail::searching {

/// Each row gains normal noise whose variance is inverse gamma of shape 4.
template <Real T>
Sample<T> with_noise(const Sample<T>& sample, double share, Random random) {
  Matrix<T> target = sample.targets();
  const auto rows = static_cast<T>(target.size());
  const T deviation = (target.array() - target.mean()).matrix().stableNorm() / std::sqrt(rows - 1);
  const bool never_negative = target.minCoeff() >= 0;
  for (Index t = 0; t < target.size(); ++t) {
    T gamma = 0;
    for (int shape = 0; shape < 4; ++shape) {
      gamma -= std::log(random.uniform());
    }
    // The mean of 1 / gamma is a third.
    target(t) += share * deviation * std::sqrt(3 / gamma) * random.normal();
    target(t) = never_negative ? (std::max)(target(t), T{0}) : target(t);
  }
  return sample.with_targets(target);
}

}  // namespace detail::searching

/// Section 5.5 of Verspeek (2022): repeats `search_drivers` with noise added to the target, to see
/// whether the ranking survives. A target that is never negative is held at 0 or above. Progress
/// counts the models of all the searches.
template <Real Scalar>
NoiseRobustness noise_robustness(const std::vector<SearchEntry>& models,
                                 const Sample<Scalar>& sample, const SearchOptions& options,
                                 const NoiseOptions& noise = {}) {
  constexpr detail::Check check("noise_robustness");
  check.between("replications", noise.replications, 1, 1000);
  check.within("share", noise.share, 0, 100);
  check.finite("the targets", sample.targets(), sample.target_names());
  const auto searches = static_cast<std::size_t>(noise.replications + 1);
  std::size_t finished = 0;
  SearchOptions counted = options;
  counted.progress = [&](std::size_t done, std::size_t total) {
    return !options.progress || options.progress((finished * total) + done, searches * total);
  };
  NoiseRobustness result{.original = search_drivers(models, sample, counted)};
  while (++finished < searches) {
    const Sample<> copy = detail::searching::with_noise(sample.template cast<double>(), noise.share,
                                                        Random(noise.seed, finished));
    result.disturbed.push_back(search_drivers(models, copy, counted));
  }
  return result;
}

}  // namespace creditcycle
