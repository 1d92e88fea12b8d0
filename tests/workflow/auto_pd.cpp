#include <creditcycle/data/align.hpp>
#include <creditcycle/data/join.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/linear/naive.hpp>
#include <creditcycle/workflow/auto_pd.hpp>

#include "support/contract.hpp"
#include "support/economy.hpp"

namespace {

cc::Sample<> sp_counts() {
  const cc::Frame sp = cc::read_csv(test::data_file("sp_defaults_annual.csv"));
  cc::Frame rates = cc::read_csv(test::data_file("us_rates_monthly.csv"));
  rates.add("spread", rates["baa"] - rates["gs10"]);
  rates.add("slope", rates["gs10"] - rates["gs1"]);
  return cc::join(sp, cc::align(rates, sp.periods(), {.aggregation = cc::Aggregation::last}))
      .sample({.defaults = {"defaults"}, .exposures = {"issuers"}, .drivers = {"spread", "slope"}});
}

/// Simulated defaults among 60 obligors, about 1.4 a quarter.
cc::Sample<> few_defaults(cc::Index rows, std::uint64_t seed) {
  const cc::Sample<> pds = test::simulated_economy(rows, 2, seed);
  cc::Random random(seed, 1);
  const cc::Vector<> rates = pds.targets().unaryExpr(
      [&](double pd) { return cc::detail::draw_binomial(random, 60, pd) / 60; });
  return pds.with_targets(rates).with_exposure(cc::Vector<>::Constant(rows, 60));
}

bool mentions(const std::string& text, const char* words) {
  return text.find(words) != std::string::npos;
}

}  // namespace

TEST_CASE("AutoPd keeps the contract on rates, small cells and annual counts") {
  test::check_forecaster(cc::AutoPd{}, test::simulated_economy(50, 2, 1));
  test::check_forecaster(cc::AutoPd{}, few_defaults(50, 1));
  test::check_forecaster(cc::AutoPd{}, sp_counts());
  test::check_units(cc::AutoPd{}, sp_counts(), {.targets = false});
  CHECK(mentions(cc::AutoPd{}.fit(few_defaults(50, 1)).summary().title, "frailty"));
  CHECK(mentions(cc::AutoPd{}.fit(sp_counts()).summary().title, "leading view"));
}

TEST_CASE("AutoPd's error on S&P's defaults is 30% below the long-run mean's") {
  const cc::BacktestOptions plan{.window = cc::expanding(20)};
  const double error = cc::backtest(cc::AutoPd{}, sp_counts(), plan).mae(1);
  CHECK(error < 0.7 * cc::backtest(cc::LongRunMean{}, sp_counts(), plan).mae(1));
}

TEST_CASE("AutoPd answers a scenario from step 1, and without one is close to a neutral one") {
  for (const cc::Sample<>& sample :
       {sp_counts(), few_defaults(120, 2), test::simulated_economy(80, 2, 3)}) {
    const auto fit = cc::AutoPd{}.fit(sample);
    // From their last values, the drivers go 30% of the way to their means at each step.
    cc::Scenario<> neutral{.drivers = cc::Matrix<>(4, 2)};
    const Eigen::RowVectorXd mean = sample.drivers().colwise().mean();
    for (cc::Index t = 0; t < 4; ++t) {
      neutral.drivers.row(t) =
          mean + (std::pow(0.7, t + 1) * (sample.drivers().bottomRows(1) - mean));
    }
    const cc::Matrix<> usual = fit.forecast(neutral).mean();
    CHECK_NEAR(fit.forecast(4).mean().mean() / usual.mean(), 0.1, 1.0);

    cc::Scenario<> stress = neutral;
    stress.drivers.col(0).array() += 2;
    const cc::Matrix<> gap = fit.forecast(stress).mean() - usual;
    CHECK(gap.minCoeff() > 0);
    CHECK_NEAR(cc::Matrix<>(fit.gap_by_driver(stress, neutral).col(0)), 1e-14, gap);
    CHECK(fit.responses(4).col(0).minCoeff() > 0);
  }
}

