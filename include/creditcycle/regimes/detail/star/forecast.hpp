// Forecasts and simulated paths, by resampling the shocks.
#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/regimes/detail/star/paths.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::star {

/// Runs path i of the shocks (paths x steps) through draw `choice[i]` of the parameters, or all
/// through the estimate if there are no draws. Returns the warnings.
template <Real T>
std::vector<std::string> run_paths(const Estimate<T>& fit, const Origin<T>& origin,
                                   const Matrix<T>& drivers, const std::vector<Index>& choice,
                                   Matrix<T>& paths) {
  bool exploded = fit.draws.empty() && propagate(fit, fit.equation, origin, drivers, paths);
  std::vector<std::vector<Index>> groups(fit.draws.size());
  for (Index i = 0; i < std::ssize(choice); ++i) {
    groups[choice[i]].push_back(i);
  }
  for (std::size_t d = 0; d < groups.size(); ++d) {
    Matrix<T> own(std::ssize(groups[d]), paths.cols());
    for (Index i = 0; i < own.rows(); ++i) {
      own.row(i) = paths.row(groups[d][i]);
    }
    exploded = (own.rows() > 0 && propagate(fit, fit.draws[d], origin, drivers, own)) || exploded;
    for (Index i = 0; i < own.rows(); ++i) {
      paths.row(groups[d][i]) = own.row(i);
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

/// Equally likely draws that stay unsorted, since most forecasts are asked only for their mean.
template <Real T>
struct Draws {
  std::shared_ptr<const Matrix<T>> paths;
  Index step;

  [[nodiscard]] double mean() const { return paths->col(step).mean(); }
  [[nodiscard]] double cdf(double x) const {
    return expectation([x](double value) { return value <= x ? 1.0 : 0.0; });
  }
  [[nodiscard]] double expectation(RealFunction function) const {
    double sum = 0;
    for (const T value : paths->col(step)) {
      sum += function(value);
    }
    return sum / static_cast<double>(paths->rows());
  }
  /// Type 7.
  [[nodiscard]] double quantile(double p) const {
    std::vector<T> values(paths->col(step).begin(), paths->col(step).end());
    const double position = p * static_cast<double>(values.size() - 1);
    const auto below = values.begin() + static_cast<Index>(position);
    std::nth_element(values.begin(), below, values.end());
    const T above = below + 1 == values.end() ? *below : *std::min_element(below + 1, values.end());
    return std::lerp(*below, above, position - std::floor(position));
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
  const auto paths = std::make_shared<Matrix<T>>(copies * n, steps);
  for (Index copy = 0; copy < copies; ++copy) {
    paths->col(0).segment(copy * n, n) = fit.shocks;
  }
  for (Index h = 1; h < steps; ++h) {
    Random random(fit.settings.seed, static_cast<std::uint64_t>(h));
    T* shocks = &(*paths)(0, h);
    const T* ordered = paths->data();
    shocks[0] = ordered[0];
    for (Index i = 1; i < paths->rows(); ++i) {
      shocks[i] = ordered[i];
      std::swap(shocks[i], shocks[random.below(i + 1)]);
    }
  }
  // A block of paths for each draw, so that at step 1 each meets a run of different shocks.
  std::vector<Index> choice(fit.draws.empty() ? 0 : paths->rows());
  for (std::size_t i = 0; i < choice.size(); ++i) {
    choice[i] = static_cast<Index>(i * fit.draws.size() / choice.size());
  }
  std::vector<std::string> warnings = run_paths(fit, origin, drivers, choice, *paths);
  std::vector<Distribution> marginals;
  marginals.reserve(steps);
  for (Index h = 0; h < steps; ++h) {
    marginals.emplace_back(Draws<T>{paths, h});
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
  std::vector<Index> choice(fit.draws.empty() ? 0 : paths.rows());
  for (Index i = 0; i < std::ssize(choice); ++i) {
    choice[i] = (options.first + i) % std::ssize(fit.draws);
  }
  std::vector<std::string> warnings = run_paths(fit, origin, drivers, choice, paths);
  return Paths<T>(drivers.rows(), std::move(paths), std::move(warnings))
      .with_labels(origin.layout.labels());
}

CREDITCYCLE_INSTANCE(DistributionForecast<double> forecast(const Estimate<double>&,
                                                           const Origin<double>&,
                                                           const Scenario<double>&));
CREDITCYCLE_INSTANCE(Paths<double> simulate(const Estimate<double>&, const Origin<double>&,
                                            const Scenario<double>&, const SimulationOptions&));

}  // namespace creditcycle::detail::star
