#include <creditcycle/linear/binomial_glm.hpp>

#include "support/test.hpp"

#include <cmath>

TEMPLATE_TEST_CASE("a link's derivatives are those of its log-probability", "", cc::Logit,
                   cc::Probit) {
  for (const double x : {-300.0, -20.0, -3.0, 0.0, 0.7, 9.0}) {
    const auto above = TestType::log_probability(x + 1e-4);
    const auto below = TestType::log_probability(x - 1e-4);
    for (int order = 0; order < 3; ++order) {
      CHECK_NEAR((above.at(order) - below.at(order)) / 2e-4, 1e-6,
                 TestType::log_probability(x).at(order + 1));
    }
  }
  CHECK_NEAR(TestType::log_probability(-2)[0], 1e-14, std::log(TestType::probability(-2)));
  CHECK_NEAR(TestType::signal(TestType::probability(-2)), 1e-14, -2.0);
}

TEST_CASE("a binomial regression on a dummy is the log odds ratio, with Woolf's error") {
  const Eigen::Vector3d defaults(10, 30, cc::missing<>);
  const auto fit =
      cc::binomial_glm(defaults, Eigen::Vector3d(100, 80, 5), Eigen::Vector3d(0, 1, 1));
  CHECK(fit.converged());
  CHECK_NEAR(fit.coefficients, 1e-8, {std::log(10.0 / 90), std::log(30.0 / 50 * 9)});
  CHECK_NEAR(fit.standard_errors(1), 1e-8,
             std::sqrt((1.0 / 10) + (1.0 / 90) + (1.0 / 30) + (1.0 / 50)));
  CHECK_NEAR(fit.fitted, 1e-9, {0.1, 0.375, 0.375});
  CHECK_NEAR(fit.deviance, 1e-9, 0.0);
  CHECK(fit.summary().observations == 2);
}

TEST_CASE("binomial regressions agree with R's glm, in any units") {
  const Eigen::VectorXd defaults{{1, 4, 9, 13, 18, 20}};
  const Eigen::VectorXd obligors = Eigen::VectorXd::Constant(6, 20);
  const Eigen::VectorXd dose = Eigen::VectorXd::LinSpaced(6, 0, 5);
  const auto logit = cc::binomial_glm(defaults, obligors, dose);
  CHECK_NEAR(logit.coefficients, 1e-6, {-2.81855497, 1.25894942});
  CHECK_NEAR(logit.standard_errors, 1e-6, {0.54798682, 0.21206549});
  CHECK_NEAR(logit.deviance, 1e-6, 1.88097008);
  const auto probit = cc::binomial_glm<cc::Probit>(defaults, obligors, dose);
  CHECK_NEAR(probit.coefficients, 1e-6, {-1.64592296, 0.73688652});
  CHECK_NEAR(probit.log_likelihood, 1e-6, -7.82189809);
  CHECK_NEAR(cc::binomial_glm(defaults, obligors, 1e-9 * dose).fitted, 1e-9, logit.fitted);
  CHECK_NEAR(cc::binomial_glm(defaults, obligors, dose.array() + 1e6).fitted, 1e-9, logit.fitted);
}

TEST_CASE("a binomial regression reports separation, and refuses what it cannot identify") {
  const Eigen::Vector4d defaults(0, 0, 1, 1);
  const Eigen::Vector4d ones = Eigen::Vector4d::Ones();
  const auto fit = cc::binomial_glm(defaults, ones, Eigen::Vector4d(1, 2, 3, 4));
  CHECK(fit.status() == cc::Status::unsound);
  CHECK(fit.summary().warnings.size() == 1);
  CHECK_REFUSED("column 'x' is constant", cc::binomial_glm(defaults, ones, ones));
  CHECK_REFUSED("obligors less the defaults", cc::binomial_glm(2 * defaults, ones, defaults));
  CHECK_REFUSED("at least 5", cc::binomial_glm(defaults, ones, test::noise(4, 4, 1)));
}
