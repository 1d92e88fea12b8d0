#pragma once

#include <creditcycle/compose/any_model.hpp>

#include "options.hpp"

#include <algorithm>
#include <cmath>

namespace pd {

/// Where no scenario gives a driver, it returns to its mean as an AR(1). Holding it instead would
/// make a crisis last for the whole horizon. It is cheap enough to backtest, as it passes on only
/// the mean path; `with_drivers` would pass on the uncertainty too.
struct RevertingDrivers {
  cc::AnyModel<> model;

  struct Fit {
    cc::AnyFit<> inner;
    cc::Matrix<> history;

    [[nodiscard]] cc::Status status() const { return inner.status(); }
    [[nodiscard]] static bool forecasts_drivers() { return true; }
    [[nodiscard]] cc::Summary summary() const {
      cc::Summary summary = inner.summary();
      summary.notes.emplace_back("without a scenario, each driver returns to its mean as an AR(1)");
      return summary;
    }

    [[nodiscard]] cc::AnyForecast<> forecast(cc::Index horizon) const {
      return forecast(cc::Scenario<>{.horizon = horizon});
    }
    [[nodiscard]] cc::AnyForecast<> forecast(cc::Scenario<> scenario) const {
      if (scenario.drivers.size() == 0) {
        scenario.drivers.setConstant(scenario.steps(), history.cols(), cc::missing<>);
      }
      const cc::Index pairs = history.rows() - 1;
      for (cc::Index j = 0; j < history.cols(); ++j) {
        const double mean = history.col(j).mean();
        const cc::Vector<> x = history.col(j).array() - mean;
        const double slope =
            std::clamp(x.head(pairs).dot(x.tail(pairs)) / x.head(pairs).squaredNorm(), 0.0, 1.0);
        double previous = history(pairs, j);
        for (double& value : scenario.drivers.col(j)) {
          value = std::isnan(value) ? mean + (slope * (previous - mean)) : value;
          previous = value;
        }
      }
      return inner.forecast(scenario);
    }
  };

  [[nodiscard]] Fit fit(const cc::Sample<>& sample) const {
    return {model.fit(sample), sample.drivers()};
  }
};

}  // namespace pd
