#include <creditcycle/compose/direct.hpp>
#include <creditcycle/linear/naive.hpp>

#include "support/test.hpp"

#include <cmath>

// tests/quantile/direct.cpp checks the drivers, the lags and the warm starts.

TEST_CASE("direct adds the distribution of past changes to the last level") {
  const Eigen::MatrixXd y = test::noise(50, 2, 21);
  const auto fit =
      cc::direct(cc::LongRunMean{}, {.horizon = 3, .changes = true}).fit(cc::Sample(y));
  const auto forecast = fit.forecast(3);
  for (cc::Index target = 0; target < 2; ++target) {
    for (cc::Index step = 1; step <= 3; ++step) {
      const Eigen::ArrayXd changes = y.col(target).tail(50 - step) - y.col(target).head(50 - step);
      const double mean = y(49, target) + changes.mean();
      const double deviation =
          std::sqrt((changes - changes.mean()).square().sum() / static_cast<double>(49 - step));
      CHECK_NEAR(forecast.point()(step - 1, target), 1e-12, mean);
      CHECK_NEAR(forecast.quantile(0.975)(step - 1, target), 1e-8, mean + 1.959963985 * deviation);
    }
  }
  STATIC_REQUIRE(!cc::Simulates<decltype(fit)>);
  CHECK_REFUSED("the step is 4", fit.step(4));
}
