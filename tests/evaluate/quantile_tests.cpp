#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/evaluate/coverage_deviation.hpp>
#include <creditcycle/evaluate/dynamic_quantile.hpp>
#include <creditcycle/evaluate/every_nth.hpp>
#include <creditcycle/evaluate/pass_grid.hpp>
#include <creditcycle/evaluate/traffic_light.hpp>
#include <creditcycle/linear/naive.hpp>

#include "support/test.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace {

std::vector<double> leading_hits(int hits, int count) {
  std::vector<double> values(count);
  std::fill_n(values.begin(), hits, 1.0);
  return values;
}

}  // namespace

TEST_CASE("every_nth counts the gaps, and keeps the ties") {
  const cc::OriginSeries series({10, 12, 14, 16, 18, 20, 22}, {1, 0, cc::missing<>, 0, 0, 1, 0},
                                {.horizon = 4, .stride = 2}, {16, 18});
  const cc::OriginSeries even = cc::every_nth(series, 2);
  CHECK(even.origins() == std::vector<cc::Index>{10, 18, 22});
  CHECK(even.gaps() == 1);
  CHECK(even.ties() == 1);
  CHECK(even.stride() == 4);
  CHECK_NEAR(cc::every_nth(series, 2, 1).values(), 0, {0.0, 0.0, 1.0});
  CHECK_NEAR(cc::every_nth(std::vector{1, 2, 3, 4}, 3).values(), 0, {1.0, 4.0});
  CHECK_REFUSED("n is 0", cc::every_nth(series, 0));
  CHECK_REFUSED("first is 2", cc::every_nth(series, 2, 2));
}

TEST_CASE("the coverage deviation of Zahl's Table 8.3 is that of Figure 6.1") {
  const std::vector levels{0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99};
  // The table's rounded rates for investment grade are these counts out of 647.
  std::vector<double> rates{5, 28, 64, 138, 208, 269, 330, 387, 447, 514, 588, 618, 640};
  for (double& rate : rates) {
    rate /= 647;
  }
  const cc::CoverageDeviation found = cc::coverage_deviation(rates, levels);
  CHECK_NEAR(found.all, 5e-5, 0.0078);
  CHECK_NEAR(*found.centre, 5e-5, 0.0110);
  CHECK_NEAR(*found.tails, 5e-5, 0.0041);
  CHECK(!cc::coverage_deviation({0.4}, {0.5}).tails);
  CHECK_REFUSED("a hit rate is 51", cc::coverage_deviation({51.0}, {0.5}));
  CHECK_REFUSED("number of hit rates", cc::coverage_deviation({0.4}, levels));
}

TEST_CASE("a true model passes the grid four steps ahead only on every fourth forecast") {
  Eigen::MatrixXd walks = test::noise(700, 10, 5);
  for (auto walk : walks.colwise()) {
    std::partial_sum(walk.begin(), walk.end(), walk.begin());
  }
  const auto result =
      cc::backtest(cc::LastValue{}, cc::Sample(walks),
                   {.window = cc::rolling(100), .horizon = 4, .quantiles = {0.1, 0.5, 0.9}});
  const cc::PassGrid grid = cc::pass_grid(result, 4);
  CHECK((grid.passed.array() == 2).count() >= 24);
  CHECK(cc::pass_grid(result, 4, {.overlapping = true}).christoffersen.maxCoeff() < 1e-6);

  const Eigen::VectorXd hits = result.hits(4, 0.9, 7).values();
  const Eigen::VectorXd apart = hits(Eigen::seq(0, hits.size() - 1, 4));
  CHECK(grid.kupiec(7, 2) == cc::kupiec(apart, 0.9).p_value);
  CHECK(grid.christoffersen(7, 2) == cc::christoffersen(apart, 0.9).conditional.p_value);
  CHECK_NEAR(cc::coverage_deviation(result, 4, 7).hit_rates[2], 1e-15, hits.mean());
  CHECK_REFUSED("significance", cc::pass_grid(result, 4, {.significance = 5}));
}

