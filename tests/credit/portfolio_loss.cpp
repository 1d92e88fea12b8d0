#include <creditcycle/credit/annual_pd.hpp>
#include <creditcycle/credit/firm_value.hpp>
#include <creditcycle/credit/portfolio_loss.hpp>
#include <creditcycle/frailty/parameters.hpp>

#include "support/test.hpp"

#include <cmath>

TEST_CASE("asset correlations use the link's variance, or the one given") {
  const cc::FrailtyParameters one{.intercepts = Eigen::VectorXd::Constant(1, -4.4),
                                  .loadings = Eigen::VectorXd::Constant(1, 0.634)};
  CHECK_NEAR(cc::firm_value(one).asset_correlations(0), 5e-4, 0.109);
  CHECK_NEAR(cc::firm_value(one, {.idiosyncratic_variance = 1}).asset_correlations(0), 5e-4, 0.287);
  CHECK_REFUSED("idiosyncratic_variance", cc::firm_value(one, {.idiosyncratic_variance = 0}));
}

TEST_CASE("the firm-value model gives back the probit's PD, with any number of factors") {
  const cc::FrailtyParameters parameters{.intercepts = Eigen::Vector2d(-2, -1),
                                         .loadings = Eigen::Vector2d(0.3, 0.2),
                                         .sensitivities = 0.2 * test::noise(2, 3, 1)};
  const cc::FirmValue model = cc::firm_value<cc::Probit>(parameters);
  const Eigen::Vector4d factors(1.5, -0.5, 2, 1);
  const double signal = -1 + (0.2 * 1.5) + parameters.sensitivities.row(1).dot(factors.tail(3));
  CHECK_NEAR((model.barriers(1) - model.weights.row(1).dot(factors)) /
                 std::sqrt(1 - model.asset_correlations(1)),
             1e-14, signal);
  CHECK_NEAR(model.asset_correlation(0, 1), 1e-15, model.weights.row(0).dot(model.weights.row(1)));
}

TEST_CASE("quarterly PDs compound to annual ones") {
  const Eigen::MatrixXd quarters{{0.1, 0.0}, {0.2, 0.0}, {0.0, 1.0}, {0.5, 0.3}};
  CHECK_NEAR(cc::annual_pd(quarters), 1e-15, {0.64, 1.0});
  const cc::Paths<> path(4, quarters.reshaped().transpose());
  CHECK_NEAR(cc::annual_pd(path, 2).path(0), 1e-15, Eigen::MatrixXd{{0.28, 0.0}, {0.5, 1.0}});
  CHECK_REFUSED("multiple of 4", cc::annual_pd(quarters.topRows(3)));
  CHECK_REFUSED("between 0 and 1", cc::annual_pd(100 * quarters));
}

TEST_CASE("value at risk and expected shortfall split an atom") {
  const cc::LossDistribution losses({0, 0, 0, 0, 0, 0, 0, 10, 10, 50});
  CHECK(losses.expected_loss() == 7);
  CHECK(losses.value_at_risk(0.7) == 0);
  CHECK(losses.value_at_risk(0.75) == 10);
  CHECK_NEAR(losses.expected_shortfall(0.75), 1e-12, (50 + (1.5 * 10)) / 2.5);
  CHECK_NEAR(losses.expected_shortfall(0.999), 1e-12, 50.0);
  CHECK_REFUSED("level", losses.value_at_risk(99));
}

TEST_CASE("at a fixed PD the portfolio's loss is binomial") {
  const double obligors = GENERATE(5.0, 400.0, 1e5);
  const cc::Paths<> pd(2, Eigen::MatrixXd::Constant(20000, 2, 0.1));
  cc::CellPortfolio portfolio{.exposure = Eigen::VectorXd::Constant(1, 2 * obligors),
                              .lgd = Eigen::VectorXd::Constant(1, 0.5),
                              .obligors = Eigen::VectorXd::Constant(1, obligors)};
  const cc::Distribution loss = cc::portfolio_loss(pd, portfolio).distribution();
  for (const double deviations : {-1.0, 0.0, 2.0}) {
    const double count = std::floor((0.19 * obligors) + (deviations * std::sqrt(0.15 * obligors)));
    CHECK_NEAR(loss.cdf(count + 0.5), 0.012, cc::detail::binomial_cdf(count, obligors, 0.19));
  }
  portfolio.obligors(0) = 0;
  CHECK_REFUSED("no obligors", cc::portfolio_loss(pd, portfolio));
  portfolio.lgd(0) = 45;
  CHECK_REFUSED("LGD", cc::portfolio_loss(pd, portfolio));
}

TEST_CASE("a granular portfolio has Vasicek's loss quantile") {
  const auto conditional = [](double z) { return cc::normal_cdf(-2 + (0.4 * z)); };
  const cc::Paths<> pd(1, test::noise(50000, 1, 3).unaryExpr(conditional));
  const auto loss = cc::portfolio_loss(
      pd, {.exposure = Eigen::VectorXd::Constant(1, 100), .lgd = Eigen::VectorXd::Ones(1)});
  CHECK_NEAR(loss.value_at_risk(0.99), 0.45, 100 * conditional(cc::normal_quantile(0.99)));
  CHECK_NEAR(loss.expected_loss(), 0.04, 100 * cc::normal_cdf(-2 / std::hypot(1, 0.4)));
}
