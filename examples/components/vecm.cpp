// Tests the cointegrating rank, fits a VECM, and forecasts with one series' path imposed.
#include <creditcycle/cointegration.hpp>
#include <creditcycle/data/read_csv.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int, char** argv) {
  const std::filesystem::path data = argv[1];
  const auto sample =
      cc::read_csv(data / "denmark.csv").sample({.targets = {"LRM", "LRY", "IBO", "IDE"}});

  std::cout << cc::adf(sample.targets().col(0)) << '\n';
  for (const cc::TestResult& test : cc::johansen(sample, {.lags = 2}).trace) {
    std::cout << test << '\n';
  }

  const auto fit = cc::Vecm{.lags = 2, .rank = 1}.fit(sample);
  std::cout << "beta\n" << fit.beta() << '\n' << cc::weak_exogeneity_test(fit, 2) << '\n';

  cc::Scenario<> scenario{.targets = Eigen::MatrixXd::Constant(4, 4, cc::missing<>)};
  scenario.targets.col(2).setConstant(0.18);
  std::cout << "With the bond rate at 18%\n" << fit.forecast(scenario).point() << '\n';
}
