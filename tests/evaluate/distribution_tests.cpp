#include <creditcycle/core/forecast.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/evaluate/league.hpp>
#include <creditcycle/evaluate/tail_tests.hpp>

#include "support/test.hpp"

#include <numbers>

namespace {

/// Forecasts the same thing whatever its data.
template <cc::HasPoint Forecast>
struct Unmoved {
  Forecast made;
  Unmoved fit(const cc::Sample<>&) const { return *this; }
  Forecast forecast(cc::Index) const { return made; }
  static cc::Summary summary() { return {}; }
};

struct OnlyQuantiles {
  static cc::Matrix<> point() { return quantile(0.5); }
  static cc::Matrix<> quantile(double p) { return cc::Matrix<>{{cc::normal_quantile(p)}}; }
};

template <cc::HasPoint Forecast>
cc::BacktestResult scored(const Forecast& forecast, const cc::Vector<>& outcomes) {
  return cc::backtest(Unmoved<Forecast>{forecast}, cc::Sample(outcomes),
                      {.window = cc::expanding(1), .score_distributions = true});
}

cc::BacktestResult scored(const cc::Distribution& law, const cc::Vector<>& outcomes) {
  return scored(cc::DistributionForecast<>(1, {law}), outcomes);
}

std::vector<double> uniform_draws(int count, std::uint64_t seed) {
  cc::Random random(seed, 77);
  std::vector<double> draws(count);
  std::ranges::generate(draws, [&] { return random.uniform(); });
  return draws;
}

}  // namespace

TEST_CASE("The CRPS agrees with its closed forms") {
  const auto normal = cc::Distribution::normal(0, 1);
  CHECK_NEAR(cc::crps(normal, 0), 1e-8, 0.233694977);
  CHECK_NEAR(cc::crps(normal, 1), 1e-8, 0.602441358);
  CHECK_NEAR(cc::crps(normal, -1e3), 1e-5, 1e3 - std::numbers::inv_sqrtpi);
  CHECK_NEAR(cc::crps(cc::Distribution::normal(0, 1e-100), 1e-100) * 1e100, 1e-8, 0.602441358);
  CHECK_NEAR(cc::crps(cc::Distribution::normal(2, 0), 5), 1e-14, 3);
  CHECK(cc::crps(cc::Distribution::normal(2, 0), 2) == 0);

  const auto lognormal = cc::Distribution::normal(0, 2).transformed(
      [](double x) { return std::exp(x); }, [](double y) { return std::log(std::fmax(y, 0)); });
  CHECK_NEAR(cc::crps(lognormal, 1), 1e-7,
             -2 * std::exp(2) * (cc::normal_cdf(-2) + cc::normal_cdf(std::numbers::sqrt2) - 1));

  // E|X - y| - E|X - X'| / 2.
  for (const int count : {3, 20, 60, 500}) {
    const cc::Vector<> draws = test::noise(count, 1, count);
    double expected = (draws.array() - 0.4).abs().mean();
    for (const double draw : draws) {
      expected -= (draws.array() - draw).abs().mean() / (2 * count);
    }
    CHECK_NEAR(cc::crps(cc::Distribution::empirical({draws.begin(), draws.end()}), 0.4) / expected,
               1e-4, 1);
  }
}

TEST_CASE("A league by CRPS tells apart models with the same point") {
  const cc::Vector<> outcomes = test::noise(200, 1, 2);
  const auto right = scored(cc::Distribution::normal(0, 1), outcomes);
  const auto wide = scored(cc::Distribution::normal(0, 2.5), outcomes);
  const auto point = scored(cc::PointForecast<>(cc::Matrix<>{{0.0}}), outcomes);
  CHECK_NEAR(point.crps(1), 1e-15, point.mae(1));
  CHECK_NEAR(scored(OnlyQuantiles{}, outcomes.head(9)).crps_losses(1).values(), 1e-8,
             right.crps_losses(1).values().head(8));
  CHECK_NEAR(right.pit(1).values()(0), 1e-12, cc::normal_cdf(outcomes(1)));
  CHECK_NEAR(cc::berkowitz(wide.pit(1)).deviation, 0.05, 0.4);
  const cc::League table =
      cc::league({{"wide", wide}, {"point", point}, {"right", right}}, {.score = cc::Score::crps});
  CHECK(table.rows[0].name == "right");
  CHECK_NEAR(*table.rows[0].crps, 1e-15, right.crps(1));
  CHECK(table.rows[0].against_benchmark->rejects(0.001));

  const auto plain =
      cc::backtest(Unmoved<OnlyQuantiles>{}, cc::Sample(outcomes), {.window = cc::expanding(190)});
  CHECK_REFUSED("score_distributions", plain.crps(1));
  CHECK_REFUSED("'plain' has no CRPS", cc::league({{"plain", plain}}, {.score = cc::Score::crps}));
  CHECK_REFUSED("only a point", point.pit(1));
}

