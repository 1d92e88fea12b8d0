// From a default history to a backtested PD forecast and an expected credit loss.
#include <creditcycle/compose.hpp>
#include <creditcycle/core/version.hpp>
#include <creditcycle/credit/ecl.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/evaluate.hpp>
#include <creditcycle/linear.hpp>

#include <cmath>
#include <filesystem>
#include <iostream>
#include <vector>

namespace cc = creditcycle;

static_assert(CREDITCYCLE_VERSION >= 10000);

int main(int, char** argv) {
  const cc::Frame history = cc::read_csv(std::filesystem::path(argv[1]) / "sp_defaults_annual.csv");
  const auto sample = cc::Sample<>::from_counts(history["defaults"], history["issuers"]);
  const auto model = cc::logit(cc::Autoregression{.lags = 1});

  const auto past =
      cc::backtest(model, sample, {.window = cc::expanding(20), .executor = cc::threads(2)});
  const Eigen::MatrixXd pd = model.fit(sample).forecast(3).point();
  const std::vector<cc::Exposure> loans{{.ead = 1000, .lgd = 0.4, .maturity = 3}};
  const cc::Ecl loss = cc::ecl(loans, cc::PdTermStructure<>::from_conditional(pd)).weighted;

  const double error = cc::rmse(past.errors(1));
  std::cout << "RMSE " << error << ", PD " << pd(0) << ", ECL " << loss.lifetime(0) << '\n';
  const bool sound =
      error > 0 && error < 0.05 && std::abs(loss.twelve_month(0) - 400 * pd(0)) < 1e-9;
  return sound ? 0 : 1;
}