TEST_CASE("the dynamic quantile test equals R's regression, in any units") {
  Eigen::VectorXd hits(200);
  Eigen::VectorXd quantiles(200);
  for (int i = 0; i < 200; ++i) {
    hits(i) = (i * i + 3 * i) % 23 < 3 ? 1 : 0;
    quantiles(i) = std::sin(i);
  }
  const cc::TestResult found = cc::dynamic_quantile(hits, quantiles, 0.1, 2);
  CHECK_NEAR(found.statistic, 1e-8, 46.08120183);
  CHECK_NEAR(found.p_value, 1e-17, 2.368860478e-09);
  CHECK(found.observations == 198);
  const Eigen::VectorXd moved = 1e-9 * (quantiles.array() + 1e6);
  CHECK_NEAR(cc::dynamic_quantile(hits, moved, 0.1, 2).statistic, 1e-7, found.statistic);
  CHECK_REFUSED("match a hit is 199", cc::dynamic_quantile(hits, quantiles.head(199), 0.1));
  CHECK_REFUSED("all their lags", cc::dynamic_quantile(hits.head(8), 0.1));
  CHECK_REFUSED("0 or 1", cc::dynamic_quantile(quantiles, 0.1));
}

TEST_CASE("the dynamic quantile test without hits, and across a gap") {
  // Only the constant is left, which gives the squared z statistic of the count.
  const cc::TestResult none =
      cc::dynamic_quantile(leading_hits(0, 254), Eigen::VectorXd::Constant(254, -2.3), 0.01);
  CHECK_NEAR(none.statistic, 1e-12, 2.5 * 2.5 / (2.5 * 0.99));
  CHECK(none.degrees_of_freedom == 1);
  CHECK(none.warnings.size() == 2);

  std::vector<cc::Index> origins(40);
  std::iota(origins.begin(), origins.end(), 0);
  std::vector<double> values = leading_hits(5, 40);
  values[20] = cc::missing<>;
  CHECK(cc::dynamic_quantile(cc::OriginSeries(origins, values), 0.1, 3).observations == 17 + 16);
}

TEST_CASE("the dynamic quantile test rejects a true model at its nominal rate") {
  int rejected = 0;
  for (int seed = 0; seed < 400; ++seed) {
    const Eigen::MatrixXd draws = test::noise(300, 2, seed);
    const Eigen::VectorXd hits = (draws.col(0).array() < -0.5244005127).cast<double>();
    rejected += cc::dynamic_quantile(hits, draws.col(1), 0.3).rejects() ? 1 : 0;
  }
  // Twenty are expected, with a deviation of 4.4.
  CHECK(std::abs(rejected - 20) <= 11);
}

TEST_CASE("the traffic light gives Table 2 of the Basel Committee (1996)") {
  using enum cc::BaselZone;
  const std::vector zones{green, yellow, yellow, yellow, yellow, yellow, red, red};
  const std::vector factors{0.0, 0.4, 0.5, 0.65, 0.75, 0.85, 1.0, 1.0};
  for (int count = 4; count <= 11; ++count) {
    const cc::TrafficLight low = cc::traffic_light(leading_hits(count, 250), 0.01);
    CHECK(low.zone == zones[count - 4]);
    CHECK(low.plus_factor == factors[count - 4]);
    CHECK(cc::traffic_light(leading_hits(250 - count, 250), 0.99).plus_factor == low.plus_factor);
  }
  // R's pbinom.
  CHECK_NEAR(cc::traffic_light(leading_hits(5, 250), 0.01).cumulative_probability, 1e-7, 0.9588168);
  CHECK(!cc::traffic_light(leading_hits(5, 500), 0.01).plus_factor);
  CHECK(cc::traffic_light(leading_hits(0, 3), 0.01).zone == green);
  CHECK(cc::traffic_light(cc::hits(std::vector{1, 2, 3}, std::vector{2, 2, 2}), 0.99).exceptions ==
        1);
}
