#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/quantile/covariance.hpp>
#include <creditcycle/quantile/solve.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::quantile {

inline constexpr Check regression_check("QuantileRegression");

/// The fits of every target at every level. The sample is kept for the standard errors, which cost
/// more than the fits and are found only on request.
template <Real T>
struct Result {
  Sample<T> sample;
  std::vector<double> levels;
  bool intercept{};
  QuantileCovarianceOptions errors;
  std::vector<Vertex<T>> fits{};  ///< The levels of the first target, then those of the next.

  [[nodiscard]] Index level_count() const { return std::ssize(levels); }

  [[nodiscard]] const Vertex<T>& fit(Index target, Index level) const {
    regression_check.between("the target", target, 0, sample.target_count() - 1);
    return fits[target * level_count() + level];
  }

  [[nodiscard]] Status status() const {
    return std::ranges::all_of(fits, &Vertex<T>::optimal) ? Status::converged : Status::unsound;
  }

  [[nodiscard]] std::string name_of(Index column) const {
    const Index driver = intercept ? column - 1 : column;
    return driver < 0 ? "intercept" : sample.driver_names()[driver];
  }
};

template <Real T>
Matrix<T> regressors(const Result<T>& result) {
  const Index drivers = result.sample.driver_count();
  Matrix<T> x(result.sample.size(), drivers + (result.intercept ? 1 : 0));
  x.leftCols(x.cols() - drivers).setOnes();
  x.rightCols(drivers) = result.sample.drivers();
  return x;
}

template <Real T>
void check_regression(const Result<T>& result) {
  const Check& check = regression_check;
  const Sample<T>& sample = result.sample;
  check.between("the number of quantiles", result.level_count(), 1, 10'000);
  for (Index k = 0; k < result.level_count(); ++k) {
    check_level(check, result.levels[k]);
    check.that(k == 0 || result.levels[k - 1] < result.levels[k], "the quantiles must increase");
  }
  check.that(sample.target_count() > 0, "there is no target; at least one is needed");
  const Index columns = sample.driver_count() + (result.intercept ? 1 : 0);
  check.that(columns > 0, "there are no drivers, so the intercept is needed");
  check.rows(sample.size(), columns + 1);
  check_options(check, result.errors, sample.size());
  if (!std::isfinite(sample.targets().sum() + sample.drivers().sum())) {
    check_complete(check, sample);
  }
}

/// Each fit starts from its counterpart in `previous`, or else from the level below it.
template <Real T>
Result<T> estimate(Result<T> result, const Result<T>* previous) {
  check_regression(result);
  const Sample<T>& sample = result.sample;
  const bool warm = previous != nullptr && previous->levels == result.levels &&
                    previous->sample.target_count() == sample.target_count();
  const Matrix<T> x = regressors(result);
  result.fits.reserve(sample.target_count() * result.level_count());
  if (x.rows() > (warm ? SimplexReach::last_window : SimplexReach::other_level)) {
    for (Index target = 0; target < sample.target_count(); ++target) {
      for (const T level : result.levels) {
        result.fits.push_back(solve_large<T>(x, sample.targets().col(target), level));
      }
    }
    return result;
  }
  const Design<T> design = orthonormalize<T>(x);
  Solver<T> solver(x, design);
  for (Index target = 0; target < sample.target_count(); ++target) {
    solver.set_response(sample.targets().col(target));
    Rows start;
    for (const T level : result.levels) {
      if (warm) {
        start = previous->fits[result.fits.size()].basis;
        for (Index& row : start) {
          row += previous->sample.first_row() - sample.first_row();
        }
      }
      result.fits.push_back(solver.solve(level, start));
      start = result.fits.back().basis;
    }
  }
  return result;
}

template <Real T>
std::vector<std::string> fit_warnings(const Result<T>& result) {
  std::vector<std::string> warnings;
  for (const Index j : result.fits.front().dropped) {
    warnings.push_back("the driver '" + result.name_of(j) +
                       "' is constant or a combination of those before it, and was dropped");
  }
  if (result.status() != Status::converged) {
    warnings.emplace_back("the numbers are too extreme for the optimum to be confirmed");
  }
  return warnings;
}

/// Sorting the fitted quantiles is the rearrangement of Chernozhukov, Fernandez-Val and Galichon
/// (2010): it removes any crossing, and never moves them further from the true ones.
template <Real T>
DistributionForecast<T> predict(const Result<T>& result, const Scenario<T>& scenario,
                                const Vector<T>& last_drivers) {
  refuse_imposed_targets(regression_check, scenario);
  const Matrix<T> drivers = future_drivers(regression_check, scenario, last_drivers);
  const Index first = result.intercept ? 1 : 0;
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
      marginals.push_back(Distribution::quantile_grid(result.levels, std::move(values)));
    }
  }
  std::vector<std::string> warnings = fit_warnings(result);
  if (result.level_count() == 1) {
    warnings.emplace_back("one level was fitted, so every quantile of the forecast is that one");
  }
  return DistributionForecast<T>(drivers.rows(), std::move(marginals), std::move(warnings))
      .with_median_point();
}

