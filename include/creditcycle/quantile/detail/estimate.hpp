#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>
#include <creditcycle/quantile/detail/result.hpp>
#include <creditcycle/quantile/detail/uncertainty.hpp>
#include <creditcycle/quantile/parameters.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::quantile {

template <Real T>
Result<T> estimate(Result<T> result, const Result<T>* previous) {
  check_regression(result, result.columns() + 1);
  const Sample<T>& sample = result.sample;
  const bool warm = previous != nullptr && previous->levels == result.levels &&
                    previous->sample.target_count() == sample.target_count();
  const PaddedTable<T> x = regressors(result);
  const Table<T> y = table_of(sample.targets());
  result.fits =
      warm ? solve_levels<T>(x.table(), y, result.levels, previous->fits,
                             previous->sample.first_row() - sample.first_row(),
                             SimplexReach::last_window)
           : solve_levels<T>(x.table(), y, result.levels, {}, 0, SimplexReach::other_level);
  if (result.parameter_uncertainty) {
    bootstrap_lines(result);
  }
  return result;
}

template <Real T>
Result<T> with_parameters(Result<T> result, const QuantileParameters& parameters) {
  const Check& check = regression_check;
  check_regression(result, 1);
  const Sample<T>& sample = result.sample;
  check_same_names(check, "targets", parameters.target_names,
                   given_names(sample.target_names(), sample.has_target_names()));
  check_same_names(check, "drivers", parameters.driver_names,
                   given_names(sample.driver_names(), sample.has_driver_names()));
  check.equal("the number of matrices of coefficients", std::ssize(parameters.coefficients),
              result.sample.target_count());
  const PaddedTable<T> x = regressors(result);
  WorkArray<T> residuals(x.rows());
  for (Index target = 0; target < result.sample.target_count(); ++target) {
    const Matrix<T>& lines = parameters.coefficients[target];
    check.equal("the number of rows of coefficients", lines.rows(), result.columns());
    check.equal("the number of columns of coefficients", lines.cols(), result.level_count());
    check.finite("the coefficients", lines);
    for (Index k = 0; k < lines.cols(); ++k) {
      Vertex<T>& fit = result.fits.emplace_back();
      fit.coefficients = lines.col(k);
      set_residuals(x.table(), table_of(result.sample.targets()).column(target), fit.coefficients,
                    residuals.data());
      for (const T residual : residuals) {
        fit.objective += residual * (residual < 0 ? result.levels[k] - 1 : result.levels[k]);
      }
      fit.optimal = true;
    }
  }
  result.given = true;
  return result;
}

/// Sorting the fitted quantiles is the rearrangement of Chernozhukov, Fernandez-Val and Galichon
/// (2010): it removes any crossing, and never moves them further from the true ones.
template <Real T>
DistributionForecast<T> predict(const Result<T>& result, const Layout& layout,
                                const Scenario<T>& given, const Vector<T>& last_drivers) {
  const Scenario<T> scenario = layout.match(regression_check, given);
  refuse_imposed_targets(regression_check, scenario);
  const Matrix<T> drivers = future_drivers(regression_check, scenario, last_drivers);
  const Index first = result.intercept ? 1 : 0;
  const bool uncertain = !result.line_errors.empty();
  const std::vector<T> factors =
      uncertain ? student_factors(result, layout.rows()) : std::vector<T>();
  std::vector<Distribution> marginals;
  marginals.reserve(drivers.rows() * result.sample.target_count());
  for (Index target = 0; target < result.sample.target_count(); ++target) {
    for (Index step = 0; step < drivers.rows(); ++step) {
      std::vector<double> values(result.levels.size());
      for (Index k = 0; k < result.level_count(); ++k) {
        const Vector<T>& b = result.fit(target, k).coefficients;
        values[k] = result.intercept ? b(0) : 0;
        for (Index j = 0; j < drivers.cols(); ++j) {
          values[k] += b(first + j) * drivers(step, j);
        }
        if (!std::isfinite(values[k])) {
          regression_check.fail("a forecast", values[k], "finite");
        }
      }
      std::sort(values.begin(), values.end());
      if (uncertain) {
        widen(result, target, drivers, step, factors, values);
      }
      marginals.push_back(Distribution::quantile_grid(result.levels, std::move(values)));
    }
  }
  std::vector<std::string> warnings = fit_warnings(result);
  if (result.level_count() == 1) {
    warnings.emplace_back("one level was fitted, so every quantile of the forecast is that one");
  }
  if (result.parameter_uncertainty && !uncertain) {
    warnings.emplace_back("the parameters have no standard errors, so they are taken as known");
  }
  return DistributionForecast<T>(drivers.rows(), std::move(marginals), std::move(warnings))
      .with_median_point()
      .with_labels(layout.labels());
}

CREDITCYCLE_INSTANCE(Result<double> estimate(Result<double>, const Result<double>*));
CREDITCYCLE_INSTANCE(Result<double> with_parameters(Result<double>, const QuantileParameters&));
CREDITCYCLE_INSTANCE(DistributionForecast<double> predict(const Result<double>&, const Layout&,
                                                          const Scenario<double>&,
                                                          const Vector<double>&));

}  // namespace creditcycle::detail::quantile
