#pragma once

#include <creditcycle/cointegration/detail/tables.hpp>
#include <creditcycle/cointegration/deterministic.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>

namespace creditcycle::detail::cointegration {

/// Doornik's (1998) approximation to the limit of a rank statistic: the gamma distribution with its
/// mean and variance, written as a multiple of a chi-squared.
class RankDistribution {
 public:
  RankDistribution(const std::array<RankSurface, 5>& surfaces, Deterministic deterministic,
                   Index common_trends) {
    const auto n = static_cast<double>(common_trends);
    const std::array<double, 6> x{
        n * n, n, std::sqrt(n), 1, common_trends == 1 ? 1.0 : 0.0, common_trends == 2 ? 1.0 : 0.0};
    const RankSurface& surface = surfaces[static_cast<std::size_t>(deterministic)];
    const double mean = std::inner_product(x.begin(), x.end(), surface.mean.begin(), 0.0);
    scale_ = std::inner_product(x.begin(), x.end(), surface.variance.begin(), 0.0) / (2 * mean);
    degrees_ = mean / scale_;
  }

  [[nodiscard]] double p_value(double statistic) const {
    return chi_squared_survival(statistic / scale_, degrees_);
  }

  /// For a level of at most 10%: Newton's method from Wilson and Hilferty's approximation.
  [[nodiscard]] double critical_value(double level) const {
    const double spread = 2 / (9 * degrees_);
    const double shape = degrees_ / 2;
    double x = degrees_ * std::pow(1 - spread - (normal_quantile(level) * std::sqrt(spread)), 3);
    for (int step = 0; step < 3; ++step) {
      const double density = std::exp((shape * std::log(x / 2)) - (x / 2) - log_gamma(shape)) / x;
      x += (chi_squared_survival(x, degrees_) - level) / density;
    }
    return scale_ * x;
  }

 private:
  double scale_;
  double degrees_;
};

}  // namespace creditcycle::detail::cointegration