/// Rows x levels.
template <Real T>
Matrix<T> fitted(const Result<T>& result, Index target) {
  const Matrix<T> x = regressors(result);
  Matrix<T> values(x.rows(), result.level_count());
  for (Index k = 0; k < values.cols(); ++k) {
    values.col(k) = times<T>(x, result.fit(target, k).coefficients);
  }
  return values;
}

template <Real T>
QuantileCovariance covariance_of(const Result<T>& result, Index target, Index level) {
  const Vertex<T>& fit = result.fit(target, level);
  const Matrix<T> x = regressors(result);
  return covariance_at<T>({x, result.sample.targets().col(target), result.levels[level], fit},
                          result.errors);
}

template <Real T>
T pseudo_r_squared(const Result<T>& result, Index target, Index level) {
  const T objective = result.fit(target, level).objective;
  const Matrix<T> ones = Matrix<T>::Ones(result.sample.size(), 1);
  const T plain =
      find_vertex<T>(ones, result.sample.targets().col(target), result.levels[level], {}).objective;
  return plain > 0 ? 1 - objective / plain : 0;
}

template <Real T>
Summary summarize(const Result<T>& result) {
  Summary summary{.title = "Quantile regression",
                  .observations = result.sample.size(),
                  .status = result.status(),
                  .warnings = fit_warnings(result)};
  const std::vector<std::string>& targets = result.sample.target_names();
  for (Index target = 0; target < std::ssize(targets); ++target) {
    for (Index k = 0; k < result.level_count(); ++k) {
      const std::string label =
          (targets.size() > 1 ? targets[target] + ", q" : "q") + format_number(result.levels[k]);
      const Vertex<T>& fit = result.fit(target, k);
      const QuantileCovariance errors = covariance_of(result, target, k);
      for (Index j = 0; j < fit.coefficients.size(); ++j) {
        summary.coefficients.push_back(z_coefficient(
            label + ": " + result.name_of(j), fit.coefficients(j), errors.standard_errors(j)));
      }
      summary.parameters += std::ssize(fit.basis);
      summary.statistics.push_back(
          {label + ": pseudo R-squared", pseudo_r_squared(result, target, k)});
      for (const std::string& warning : errors.warnings) {
        summary.warnings.push_back(std::string(label).append(": ").append(warning));
      }
    }
  }
  summary.notes.push_back("standard errors: " + std::string(to_string(result.errors.errors)));
  return summary;
}

CREDITCYCLE_INSTANCE(Result<double> estimate(Result<double>, const Result<double>*));
CREDITCYCLE_INSTANCE(DistributionForecast<double> predict(const Result<double>&,
                                                          const Scenario<double>&,
                                                          const Vector<double>&));
CREDITCYCLE_INSTANCE(Matrix<double> fitted(const Result<double>&, Index));
CREDITCYCLE_INSTANCE(QuantileCovariance covariance_of(const Result<double>&, Index, Index));
CREDITCYCLE_INSTANCE(double pseudo_r_squared(const Result<double>&, Index, Index));
CREDITCYCLE_INSTANCE(Summary summarize(const Result<double>&));

}  // namespace creditcycle::detail::quantile
