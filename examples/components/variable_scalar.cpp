// Turns a forecast of the default rate into forward-looking PDs.
#include <creditcycle/credit/variable_scalar.hpp>
#include <creditcycle/data/read_csv.hpp>

#include <filesystem>
#include <iostream>
#include <vector>

namespace cc = creditcycle;

int main(int, char** argv) {
  const std::filesystem::path data = argv[1];
  const Eigen::VectorXd history =
      cc::read_csv(data / "sp_defaults_annual.csv")["default_pct"] / 100;
  const std::vector forecast{0.020, 0.016, 0.012};

  const cc::ScalarScenario worst = cc::historical_worst_case(history);
  const cc::ScalarScenario base{cc::scalar_factors(history, forecast), 1 - worst.weight};
  const Eigen::VectorXd adjustment = cc::variable_scalar({base, worst});
  std::cout << "Adjustment " << adjustment.transpose() << '\n'
            << cc::scaled_pd(std::vector{0.002, 0.007, 0.035}, adjustment) << '\n';
}