TEST_CASE("AutoPd finds a small cell's PD, and its defaults are whole numbers") {
  double found = 0;
  double truth = 0;
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    const cc::Sample<> sample = few_defaults(104, seed);
    const cc::Scenario<> future{.drivers = sample.drivers().bottomRows(4)};
    found += cc::AutoPd{}.fit(sample.rows(0, 100)).forecast(future).mean().sum();
    truth += test::simulated_economy(104, 2, seed).targets().bottomRows(4).sum();
  }
  CHECK_NEAR(found / truth, 0.12, 1.0);

  const auto fit = cc::AutoPd{}.fit(few_defaults(60, 1));
  const cc::Scenario<> cell{.exposure = cc::Matrix<>::Constant(1, 1, 60)};
  const cc::Distribution realised = fit.forecast(cell).distribution(1);
  const cc::Vector<> draws = fit.simulate(cell, {.paths = 4000}).draws(1);
  for (const double defaults : {0, 1, 3}) {
    CHECK_NEAR(realised.cdf(defaults / 60), 0.025,
               (draws.array() <= defaults / 60).cast<double>().mean());
    CHECK(realised.quantile(realised.cdf(defaults / 60) - 1e-9) == defaults / 60);
  }
  CHECK_NEAR(realised.expectation([](double x) { return x; }), 1e-9, fit.forecast(1).mean()(0, 0));
  CHECK(fit.forecast(1).quantile(0.01)(0, 0) > 0);
}

TEST_CASE("AutoPd takes any history, and says what it lacks") {
  const cc::Sample<> sample = test::simulated_economy(40, 3, 4);
  CHECK(cc::AutoPd{}.fit(sample.rows(0, 4)).forecast(8).quantile(0.95).allFinite());
  CHECK(cc::AutoPd{}.fit(sample.with_drivers({})).forecast(8).mean().minCoeff() > 0);

  for (const double rate : {0.0, 0.02}) {
    const auto flat =
        cc::AutoPd{}.fit(few_defaults(20, 1).with_targets(cc::Vector<>::Constant(20, rate)));
    CHECK_NEAR(flat.forecast(2).mean(), 1e-3, {rate, rate});
    CHECK(mentions(flat.summary().warnings.at(0), "no variation"));
  }

  cc::Matrix<> drivers = sample.drivers();
  drivers.col(2).setConstant(7);
  const auto constant = cc::AutoPd{}.fit(sample.with_drivers(drivers));
  CHECK(mentions(constant.summary().warnings.at(0), "'d2' is constant"));
  const auto two = cc::AutoPd{}.fit(sample.with_drivers(drivers.leftCols(2)));
  CHECK_NEAR(constant.forecast(4).mean(), 1e-9, two.forecast(4).mean());

  drivers = sample.drivers();
  drivers.col(2).head(15).setConstant(cc::missing<>);
  cc::Matrix<> rates = sample.targets();
  rates(20) = cc::missing<>;
  const cc::Matrix<> whole = cc::AutoPd{}.fit(sample).forecast(4).mean();
  CHECK_NEAR(cc::AutoPd{}.fit(sample.with_drivers(drivers).with_targets(rates)).forecast(4).mean(),
             0.1 * whole.mean(), whole);
}

TEST_CASE("A handful of defaults gives a mean PD near their rate, with parameter uncertainty too") {
  // Simulated: six or so defaults in twenty years, with no cycle.
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    cc::Random random(seed);
    cc::Vector<> defaults(20);
    for (double& count : defaults) {
      count = cc::detail::draw_binomial(random, 750, 4e-4);
    }
    defaults(1) += 2;
    const auto sample = cc::Sample<>::from_counts(defaults, cc::Vector<>::Constant(20, 750));
    const double rate = sample.targets().mean();
    CHECK(cc::AutoPd{.periods_per_year = 1}.fit(sample).forecast(3).mean()(2, 0) < 2 * rate);
    const cc::Frailty<> uncertain{.parameter_uncertainty = true};
    INFO(seed);
    CHECK(uncertain.fit(sample).forecast(3).mean()(2, 0) < 3 * rate);
  }
}
