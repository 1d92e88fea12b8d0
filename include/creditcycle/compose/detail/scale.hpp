#pragma once

#include <creditcycle/compose/any_forecast.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/numeric/link.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::scale {

/// An increasing map from (0, top) to the whole line.
struct Scale {
  const char* name;
  double top;
  double (*to_signal)(double);
  double (*from_signal)(double);
  /// The logarithm of the derivative of `to_signal`.
  double (*log_slope)(double);
};

inline constexpr double infinity = std::numeric_limits<double>::infinity();

inline constexpr Scale logit{"logit", 1, Logit::signal, Logit::probability,
                             [](double y) { return -std::log(y * (1 - y)); }};
inline constexpr Scale probit{"probit", 1, Probit::signal, Probit::probability,
                              [](double y) { return -std::log(normal_pdf(normal_quantile(y))); }};
inline constexpr Scale log{"log", infinity, [](double y) { return std::log(y); },
                           [](double x) { return std::exp(x); },
                           [](double y) { return -std::log(y); }};

/// A scale, and what the rows seen so far have settled.
struct Map {
  Scale scale;
  /// For each target, what stands for 0 and for the top where there is no exposure.
  std::vector<std::pair<double, double>> ends{};
  /// Each row's part of the Jacobian.
  std::vector<double> log_slopes{};
  Index moved = 0;
};

template <Real T>
void check_range(const Scale& scale, const char* argument, const Matrix<T>& values,
                 const std::vector<std::string>& names) {
  const auto valid = [&](double y) {
    return std::isnan(y) || (y >= 0 && y <= scale.top && std::isfinite(y));
  };
  Check(scale.name)
      .each(argument, values, valid,
            scale.top == 1 ? "a fraction between 0 and 1" : "finite and not negative", names);
}

template <Real T>
Map map_of(const Scale& scale, const Sample<T>& sample) {
  Map map{scale};
  for (Index j = 0; j < sample.target_count(); ++j) {
    double least = infinity;
    double most = -infinity;
    for (Index t = 0; t < sample.size(); ++t) {
      const double y = sample.targets()(t, j);
      least = y > 0 ? (std::min)(least, y) : least;
      most = y < scale.top ? (std::max)(most, y) : most;
    }
    map.ends.emplace_back(least / 2, (1 + most) / 2);
  }
  return map;
}

/// Moves a value at either end inside: by half an obligor, or else halfway to the nearest seen.
inline double inside(const Map& map, double y, Index target, double obligors) {
  if (y != 0 && y != map.scale.top) {
    return y;
  }
  const auto [low, high] =
      obligors >= 1 ? std::pair(0.5 / obligors, 1 - (0.5 / obligors)) : map.ends[target];
  if (!std::isfinite(y == 0 ? low : high)) {
    Check(map.scale.name)
        .fail("target " + std::to_string(target) + " is " + format_number(y) +
              " throughout; it needs one other value, or exposures");
  }
  return y == 0 ? low : high;
}

/// The sample on the scale. Adds its rows to `map`.
template <Real T>
Sample<T> to_signals(Map& map, const Sample<T>& sample) {
  Check(map.scale.name).equal("the number of targets", sample.target_count(), std::ssize(map.ends));
  Matrix<T> values = sample.targets();
  check_range(map.scale, "the targets", values, sample.target_names());
  for (Index t = 0; t < values.rows(); ++t) {
    double log_slope = 0;
    for (Index j = 0; j < values.cols(); ++j) {
      if (const double y = values(t, j); !std::isnan(y)) {
        const double moved = inside(map, y, j, sample.has_exposure() ? sample.exposure()(t, j) : 0);
        map.moved += moved == y ? 0 : 1;
        log_slope += map.scale.log_slope(moved);
        values(t, j) = static_cast<T>(map.scale.to_signal(moved));
      }
    }
    map.log_slopes.push_back(log_slope);
  }
  return sample.with_targets(std::move(values)).with_exposure({});
}

template <Real T>
Scenario<T> to_signals(const Map& map, const Scenario<T>& scenario) {
  Scenario<T> result{
      .drivers = scenario.drivers, .targets = scenario.targets, .horizon = scenario.steps()};
  if (result.targets.size() > 0) {
    Check(map.scale.name)
        .equal("the number of the scenario's targets", result.targets.cols(), std::ssize(map.ends));
  }
  check_range(map.scale, "the scenario's targets", result.targets, {});
  for (Index i = 0; i < result.targets.size(); ++i) {
    if (T& y = result.targets(i); !std::isnan(y)) {
      y = static_cast<T>(map.scale.to_signal(inside(map, y, i / result.horizon, 0)));
    }
  }
  return result;
}

template <Real T>
Matrix<T> from_signals(const Scale& scale, Matrix<T> values) {
  for (Index i = 0; i < values.size(); ++i) {
    values(i) = static_cast<T>(scale.from_signal(values(i)));
  }
  return values;
}

template <Real T>
AnyForecast<T> from_signals(const Scale& scale, const AnyForecast<T>& forecast) {
  std::vector<std::string> warnings = forecast.warnings();
  if (!forecast.has_distribution()) {
    warnings.push_back("the point is a plug-in value, not a mean: it is the " +
                       std::string(scale.name) + "'s point transformed back");
    return AnyForecast<T>(PointForecast<T>(from_signals(scale, forecast.point()), warnings));
  }
  const auto back = [to_signal = scale.to_signal, top = scale.top](double y) {
    return y <= 0 ? -infinity : y >= top ? infinity : to_signal(y);
  };
  std::vector<Distribution> marginals;
  for (Index target = 0; target < forecast.target_count(); ++target) {
    for (Index step = 1; step <= forecast.horizon(); ++step) {
      marginals.push_back(forecast.distribution(step, target).transformed(scale.from_signal, back));
      if (scale.top == infinity && !std::isfinite(static_cast<T>(marginals.back().mean()))) {
        Check(scale.name).fail("the mean overflows at step " + std::to_string(step));
      }
    }
  }
  const DistributionForecast<T> result(forecast.horizon(), std::move(marginals), warnings);
  return AnyForecast<T>(forecast.point_is_median() ? result.with_median_point() : result);
}

CREDITCYCLE_INSTANCE(Map map_of(const Scale&, const Sample<double>&));
CREDITCYCLE_INSTANCE(Sample<double> to_signals(Map&, const Sample<double>&));
CREDITCYCLE_INSTANCE(Scenario<double> to_signals(const Map&, const Scenario<double>&));
CREDITCYCLE_INSTANCE(AnyForecast<double> from_signals(const Scale&, const AnyForecast<double>&));

}  // namespace creditcycle::detail::scale