TEST_CASE("The transform of a count is uniform, and a missing outcome is a gap") {
  cc::Vector<> outcomes =
      (test::noise(600, 1, 4).array() > cc::normal_quantile(0.8)).cast<double>();
  outcomes(5) = cc::missing<>;
  const auto pit = scored(cc::Distribution::discrete({0.8, 0.2}, {0, 1}), outcomes).pit(1);
  CHECK(pit.gaps() == 1);
  CHECK(!cc::berkowitz(pit).rejects(0.01));
}

TEST_CASE("Berkowitz's test agrees with the exact AR(1) of statsmodels, also across gaps") {
  std::vector<cc::Index> origins;
  std::vector<double> pit;
  for (int t = 1; t <= 30; ++t) {
    origins.push_back(t);
    pit.push_back((std::fmod(t * t * 0.137, 1) * 0.9) + 0.08);
  }
  CHECK_NEAR(cc::berkowitz(pit).statistic, 1e-6, 7.717649285);
  CHECK_NEAR(cc::berkowitz(pit).autocorrelation, 1e-4, -0.069876);
  pit[7] = pit[8] = pit[20] = cc::missing<>;
  CHECK_NEAR(cc::berkowitz({origins, pit}).statistic, 1e-6, 7.340313714);
  CHECK(cc::berkowitz(std::vector{0.0, 0.2, 1.0, 0.6, 0.4}).warnings.size() == 1);
  CHECK(cc::berkowitz(std::vector(9, 0.5)).rejects(1e-9));
  CHECK_REFUSED("between 0 and 1", cc::berkowitz(std::vector{0.1, 0.2, 1.5, 0.6, 0.4}));
}

TEST_CASE("The tests of the tail hold their size on 40 forecasts") {
  constexpr int trials = 1500;
  cc::Vector<> rejected = cc::Vector<>::Zero(3);
  for (int trial = 0; trial < trials; ++trial) {
    const std::vector<double> pit = uniform_draws(40, trial);
    const auto waits =
        cc::time_between_failures(cc::hits(pit, std::vector(40, 0.9)), 0.9,
                                  {.draws = 199, .seed = static_cast<std::uint64_t>(trial)});
    rejected(0) += waits.p_value <= 0.05 ? 1.0 / trials : 0;
    rejected(1) += cc::expected_shortfall_test(pit, 0.95).rejects() ? 1.0 / trials : 0;
    rejected(2) += cc::berkowitz(pit).rejects() ? 1.0 / trials : 0;
  }
  CHECK_NEAR(rejected, 0.017, {0.05, 0.05, 0.05});
}

TEST_CASE("The tests of the tail agree with their definitions") {
  std::vector<double> hits(100, 0.0);
  hits[49] = hits[50] = hits[51] = hits[52] = hits[53] = 1;
  const auto clustered = cc::time_between_failures(hits, 0.05);
  const double first = std::log(0.05 * std::pow(0.95, 49) / (0.02 * std::pow(0.98, 49)));
  CHECK_NEAR(clustered.statistic, 1e-10, -2 * (first + (4 * std::log(0.05))));
  CHECK(
      (clustered.exceptions == 5 && clustered.rejects(0.01) && !cc::kupiec(hits, 0.05).rejects()));

  // One forecast: the p-value is the chance of an outcome as far out.
  CHECK_NEAR(cc::expected_shortfall_test(std::vector{0.99}, 0.9).p_value, 1e-14, 0.01);
  // Two exceptions of depth 0.8: the corner of a square beyond a sum of 1.6.
  const auto deep = cc::expected_shortfall_test(std::vector{0.02, 0.02}, 0.1);
  CHECK_NEAR(deep.p_value, 1e-14, 0.01 * 0.4 * 0.4 / 2);
  CHECK_NEAR(deep.severity, 1e-12, 16);
  const auto many = cc::expected_shortfall_test(uniform_draws(10'000, 1), 0.1);
  CHECK_NEAR(many.p_value, 0.005, cc::normal_cdf(-many.statistic));
}
