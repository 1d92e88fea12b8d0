#pragma once

#include <creditcycle/compose/any_model.hpp>

#include "options.hpp"

#include <algorithm>
#include <limits>
#include <vector>

namespace pd {

/// A model of the rate itself, whose forecast distribution is cut off at 0 and at 1.
struct Bounded {
  cc::AnyModel<> model;

  struct Fit {
    cc::AnyFit<> inner;

    [[nodiscard]] cc::Status status() const { return inner.status(); }
    [[nodiscard]] bool forecasts_drivers() const { return inner.forecasts_drivers(); }
    [[nodiscard]] cc::Summary summary() const {
      cc::Summary summary = inner.summary();
      summary.title += ", held between 0 and 1";
      return summary;
    }

    [[nodiscard]] cc::DistributionForecast<> forecast(cc::Index horizon) const {
      return forecast(cc::Scenario<>{.horizon = horizon});
    }
    [[nodiscard]] cc::DistributionForecast<> forecast(const cc::Scenario<>& scenario) const {
      constexpr double infinity = std::numeric_limits<double>::infinity();
      const cc::AnyForecast<> free = inner.forecast(scenario);
      std::vector<cc::Distribution> steps;
      for (cc::Index step = 1; step <= free.horizon(); ++step) {
        steps.push_back(free.distribution(step).transformed(
            [](double x) { return std::clamp(x, 0.0, 1.0); },
            [](double x) { return x < 0    ? -infinity
                                  : x >= 1 ? infinity
                                           : x; }));
      }
      return {free.horizon(), steps, free.warnings()};
    }
  };

  [[nodiscard]] Fit fit(const cc::Sample<>& sample) const { return {model.fit(sample)}; }
};

}  // namespace pd
