#include <creditcycle/compose/direct.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/resample.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/evaluate/coverage_deviation.hpp>
#include <creditcycle/factors/pca.hpp>
#include <creditcycle/linear/naive.hpp>
#include <creditcycle/quantile/regression.hpp>

#include "quantile/problems.hpp"
#include "support/contract.hpp"
#include "support/hostile.hpp"
#include "support/test.hpp"

#include <numeric>

namespace {

/// A walk in whole steps, so that ties are everywhere, and three drivers.
cc::Sample<> whole_number_walk(cc::Index rows) {
  const Eigen::MatrixXd drivers = test::noise(rows, 3, 11);
  Eigen::VectorXd walk = (2 * test::noise(rows, 1, 12)).array().round();
  std::partial_sum(walk.begin(), walk.end(), walk.begin());
  return cc::Sample(walk, drivers);
}

/// Counts the pivots that a model's fits take.
struct CountedRegression {
  cc::QuantileRegression model;
  cc::Index* pivots;

  template <class... Previous>
  cc::QuantileRegressionFit<> fit(const cc::Sample<>& sample, const Previous&... previous) const {
    const auto found = model.fit(sample, previous...);
    *pivots += found.pivots();
    return found;
  }
};

}  // namespace

TEST_CASE("direct regresses each later target on what was known") {
  const Eigen::MatrixXd data = test::noise(90, 2, 8);
  const cc::Sample<> sample(data.col(0), data.col(1));
  const bool changes = GENERATE(false, true);
  const auto model = cc::direct(cc::QuantileRegression{.quantiles = {0.5, 0.8}},
                                {.horizon = 3, .lags = 2, .changes = changes});
  const auto fit = model.fit(sample);
  Eigen::MatrixXd known(89, 4);  // at rows 1 to 89
  known << Eigen::VectorXd::Ones(89), data.col(1).tail(89), data.col(0).tail(89),
      data.col(0).head(89);
  for (cc::Index step = 1; step <= 3; ++step) {
    const cc::Index rows = 89 - step;
    const Eigen::VectorXd base = known.col(2) * (changes ? 1 : 0);
    const auto by_hand =
        cc::solve_quantile(known.topRows(rows), data.col(0).tail(rows) - base.head(rows), 0.5);
    CHECK_NEAR(fit.step(step).coefficients().col(0), 1e-12, by_hand.coefficients);
    CHECK_NEAR(fit.forecast(3).point()(step - 1), 1e-12,
               base(88) + known.row(88).dot(by_hand.coefficients));
  }
  CHECK(fit.summary().coefficients[11].name == "step 2, q0.5: y(t-1)");

  const auto earlier = model.fit(sample.rows(0, 85));
  CHECK(model.fit(sample, earlier).forecast(3).point() == fit.forecast(3).point());
  const auto updated = earlier.update(sample.rows(85, 4)).update(sample.rows(89, 1));
  CHECK_NEAR(
      updated.forecast(1).point()(0), 1e-12,
      (changes ? data(89, 0) : 0) + known.row(88).dot(earlier.step(1).coefficients().col(0)));

  STATIC_REQUIRE(!cc::AcceptsScenario<decltype(model.fit(sample))>);
  CHECK_REFUSED("the horizon is 4", fit.forecast(4));
  CHECK_REFUSED("at least 9", model.fit(sample.rows(0, 8)));
  CHECK_REFUSED("lags", cc::direct(cc::QuantileRegression{}, {.lags = 1'000'000'000}).fit(sample));
}

TEST_CASE("a rolling backtest starts warm behind Pca and direct, with the same result") {
  const cc::Sample<> sample = whole_number_walk(260);
  const auto run = [&](bool warm, cc::Index& pivots) {
    const CountedRegression regression{{.quantiles = {0.1, 0.5, 0.9}, .warm_start = warm}, &pivots};
    return cc::backtest(
        cc::Pca{.components = 2} | cc::direct(regression, {.horizon = 2, .changes = true}), sample,
        {.window = cc::rolling(200), .horizon = 2, .quantiles = {0.1}});
  };
  cc::Index warm_pivots = 0;
  cc::Index cold_pivots = 0;
  const cc::BacktestResult warm = run(true, warm_pivots);
  const cc::BacktestResult cold = run(false, cold_pivots);
  CHECK(warm.failures().empty());
  CHECK(warm.quantiles(2, 0.1).values() == cold.quantiles(2, 0.1).values());
  CHECK(warm.points(1).values() == cold.points(1).values());
  CHECK(3 * warm_pivots < cold_pivots);
}

TEST_CASE("quantile regression keeps the contract of a forecaster") {
  const cc::Sample<> sample(test::noise(80, 1, 3), test::noise(80, 2, 4));
  const cc::QuantileRegression model;
  const auto stepwise = cc::direct(model, {.horizon = 3, .lags = 1, .changes = true});
  test::check_forecaster(model, sample);
  test::check_forecaster(cc::QuantileRegression{.parameter_uncertainty = true}, sample);
  test::check_forecaster(stepwise, sample);
  test::check_units(model, sample);
  test::check_units(stepwise, sample);
  test::check_hostile(model);
  test::check_hostile(stepwise);
}

TEST_CASE("historical simulation gives the one-week tail hit rates of Zahl's Table 8.10") {
  const auto file = test::outside_file("ice_oas_ig_aaa_bbb_hy_1996_2026.csv");
  if (!file) {
    return;
  }
  using namespace std::chrono;
  const cc::Frame weeks =
      cc::resample(cc::read_csv(*file), cc::Frequency::weekly,
                   {.aggregation = cc::Aggregation::last})
          .between(cc::Period::day(2002y / 12 / 27), cc::Period::day(2022y / 2 / 11));
  const auto result =
      cc::backtest(cc::HistoricalSimulation{.changes = true},
                   weeks.sample({.targets = {"BAMLC0A0CM", "BAMLC0A4CBBB"}}),
                   {.window = cc::rolling(351), .quantiles = {0.01, 0.05, 0.95, 0.99}});
  const auto rates = [&](cc::Index target) {
    return Eigen::Vector4d(cc::coverage_deviation(result, 1, target).hit_rates.data());
  };
  CHECK_NEAR(rates(0), 0.007, {0.0108, 0.0310, 0.9613, 0.9923});
  CHECK_NEAR(rates(1), 0.007, {0.0108, 0.0372, 0.9582, 0.9938});
}
