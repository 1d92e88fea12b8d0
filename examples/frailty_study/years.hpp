#pragma once

#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/credit/annual_pd.hpp>
#include <creditcycle/evaluate/pooling.hpp>

#include "models.hpp"

#include <utility>

// Koopman, Lucas and Schwaab fit cells by the quarter, and score pools by the year. These types put
// that in the terms of `backtest`.
namespace study {

/// A panel whose rows are years, and whose outcomes are the pools' annual default rates.
struct Years {
  using Scalar = double;

  cc::Sample<> periods;
  cc::Index per_year;
  cc::Pooling pooling;

  cc::Index size() const { return periods.size() / per_year; }
  Years rows(cc::Index first, cc::Index count) const {
    return {periods.rows(first * per_year, count * per_year), per_year, pooling};
  }
  static cc::Index known_rows(cc::Index origin) { return origin; }

  Eigen::VectorXd actual(cc::Index origin, cc::Index step) const {
    const cc::Sample<> year = rows(origin + step - 1, 1).periods;
    return cc::annual_pd(pooling.rates(year.targets(), year.exposure()), per_year).transpose();
  }

  /// The cells' obligors on the first day of the year.
  cc::Scenario<> known_future(cc::Index origin, cc::Index horizon) const {
    return periods.known_future(origin * per_year, horizon);
  }
};

/// Forecasts each pool's annual PD.
struct PooledFit {
  YearAhead cells;
  cc::Pooling pooling;

  cc::Summary summary() const { return cells.summary; }
  cc::Status status() const { return cells.summary.status; }

  cc::DistributionForecast<> forecast(cc::Index horizon) const {
    return forecast({.exposure = Eigen::MatrixXd::Ones(horizon, cells.pd.target_count())});
  }

  /// Pools each path by the scenario's obligors, and then compounds it over the year.
  cc::DistributionForecast<> forecast(const cc::Scenario<>& known) const {
    const cc::Index steps = cells.pd.horizon();
    // The floor lets a pool that starts the year empty weigh its cells equally.
    const Eigen::MatrixXd weights =
        known.exposure.unaryExpr([](double obligors) { return std::fmax(obligors, 1e-9); });
    const Eigen::MatrixXd by_row = weights.row(0).replicate(steps, 1);
    Eigen::MatrixXd pooled(cells.pd.size(), steps * pooling.size());
    for (cc::Index path = 0; path < pooled.rows(); ++path) {
      const Eigen::MatrixXd pd = pooling.rates(cells.pd.path(path), by_row);
      pooled.row(path) = Eigen::RowVectorXd::Map(pd.data(), pd.size());
    }
    return cc::annual_pd(cc::Paths<>(steps, std::move(pooled)), steps).forecast();
  }
};

struct Pooled {
  Competitor model;

  PooledFit fit(const Years& window) const {
    return {model.forecast(window.periods), window.pooling};
  }
};

}  // namespace study
