#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/distribution.hpp>
#include <creditcycle/numeric/integrate.hpp>

#include <cmath>
#include <utility>
#include <vector>

namespace creditcycle {

/// The continuous ranked probability score: the integral over x of (F(x) - [x >= outcome])^2. It is
/// in the outcome's units, lower is better, and for a point mass it is the absolute error. Good to
/// eight digits for a smooth distribution and to four for one with many steps. Throws `InputError`
/// unless the outcome is finite.
inline double crps(const Distribution& forecast, double outcome) {
  if (!std::isfinite(outcome)) {
    detail::Check("crps").fail("the outcome", outcome, "finite");
  }
  std::vector<double> breaks{outcome};
  for (const double level : {1e-9, 0.02, 0.5, 0.98, 1 - 1e-9}) {
    if (const double quantile = forecast.quantile(level); std::isfinite(quantile)) {
      breaks.push_back(quantile);
    }
  }
  const auto squared_gap = [&](double x) {
    const double gap = forecast.cdf(x) - (x >= outcome ? 1 : 0);
    return gap * gap;
  };
  return detail::integrate(squared_gap, std::move(breaks));
}

}  // namespace creditcycle
