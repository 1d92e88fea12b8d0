#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/regimes/detail/star/estimate.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::star {

/// What a forecast needs of the past.
template <Real T>
struct Origin {
  Vector<T> recent;  ///< the last values of the target, oldest first
  Vector<T> drivers;
  Index rows = 0;
};

template <Real T>
Origin<T> origin_of(const Settings& settings, const Sample<T>& sample) {
  return {sample.targets().col(0).tail(memory(settings.lags, settings.transition)),
          last_drivers(sample), sample.size()};
}

template <Real T>
Origin<T> advanced(Origin<T> origin, const Sample<T>& rows) {
  check_one_target(check, rows);
  check.equal("the number of drivers", rows.driver_count(), origin.drivers.size());
  check_complete(check, rows);
  const Index fresh = (std::min)(rows.size(), origin.recent.size());
  std::shift_left(origin.recent.begin(), origin.recent.end(), fresh);
  origin.recent.tail(fresh) = rows.targets().col(0).tail(fresh);
  if (rows.size() > 0) {
    origin.drivers = last_drivers(rows);
  }
  origin.rows += rows.size();
  return origin;
}

/// Distances from the sample's values, in multiples of their range.
inline constexpr double explosive_distance = 10;
inline constexpr double greatest_distance = 1e6;

/// Turns shocks (paths x steps) into paths in place, all paths at once, and returns the warnings.
template <Real T>
std::vector<std::string> propagate(const Estimate<T>& fit, const Origin<T>& origin,
                                   const Matrix<T>& drivers, Matrix<T>& paths) {
  const Index lags = fit.settings.lags;
  const auto [source, index] = fit.settings.transition;
  const T range = fit.highest - fit.lowest;
  Vector<T> weights(paths.rows());
  Vector<T> gap(paths.rows());
  const auto known = [&](Index step) { return origin.recent(origin.recent.size() + step); };
  for (Index h = 0; h < paths.cols(); ++h) {
    const auto common_part = [&](Index regime) {
      const auto beta = fit.coefficients.col(regime);
      T sum = beta(0) + beta.tail(drivers.cols()).dot(drivers.row(h));
      for (Index lag = h + 1; lag <= lags; ++lag) {
        sum += beta(lag) * known(h - lag);
      }
      return sum;
    };
    paths.col(h).array() += common_part(0);
    gap.setConstant(common_part(1) - common_part(0));
    for (Index lag = 1; lag <= (std::min)(h, lags); ++lag) {
      paths.col(h) += fit.coefficients(lag, 0) * paths.col(h - lag);
      gap += (fit.coefficients(lag, 1) - fit.coefficients(lag, 0)) * paths.col(h - lag);
    }

    const bool shared = source != TransitionVariable::Source::own_lag || index > h;
    if (!shared) {
      weights = paths.col(h - index);
    } else if (source == TransitionVariable::Source::time) {
      weights(0) = static_cast<T>(origin.rows + h);
    } else {
      weights(0) =
          source == TransitionVariable::Source::driver ? drivers(h, index) : known(h - index);
    }
    const std::span<T> z(weights.data(), shared ? 1 : weights.size());
    for (T& value : z) {
      value -= fit.threshold;
      value *= fit.gamma * (fit.settings.curve.power == 2 ? value : 1);
    }
    fit.settings.curve.apply(z);
    if (shared) {
      weights.setConstant(T{weights(0)});
    }
    paths.col(h) += weights.cwiseProduct(gap);
    check.that(!std::isnan(paths.col(h).sum()), "the scenario's drivers are too large to use");
    paths.col(h) = paths.col(h)
                       .cwiseMax(fit.lowest - (greatest_distance * range))
                       .cwiseMin(fit.highest + (greatest_distance * range));
  }
  if (paths.minCoeff() < fit.lowest - (explosive_distance * range) ||
      paths.maxCoeff() > fit.highest + (explosive_distance * range)) {
    return {
        "the paths explode: some leave the data by over ten times their range, and are capped "
        "at a million times"};
  }
  return {};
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
                                 const Scenario<T>& scenario) {
  refuse_imposed_targets(check, scenario);
  const Matrix<T> drivers = future_drivers(check, scenario, origin.drivers);
  const Index steps = drivers.rows();
  const Index n = fit.residuals.size();
  const Index copies = (fit.settings.draws + n - 1) / n;
  check.size("draws x horizon", {copies * n, steps});
  const auto paths = std::make_shared<Matrix<T>>(copies * n, steps);
  for (Index copy = 0; copy < copies; ++copy) {
    paths->col(0).segment(copy * n, n) = fit.residuals;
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
  std::vector<std::string> warnings = propagate(fit, origin, drivers, *paths);
  std::vector<Distribution> marginals;
  marginals.reserve(steps);
  for (Index h = 0; h < steps; ++h) {
    marginals.emplace_back(Draws<T>{paths, h});
  }
  return {steps, std::move(marginals), std::move(warnings)};
}

template <Real T>
Paths<T> simulate(const Estimate<T>& fit, const Origin<T>& origin, const Scenario<T>& scenario,
                  const SimulationOptions& options) {
  refuse_imposed_targets(check, scenario);
  check_simulation(check, options, scenario.steps(), 1);
  const Matrix<T> drivers = future_drivers(check, scenario, origin.drivers);
  Matrix<T> paths(options.paths, drivers.rows());
  for (Index i = 0; i < paths.rows(); ++i) {
    Random random(options.seed, static_cast<std::uint64_t>(options.first + i));
    for (Index h = 0; h < paths.cols(); ++h) {
      paths(i, h) = fit.residuals(random.below(fit.residuals.size()));
    }
  }
  std::vector<std::string> warnings = propagate(fit, origin, drivers, paths);
  return {drivers.rows(), std::move(paths), std::move(warnings)};
}

CREDITCYCLE_INSTANCE(Origin<double> advanced(Origin<double>, const Sample<double>&));
CREDITCYCLE_INSTANCE(DistributionForecast<double> forecast(const Estimate<double>&,
                                                           const Origin<double>&,
                                                           const Scenario<double>&));
CREDITCYCLE_INSTANCE(Paths<double> simulate(const Estimate<double>&, const Origin<double>&,
                                            const Scenario<double>&, const SimulationOptions&));

}  // namespace creditcycle::detail::star
