#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>

#include "support/test.hpp"

using cc::Distribution;

TEST_CASE("The normal quantile inverts the cdf far into the tails") {
  CHECK_NEAR(cc::normal_quantile(0.975), 1e-15, 1.959963984540054);
  for (const double p : {1e-300, 1e-30, 1e-8, 0.01, 0.3, 0.4999, 0.9}) {
    CHECK_NEAR(cc::normal_cdf(cc::normal_quantile(p)) / p, 1e-12, 1);
  }
  CHECK(std::isinf(cc::normal_quantile(0)));
  CHECK_REFUSED("between 0 and 1", cc::normal_quantile(1.5));
}

TEST_CASE("A transformed normal has the lognormal's mean, quantiles and moments") {
  const auto lognormal = Distribution::normal(0.3, 1.5).transformed(
      [](double x) { return std::exp(x); }, [](double x) { return std::log(x); });
  CHECK_NEAR(lognormal.mean(), 1e-12, std::exp(0.3 + 1.125));
  CHECK_NEAR(lognormal.median(), 1e-14, std::exp(0.3));
  CHECK_NEAR(lognormal.cdf(lognormal.quantile(0.99)), 1e-14, 0.99);
  CHECK_NEAR(lognormal.expectation([](double x) { return x * x; }), 1e-8, std::exp(0.6 + 4.5));
}

TEST_CASE("A mixture's quantile inverts its cdf, in any units and across jumps") {
  for (const double unit : {1.0, 1e-12, 1e12}) {
    const std::vector means{-unit, 8 * unit};
    const std::vector deviations{0.01 * unit, 2 * unit};
    const auto mixture = Distribution::normal_mixture({9, 1}, means, deviations);
    CHECK_NEAR(mixture.mean() / unit, 1e-15, -0.1);
    for (const double p : {1e-6, 0.2, 0.5, 0.9, 0.95, 0.999}) {
      CHECK_NEAR(mixture.cdf(mixture.quantile(p)), 1e-12, p);
    }
  }
  const auto atoms = Distribution::mixture(
      {1, 1}, {Distribution::discrete({1, 1}, {0, 3}), Distribution::discrete({1, 1}, {1, 2})});
  CHECK(atoms.quantile(0.2) == 0);
  CHECK_NEAR(atoms.quantile(0.3), 1e-14, 1);
  CHECK_NEAR(atoms.quantile(0.7), 1e-14, 2);
}

TEST_CASE("A grid of a normal's quantiles is that normal") {
  const auto normal = Distribution::normal(2, 3);
  const auto grid = Distribution::quantile_grid(
      {0.05, 0.4, 0.9}, {normal.quantile(0.05), normal.quantile(0.4), normal.quantile(0.9)});
  CHECK_NEAR(grid.mean(), 1e-13, 2);
  CHECK_NEAR(grid.expectation([](double x) { return x * x; }), 1e-9, 13);
  for (const double p : {0.001, 0.05, 0.3, 0.8, 0.9999}) {
    CHECK_NEAR(grid.quantile(p), 1e-12, normal.quantile(p));
    CHECK_NEAR(grid.cdf(normal.quantile(p)), 1e-13, p);
  }
  const auto skewed = Distribution::quantile_grid({0.1, 0.5, 0.9}, {0, 0, 4});
  CHECK(skewed.cdf(-1) == 0);
  CHECK_NEAR(skewed.cdf(0), 1e-15, 0.5);
  CHECK_NEAR(skewed.mean(), 1e-13, 4 / cc::normal_quantile(0.9) * cc::normal_pdf(0));
}

TEST_CASE("Distributions refuse what is not one") {
  CHECK_REFUSED("the deviation is -1", Distribution::normal(0, -1));
  CHECK_REFUSED("a value is NaN", Distribution::empirical({1, cc::missing<>}));
  CHECK_REFUSED("must not decrease", Distribution::quantile_grid({0.1, 0.9}, {2, 1}));
  CHECK_REFUSED("the sum of the weights is 0", Distribution::discrete({0}, {1}));
  CHECK_REFUSED("the level is 95; it must be above 0 and below 1",
                Distribution::normal(0, 1).quantile(95));
}

TEST_CASE("Paths and forecasts keep steps in rows and targets in columns") {
  const cc::Paths<> paths(2, Eigen::MatrixXd{{1, 2, 10, 20}, {3, 6, 30, 60}});
  CHECK_NEAR(paths.path(1), 0, Eigen::MatrixXd{{3, 30}, {6, 60}});
  CHECK_NEAR(paths.draws(2, 1), 0, {20, 60});
  const auto forecast = paths.forecast();
  CHECK_NEAR(forecast.point(), 0, Eigen::MatrixXd{{2, 20}, {4, 40}});
  CHECK_NEAR(forecast.quantile(0.25), 0, Eigen::MatrixXd{{1.5, 15}, {3, 30}});
  CHECK_NEAR(forecast.cdf(10), 0, Eigen::MatrixXd{{1, 0.5}, {1, 0}});
  CHECK(forecast.with_mean(Eigen::MatrixXd::Ones(2, 2)).cast<float>().point()(1, 1) == 1.0F);
  CHECK_REFUSED("the step is 0", forecast.distribution(0));
}
