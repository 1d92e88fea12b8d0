#pragma once

#include <creditcycle/core/summary.hpp>

#include "settings.hpp"
#include "support/charts.hpp"

#include <cstddef>
#include <string>
#include <vector>

// What the study found, as plain numbers. Changes of spreads are in basis points.
namespace spreads {

/// The forecasts of one quantile.
struct Quantile {
  /// Of the change, by origin; NaN where the window failed.
  std::vector<double> forecasts{};
  double hit_rate = 0;
  std::ptrdiff_t ties = 0;
  double pinball_loss = 0;
  /// P-values.
  double kupiec = 0;
  double christoffersen = 0;
  double dynamic_quantile = 0;
  /// How many of the first two tests it passes.
  int passed = 0;
  std::string zone{};
  /// The quantile and the expected shortfall of the spread itself, beyond the data.
  double next = 0;
  double next_shortfall = 0;
};

/// One model's forecasts of one spread at one horizon.
struct Case {
  std::vector<double> changes{};
  std::vector<Quantile> quantiles{};
  /// Mean absolute coverage deviations; NaN where there is no such level.
  double deviation = 0;
  double centre = 0;
  double tails = 0;
};

struct ModelFindings {
  std::string name{};
  /// By horizon, then by spread.
  std::vector<std::vector<Case>> cases{};
  /// By spread. Historical simulation has none.
  std::vector<cc::Summary> in_sample{};
};

/// The principal components of a curve's changes, over all rows.
struct Curve {
  std::string name{};
  Names series{};
  std::vector<double> explained{};
  /// By component, then by series.
  std::vector<std::vector<double>> loadings{};
  std::vector<example::Series> scores{};
};

/// The augmented Dickey-Fuller test of a regressor, with a constant and lags chosen by AIC.
struct UnitRoot {
  std::string regressor{};
  std::ptrdiff_t lags = 0;
  double statistic = 0;
  double critical_value = 0;  ///< At 5%.
  double p_value = 0;
};

struct Findings {
  Settings settings{};
  Names spreads{};
  std::string frequency{};
  /// Of every row.
  Names periods{};
  /// Of the rows beyond the data, at each horizon.
  Names next_periods{};
  std::vector<double> last_spreads{};
  /// The benchmark comes last.
  std::vector<ModelFindings> models{};
  std::vector<Curve> curves{};
  /// The spreads and yields in basis points, and the macro series.
  std::vector<example::Series> levels{};
  /// The curves' scores and the macro drivers.
  std::vector<example::Series> regressors{};
  std::vector<UnitRoot> unit_roots{};
  Names notes{};
  Names warnings{};
};

}  // namespace spreads
