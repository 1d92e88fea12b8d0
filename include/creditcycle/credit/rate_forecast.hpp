#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/detail/laws.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/simpson.hpp>

#include <cmath>
#include <numbers>
#include <string>
#include <vector>

namespace creditcycle {

/// What the allowance needs of the forecast of one default rate: for each step, a mean and a width.
template <Number Scalar = double>
struct RateForecast {
  /// A fraction for each step.
  Vector<Scalar> mean{};
  /// For each step, the standard deviation of the rate's probit. Left empty, the path is certain.
  Vector<double> probit_deviation{};
  /// 4 for quarters; 0 where it is not known.
  Index steps_per_year = 0;
  /// That of the forecast's target, if it has one.
  std::string name{};
};

namespace detail::credit {

/// The standard deviation s, at most 3, at which Phi(m + s Z) has this mean and variance. With
/// r = s^2 / (1 + s^2), that variance is the bivariate normal's Phi2(c, c; r) - mean^2.
inline double probit_deviation(double mean, double variance) {
  if (!(mean > 0 && mean < 1 && variance > 0)) {
    return 0;
  }
  const double c = normal_quantile(mean);
  const auto density = [c](double angle) { return std::exp(-c * c / (1 + std::sin(angle))); };
  const auto variance_at = [&density](double s) {
    return simpson(density, 0, std::asin(s * s / (1 + (s * s))), 64) / (2 * std::numbers::pi);
  };
  return invert_cdf(variance_at, variance, 0, 3);
}

/// 0 where the forecast has no periods, or they do not fill a year evenly.
template <HasPoint Forecast>
Index steps_per_year_of(const Forecast& forecast) {
  if constexpr (requires { forecast.labels().last_period; }) {
    if (const auto labels = forecast.labels(); labels.last_period) {
      const Index periods = periods_per_year(labels.last_period->frequency());
      Check("rate_forecasts")
          .that(periods % labels.stride == 0, "a year must hold a whole number of steps");
      return periods / labels.stride;
    }
  }
  return 0;
}

}  // namespace detail::credit

/// One `RateForecast` for each target of `forecast`. Each step's distribution is summed up by the
/// Vasicek distribution that has its mean and its variance. A point forecast is taken as certain.
template <HasPoint Forecast>
std::vector<RateForecast<>> rate_forecasts(const Forecast& forecast) {
  Matrix<double> means = detail::to_matrix(forecast.point());
  Matrix<double> deviations = Matrix<double>::Zero(means.rows(), means.cols());
  if constexpr (HasDistribution<Forecast>) {
    bool has_distribution = true;
    if constexpr (requires { forecast.has_distribution(); }) {
      has_distribution = forecast.has_distribution();
    }
    if constexpr (requires { forecast.mean(); }) {
      // A quantile model's point is its median.
      means = has_distribution ? detail::to_matrix(forecast.mean()) : means;
    }
    for (Index j = 0; has_distribution && j < means.cols(); ++j) {
      for (Index t = 0; t < means.rows(); ++t) {
        const double mean = means(t, j);
        const auto square = [mean](double rate) { return (rate - mean) * (rate - mean); };
        deviations(t, j) = detail::credit::probit_deviation(
            mean, forecast.distribution(t + 1, j).expectation(square));
      }
    }
  }
  std::vector<std::string> names;
  if constexpr (requires { forecast.labels().target_names; }) {
    names = forecast.labels().target_names;
  }
  names.resize(means.cols());
  std::vector<RateForecast<>> rates;
  rates.reserve(names.size());
  for (Index j = 0; j < means.cols(); ++j) {
    rates.push_back(
        {means.col(j), deviations.col(j), detail::credit::steps_per_year_of(forecast), names[j]});
  }
  return rates;
}

}  // namespace creditcycle
