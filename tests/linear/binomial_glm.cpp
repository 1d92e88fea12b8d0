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

TEMPLATE_TEST_CASE("a far-out regressor value changes nothing where its outcome is certain", "",
                   cc::Logit, cc::Probit) {
  Eigen::VectorXd x{{0, 1, 2, 3, 4, 5, 6, 7, 0}};
  Eigen::VectorXd defaults{{40, 26, 15, 10, 6, 3, 2, 1, 0}};
  const Eigen::VectorXd obligors{{200, 200, 200, 200, 200, 200, 200, 200, 1}};
  const auto without = cc::binomial_glm<TestType>(defaults.head(8), obligors.head(8), x.head(8));
  if constexpr (std::same_as<TestType, cc::Logit>) {
    CHECK_NEAR(without.coefficients, 1e-7, {-1.3787941, -0.54122777});  // R's glm
  }
  for (const double far : {1e2, 1e4, 1e6, 1e9, 1e12, -1e4, -1e9}) {
    CAPTURE(far);
    x(8) = far;
    defaults(8) = far < 0 ? 1 : 0;
    const auto fit = cc::binomial_glm<TestType>(defaults, obligors, x);
    CHECK(fit.converged());
    CHECK_NEAR(fit.coefficients, 1e-8, without.coefficients);
    CHECK_NEAR(fit.standard_errors, 1e-8, without.standard_errors);
  }
}

TEST_CASE("with heavy-tailed regressors the score is zero at the estimate") {
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    const Eigen::MatrixXd x =
        test::noise(60, 2, seed).array() / test::noise(60, 2, seed + 100).array().cube();
    cc::Random random(seed);
    Eigen::VectorXd defaults(60);
    for (cc::Index i = 0; i < 60; ++i) {
      // A few rows default whatever their regressors say.
      const double signal = i % 20 == 0 ? 0 : -2 - (0.5 * x(i, 0)) + (0.2 * x(i, 1));
      defaults(i) = cc::detail::draw_binomial(random, 30, cc::Logit::probability(signal));
    }
    const auto fit = cc::binomial_glm(defaults, Eigen::VectorXd::Constant(60, 30), x);
    const Eigen::VectorXd left = defaults - (30 * fit.fitted);
    CAPTURE(seed);
    CHECK(fit.converged());
    CHECK_NEAR(left.sum(), 1e-5, 0.0);
    CHECK_NEAR(left.dot(x.col(0)) * fit.standard_errors(1), 1e-5, 0.0);
    CHECK_NEAR(left.dot(x.col(1)) * fit.standard_errors(2), 1e-5, 0.0);
  }
}

TEMPLATE_TEST_CASE("separation is told from a far-out value", "", cc::Logit, cc::Probit) {
  const Eigen::VectorXd obligors = Eigen::VectorXd::Constant(6, 50);
  const Eigen::MatrixXd x{{0, 0}, {1, 0}, {2, 0}, {3, 0}, {1e6, 0}, {1, 1}};
  for (const double last : {0, 50}) {
    const auto fit =
        cc::binomial_glm<TestType>(Eigen::VectorXd{{9, 5, 3, 1, 0, last}}, obligors, x);
    CHECK(fit.status() == cc::Status::unsound);
    CHECK(fit.summary().warnings.at(0).starts_with("'x2' has no finite estimate"));
  }
}

TEST_CASE("a binomial regression's robust errors and residuals agree with statsmodels") {
  const Eigen::VectorXd defaults{{1, 4, 9, 13, 18, 20}};
  const Eigen::VectorXd obligors = Eigen::VectorXd::Constant(6, 20);
  const Eigen::VectorXd dose = Eigen::VectorXd::LinSpaced(6, 0, 5);
  const auto fit =
      cc::binomial_glm(defaults, obligors, dose, {.errors = cc::StandardErrors::robust});
  CHECK_NEAR(fit.standard_errors / std::sqrt(6.0 / 4), 1e-8, {0.1758299903, 0.0933391209});
  CHECK_NEAR(fit.residuals.tail(3), 1e-8, {-0.7271290383, -0.0268576176, 0.7864470047});
  CHECK_NEAR(cc::binomial_glm(defaults, obligors, dose,
                              {.errors = cc::StandardErrors::newey_west, .bandwidth = 1})
                 .standard_errors,
             1e-8, {0.1785680783, 0.0934295785});

  const cc::Record record = fit.to_record();
  const auto loaded = cc::BinomialGlmResult::from_record(record);
  CHECK((loaded.to_record() == record));
  CHECK_NEAR(loaded.predict(dose), 1e-14, fit.fitted);
  CHECK_REFUSED("must be logit", loaded.predict<cc::Probit>(dose));
}

TEST_CASE("a binomial regression takes amounts, in any unit") {
  const Eigen::VectorXd defaulted{{1.5, 4.25, 9.5, 12.75, 18.1, 19.9}};
  const Eigen::VectorXd exposure{{20.5, 31.25, 22, 20.2, 21, 20.4}};
  const Eigen::VectorXd dose = Eigen::VectorXd::LinSpaced(6, 0, 5);
  const auto fit = cc::binomial_glm(defaulted, exposure, dose);
  // statsmodels' GLM.
  CHECK_NEAR(fit.coefficients, 1e-8, {-2.8400875631, 1.1863137876});
  CHECK_NEAR(fit.standard_errors, 1e-8, {0.4903158157, 0.1874851068});
  CHECK_NEAR(fit.log_likelihood, 1e-8, -8.7455961815);
  CHECK(fit.summary().warnings.at(0).starts_with("the counts are not whole"));

  const cc::BinomialGlmOptions robust{.errors = cc::StandardErrors::robust};
  for (const double unit : {1e-12, 1e12}) {
    const auto scaled = cc::binomial_glm(unit * defaulted, unit * exposure, dose, robust);
    CHECK(scaled.summary().warnings.empty());
    CHECK_NEAR(scaled.coefficients, 1e-8, fit.coefficients);
    CHECK_NEAR(scaled.standard_errors, 1e-8,
               cc::binomial_glm(defaulted, exposure, dose, robust).standard_errors);
  }
}
