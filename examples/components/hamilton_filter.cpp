// The filter and smoother with one's own densities: Poisson counts of defaults in two regimes.
#include <creditcycle/regimes/hamilton_filter.hpp>

#include <cmath>
#include <iostream>

namespace cc = creditcycle;

int main() {
  const Eigen::VectorXd defaults{{2, 4, 3, 7, 12, 9, 5, 2}};  // invented
  const Eigen::Vector2d rates(3, 10);
  const Eigen::MatrixXd transition{{0.9, 0.1}, {0.3, 0.7}};

  Eigen::MatrixXd log_densities(defaults.size(), 2);
  for (Eigen::Index t = 0; t < defaults.size(); ++t) {
    const double factorial = std::tgamma(defaults(t) + 1);
    log_densities.row(t) = defaults(t) * rates.array().log() - rates.array() - std::log(factorial);
  }
  const auto filter = cc::hamilton_filter(log_densities, transition);
  const auto smoother = cc::kim_smoother(filter.filtered, transition);
  std::cout << "log-likelihood " << filter.log_likelihood
            << "\nchance of a crisis, at the time: " << filter.filtered.col(1).transpose()
            << "\nand with hindsight:              " << smoother.smoothed.col(1).transpose()
            << '\n';
}
