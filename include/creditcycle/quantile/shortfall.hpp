#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/normal.hpp>

#include <cmath>

namespace creditcycle {

/// The mean of the quantiles beyond `level`: those below it for a level under one half, else those
/// above. For a quantile regression, it rests on the outermost two levels wherever it passes them.
/// Good to about five digits of the distribution's spread. Throws `InputError` for a level within
/// 1e-6 of 0 or 1.
inline double expected_shortfall(const Distribution& distribution, double level) {
  detail::Check("expected_shortfall").within("the level", level, 1e-6, 1 - 1e-6);
  // Simpson's rule in the normal score of the level, in which a grid of quantiles is linear.
  constexpr int steps = 1024;
  const double first = normal_quantile(level);
  const double width = ((level < 0.5 ? -8 : 8) - first) / steps;
  const double edge = distribution.quantile(level);
  double excess = 0;
  double mass = 0;
  for (int i = 0; i <= steps; ++i) {
    const double z = first + i * width;
    const double weight = (i % steps == 0 ? 1 : 2 + 2 * (i % 2)) * normal_pdf(z);
    excess += weight * (distribution.quantile(normal_cdf(z)) - edge);
    mass += weight;
  }
  return edge + excess / mass;
}

/// The same for each step and target: horizon x targets.
template <HasDistribution Forecast>
Matrix<double> expected_shortfall(const Forecast& forecast, double level) {
  Matrix<double> table = detail::to_matrix(forecast.point());
  for (Index target = 0; target < table.cols(); ++target) {
    for (Index step = 1; step <= table.rows(); ++step) {
      table(step - 1, target) = expected_shortfall(forecast.distribution(step, target), level);
    }
  }
  return table;
}

}  // namespace creditcycle
