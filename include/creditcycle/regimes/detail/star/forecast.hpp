// Forecasts and simulated paths, by resampling the shocks.
#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/regimes/detail/lazy.hpp>
#include <creditcycle/regimes/detail/star/buckets.hpp>
#include <creditcycle/regimes/detail/star/paths.hpp>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::star {

/// Runs the paths of the shocks through the estimate, or else path i through draw `choice(i)` of
/// the parameters. Returns the warnings.
template <Real T>
std::vector<std::string> run_paths(const Estimate<T>& fit, const Origin<T>& origin,
                                   const Matrix<T>& drivers, FunctionRef<Index, Index> choice,
                                   PathRows<T> paths) {
  constexpr Index block = 4096;  // The last few steps of so many paths stay in the cache.
  bool exploded = false;
  for (Index first = 0; first < paths.count && fit.draws.empty(); first += block) {
    const PathRows<T> part{paths.first + first, (std::min)(block, paths.count - first),
                           paths.stride};
    exploded = propagate(fit, fit.equation, origin, drivers, part) || exploded;
  }
  std::vector<std::vector<Index>> groups(fit.draws.size());
  for (Index i = 0; i < paths.count && !groups.empty(); ++i) {
    groups[choice(i)].push_back(i);
  }
  for (std::size_t d = 0; d < groups.size(); ++d) {
    const Index count = std::ssize(groups[d]);
    WorkArray<T> values(count * drivers.rows());
    const PathRows<T> own{values.data(), count, count};
    for (Index h = 0; h < drivers.rows(); ++h) {
      for (Index i = 0; i < count; ++i) {
        own.step(h)[i] = paths.step(h)[groups[d][i]];
      }
    }
    exploded = (count > 0 && propagate(fit, fit.draws[d], origin, drivers, own)) || exploded;
    for (Index h = 0; h < drivers.rows(); ++h) {
      for (Index i = 0; i < count; ++i) {
        paths.step(h)[groups[d][i]] = own.step(h)[i];
      }
    }
  }
  std::vector<std::string> warnings = fit.forecast_warnings;
  if (exploded) {
    warnings.emplace_back(
        "the paths explode: some leave the data by over ten times their range, and are capped "
        "at a million times");
  }
  return warnings;
}

/// Equally likely draws at one step, which are put in order only for a quantile or a probability.
template <Real T>
struct Draws {
  struct Shared {
    Shared(Index count, Index steps) : paths(count, steps), ordered(steps) {}

    Work<Matrix<T>> paths;
    std::vector<Lazy<Buckets<T>>> ordered;
  };

  std::shared_ptr<const Shared> shared;
  Index step;

  [[nodiscard]] std::span<const T> values() const {
    return std::span(shared->paths.data() + (step * shared->paths.rows()), shared->paths.rows());
  }
  [[nodiscard]] const Buckets<T>& ordered() const {
    return shared->ordered[step].get([this] { return Buckets<T>(values()); });
  }
  [[nodiscard]] double mean() const {
    return Eigen::Map<const Vector<T>>(values().data(), std::ssize(values())).mean();
  }
  [[nodiscard]] double cdf(double x) const { return ordered().cdf(x); }
  [[nodiscard]] double quantile(double p) const { return ordered().quantile(p); }
  [[nodiscard]] double expectation(RealFunction function) const {
    double sum = 0;
    for (const T value : values()) {
      sum += function(value);
    }
    return sum / static_cast<double>(values().size());
  }
};

/// A balanced bootstrap: at each step every residual is used equally often, in a new order. So step
/// 1 has no simulation error, nor has the mean for as long as the transition variable is known.
template <Real T>
DistributionForecast<T> forecast(const Estimate<T>& fit, const Origin<T>& origin,
                                 const Scenario<T>& given) {
  const Scenario<T> scenario = origin.layout.match(check, given);
  refuse_imposed_targets(check, scenario);
  const Matrix<T> drivers = future_drivers(check, scenario, origin.drivers);
  const Index steps = drivers.rows();
  const Index n = fit.shocks.size();
  const Index copies = (fit.settings.draws + n - 1) / n;
  check.size("draws x horizon", {copies * n, steps});
  const auto shared = std::make_shared<typename Draws<T>::Shared>(copies * n, steps);
  const PathRows<T> paths{shared->paths.data(), copies * n, copies * n};
  for (Index copy = 0; copy < copies; ++copy) {
    std::copy_n(fit.shocks.data(), n, paths.first + (copy * n));
  }
  for (Index h = 1; h < steps; ++h) {
    Random random(fit.settings.seed, static_cast<std::uint64_t>(h));
    T* const shocks = paths.step(h);
    shocks[0] = paths.first[0];
    for (Index i = 1; i < paths.count; ++i) {
      shocks[i] = paths.first[i];
      std::swap(shocks[i], shocks[random.below(i + 1)]);
    }
  }
  // A block of paths for each draw, so that at step 1 each meets a run of different shocks.
  const auto choice = [&](Index i) {
    return static_cast<Index>(std::uint64_t(i) * fit.draws.size() / std::uint64_t(paths.count));
  };
  std::vector<std::string> warnings = run_paths(fit, origin, drivers, choice, paths);
  std::vector<Distribution> marginals;
  marginals.reserve(steps);
  for (Index h = 0; h < steps; ++h) {
    marginals.emplace_back(Draws<T>{shared, h});
  }
  return DistributionForecast<T>(steps, std::move(marginals), std::move(warnings))
      .with_labels(origin.layout.labels());
}

template <Real T>
Paths<T> simulate(const Estimate<T>& fit, const Origin<T>& origin, const Scenario<T>& given,
                  const SimulationOptions& options) {
  const Scenario<T> scenario = origin.layout.match(check, given);
  refuse_imposed_targets(check, scenario);
  check_simulation(check, options, scenario.steps(), 1);
  const Matrix<T> drivers = future_drivers(check, scenario, origin.drivers);
  Matrix<T> paths(options.paths, drivers.rows());
  for (Index i = 0; i < paths.rows(); ++i) {
    Random random(options.seed, static_cast<std::uint64_t>(options.first + i));
    for (Index h = 0; h < paths.cols(); ++h) {
      paths(i, h) = fit.shocks(random.below(fit.shocks.size()));
    }
  }
  const auto choice = [&](Index i) -> Index { return (options.first + i) % std::ssize(fit.draws); };
  std::vector<std::string> warnings =
      run_paths<T>(fit, origin, drivers, choice, {paths.data(), paths.rows(), paths.rows()});
  return Paths<T>(drivers.rows(), std::move(paths), std::move(warnings))
      .with_labels(origin.layout.labels());
}

CREDITCYCLE_INSTANCE(DistributionForecast<double> forecast(const Estimate<double>&,
                                                           const Origin<double>&,
                                                           const Scenario<double>&));
CREDITCYCLE_INSTANCE(Paths<double> simulate(const Estimate<double>&, const Origin<double>&,
                                            const Scenario<double>&, const SimulationOptions&));

}  // namespace creditcycle::detail::star
