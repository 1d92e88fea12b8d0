#pragma once

#include <creditcycle/core/detail/function_ref.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <cmath>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

// Student's t as a forecast: what a normal becomes when its variance is estimated.
namespace creditcycle::detail {

/// location + scale t. A scale of 0 is a point mass.
struct ScaledStudentLaw {
  double location;
  double scale;
  double degrees;

  [[nodiscard]] double mean() const { return location; }
  [[nodiscard]] double quantile(double p) const {
    return p == 0.5 ? location : location + (scale * student_quantile(p, degrees));
  }
  [[nodiscard]] double cdf(double x) const {
    return scale > 0 ? student_survival((location - x) / scale, degrees) : double(x >= location);
  }
  /// The trapezoid rule. What lies beyond 12 scales counts as lying there, since E exp(t) would
  /// otherwise be infinite. That is 2e-11 of the whole with 24 degrees of freedom, and 7e-5 with 5.
  [[nodiscard]] double expectation(RealFunction function) const {
    constexpr double step = 0.25;
    constexpr int nodes = 48;
    const double peak = step * std::exp(log_gamma((degrees + 1) / 2) - log_gamma(degrees / 2)) /
                        std::sqrt(degrees * std::numbers::pi);
    double sum = peak * function(location);
    double mass = peak;
    for (int i = 1; i <= nodes; ++i) {
      const double t = step * i;
      const double weight = i < nodes
                                ? peak * std::exp(-(degrees + 1) / 2 * std::log1p(t * t / degrees))
                                : student_survival(t - (step / 2), degrees);
      sum += weight * (function(location - (scale * t)) + function(location + (scale * t)));
      mass += 2 * weight;
    }
    return sum / mass;
  }
};

/// Both matrices are horizon x targets, and finite.
template <Real T>
DistributionForecast<T> student_forecast(const Matrix<T>& means, const Matrix<T>& scales,
                                         Index degrees, std::vector<std::string> warnings = {}) {
  std::vector<Distribution> marginals;
  marginals.reserve(means.size());
  for (Index i = 0; i < means.size(); ++i) {
    marginals.emplace_back(ScaledStudentLaw{means(i), scales(i), static_cast<double>(degrees)});
  }
  return {means.rows(), std::move(marginals), std::move(warnings)};
}

/// A draw of sqrt(degrees / chi-squared), the factor that turns standard normal draws into joint
/// draws of t. The gamma variable is Marsaglia and Tsang's (2000), of one shape more and scaled
/// down.
inline double draw_student_factor(Random& random, Index degrees) {
  const double shape = static_cast<double>(degrees) / 2;
  const double centre = shape + (2.0 / 3);
  while (true) {
    const double z = random.normal();
    const double cube = std::pow(1 + (z / std::sqrt(9 * centre)), 3);
    const double bound = std::log(random.uniform());
    if (cube > 0 && bound < (z * z / 2) + (centre * (1 - cube + std::log(cube)))) {
      return std::sqrt(shape / (centre * cube * std::pow(random.uniform(), 1 / shape)));
    }
  }
}

}  // namespace creditcycle::detail
