#pragma once

#include <creditcycle/compose/any_forecast.hpp>
#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/types.hpp>

#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail {

/// The distributions of the first `targets`, in the order of a forecast's cells; none for a point.
template <Real Scalar>
std::vector<Distribution> marginals_of(const AnyForecast<Scalar>& forecast, Index targets) {
  std::vector<Distribution> marginals;
  const Index horizon = forecast.horizon();
  for (Index i = 0; i < horizon * targets && forecast.has_distribution(); ++i) {
    marginals.push_back(forecast.distribution((i % horizon) + 1, i / horizon));
  }
  return marginals;
}

/// A forecast from its parts. Without `marginals` it is a point; with them, the point is their
/// exact mean, or is set aside for their `medians`.
template <Real Scalar>
AnyForecast<Scalar> assemble_forecast(Matrix<double> point, std::vector<Distribution> marginals,
                                      bool medians, std::vector<std::string> warnings) {
  if (marginals.empty()) {
    return AnyForecast<Scalar>(PointForecast<Scalar>(point, std::move(warnings)));
  }
  const DistributionForecast<Scalar> full(point.rows(), std::move(marginals), std::move(warnings));
  return AnyForecast<Scalar>(medians ? full.with_median_point() : full.with_mean(std::move(point)));
}

}  // namespace creditcycle::detail
