// Markov switching over a density of one's own: Poisson counts of defaults.
#include <creditcycle/regimes/regime_switching.hpp>

#include <cmath>
#include <iostream>
#include <vector>

namespace cc = creditcycle;

/// The signal is the logarithm of the expected count.
struct Poisson {
  static constexpr const char* name = "Poisson counts";

  static double log_density(double count, const cc::RegimeSetting& setting) {
    return (count * setting.signal) - std::exp(setting.signal) - std::lgamma(count + 1);
  }

  /// One step of reweighted least squares.
  static cc::RegimeEstimate refit(const cc::RegimeData& data, const cc::Vector<>& weights,
                                  const cc::RegimeEstimate* current) {
    Eigen::ArrayXd mean = data.targets.array() + 0.5;
    if (current != nullptr) {
      mean = data.signals(current->coefficients).array().exp();
    }
    return {data.regress(mean.log() + (data.targets.array() / mean) - 1, weights.array() * mean)};
  }

  static cc::Distribution distribution(const cc::RegimeSetting& setting) {
    const int most = 30 + static_cast<int>(3 * std::exp(setting.signal));
    std::vector<double> chances(most);
    std::vector<double> counts(most);
    for (int count = 0; count < most; ++count) {
      counts[count] = count;
      chances[count] = std::exp(log_density(count, setting));
    }
    return cc::Distribution::discrete(chances, counts);
  }
};

int main() {
  const Eigen::VectorXd defaults{
      {2, 4, 0, 3, 1, 11, 14, 9, 3, 2, 0, 1, 4, 2, 12, 16, 10, 2, 3, 1}};  // invented
  const auto fit = cc::RegimeSwitching<Poisson>{}.fit(cc::Sample(defaults));
  std::cout << fit.summary() << fit.forecast(3);
}
