#include <creditcycle/credit/variable_scalar.hpp>

#include "support/test.hpp"

#include <vector>

TEST_CASE("The inputs of Neves's Table 7 give its adjustments") {
  const cc::ScalarScenario base{Eigen::Vector3d(1.1418, 1.0664, 0.9980), 1 - 0.1163};
  const cc::ScalarScenario worst{Eigen::VectorXd::Constant(1, 2.3853), 0.1163};
  CHECK_NEAR(cc::variable_scalar({base, worst}), 1e-4, {1.2864, 1.2198, 1.1593});
  CHECK_NEAR(cc::variable_scalar({{.factors = base.factors}}), 0, {1.1418, 1.0664, 1});
  CHECK_NEAR(cc::variable_scalar({{.factors = base.factors}}, 0), 0, base.factors);
  CHECK_REFUSED("sum of the weights", cc::variable_scalar({base}));
  CHECK_REFUSED("sum of the weights", cc::variable_scalar({}));
  CHECK_REFUSED("number of", cc::variable_scalar({base, {Eigen::Vector2d(1, 2), 0.1163}}));
}

TEST_CASE("A scalar factor's average includes the forecasts up to it") {
  const std::vector history{0.01, 0.03};
  CHECK_NEAR(cc::scalar_factors(history, std::vector{0.05, 0.01}), 1e-15, {5.0 / 3, 0.4});
  CHECK_REFUSED("row 1 of the forecast", cc::scalar_factors(history, std::vector{0.01, -0.01}));
  CHECK_REFUSED("fraction", cc::scalar_factors(std::vector{1.5}, history));
}

TEST_CASE("The worst case judges each period by the average up to then") {
  // The factors are 1, 2, 0.6 / 0.28, 0 and 1.5 / 0.58.
  const std::vector history{0.0, 0.08, 0.2, 0.0, 0.3};
  const cc::ScalarScenario worst = cc::historical_worst_case(history);
  CHECK(worst.weight == 0.4);
  CHECK_NEAR(worst.factors(0), 1e-14, ((0.6 / 0.28) + (1.5 / 0.58)) / 2);
  CHECK(cc::historical_worst_case(history, 3).weight == 0);
}

TEST_CASE("A scaled PD is at most 1") {
  CHECK_NEAR(cc::scaled_pd(std::vector{0.01, 0.5}, std::vector{1.0, 3.0}), 1e-16,
             Eigen::MatrixXd{{0.01, 0.5}, {0.03, 1}});
}
