#include <creditcycle/satellite/satellite.hpp>

#include "support/economy.hpp"

namespace {

/// The mean rate's rise over three years with a driver at 2 instead of 0.
double rise_with(const cc::SatelliteFit<>& fit, cc::Index driver = 0) {
  const cc::Index count = fit.layout().driver_count();
  return (fit.forecast(test::one_driver_at(2, driver, count)).mean() -
          fit.forecast(test::one_driver_at(0, driver, count)).mean())
      .mean();
}

/// That rise as a share of the simulation's own, which depends on where the rate stands.
double share_found(const cc::Sample<>& sample, const cc::Satellite& model = {}) {
  const auto true_rate = [&](double value) {
    cc::Matrix<> drivers(sample.size() + 12, sample.driver_count());
    drivers << sample.drivers(), test::one_driver_at(value, 0, sample.driver_count()).drivers;
    return test::true_root(drivers).tail(12).cwiseAbs2().mean();
  };
  return rise_with(model.fit(sample)) / (true_rate(2) - true_rate(0));
}

}  // namespace

TEST_CASE("The satellite recovers a slow response, among 20 drivers on 60 rows too") {
  double few = 0;
  double many = 0;
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    few += share_found(test::simulated_economy(140, 2, seed)) / 10;
    many += share_found(test::simulated_economy(60, 20, seed)) / 10;
  }
  CHECK_NEAR(few, 0.1, 1.0);
  // Shrinkage must give up a part here, and must not give up most.
  CHECK(many > 0.5);
  CHECK(many < 1);
}

TEST_CASE("The data set the satellite's shrinkage") {
  const auto effective = [](const cc::Sample<>& sample) {
    const std::vector<cc::Statistic> all = cc::Satellite{}.fit(sample).summary().statistics;
    return std::ranges::find(all, "effective coefficients", &cc::Statistic::name)->value;
  };
  double true_rise = 0;
  double spurious_rise = 0;
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    const cc::Sample<> real = test::simulated_economy(140, 8, seed);
    const cc::Sample<> unrelated = real.with_drivers(test::simulated_drivers(140, 8, 70 + seed));
    CHECK(effective(unrelated) < effective(real));
    true_rise += rise_with(cc::Satellite{}.fit(real));
    spurious_rise += std::abs(rise_with(cc::Satellite{}.fit(unrelated)));
  }
  CHECK(spurious_rise < true_rise / 4);
}

TEST_CASE("An expected sign holds at every delay") {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const cc::Sample<> sample = test::simulated_economy(60, 4, seed);
    const cc::Matrix<> responses =
        cc::Satellite{.rises_with = {"d0", "d2"}, .falls_with = {1, 3}}.fit(sample).responses(20);
    CHECK(responses.col(0).minCoeff() > 0);
    CHECK(responses.col(1).maxCoeff() < 0);
    CHECK(responses.col(2).minCoeff() >= 0);
    CHECK(responses.col(3).maxCoeff() <= 0);
  }
  const cc::Sample<> sample = test::simulated_economy(140, 2, 1);
  const auto wrong = cc::Satellite{.falls_with = {"d0"}}.fit(sample);
  CHECK(wrong.responses(8).col(0).isZero(0));
  CHECK(wrong.summary().warnings.at(0).find("sign expected of 'd0'") != std::string::npos);
}

TEST_CASE("A spike of the drivers without losses does not flatten the satellite") {
  const cc::Sample<> sample = test::simulated_economy(120, 2, 2);
  cc::Matrix<> drivers = sample.drivers();
  drivers.col(0).segment(100, 3) += cc::Vector<>{{25, 12, 5}};
  const cc::Sample<> spiked = sample.with_drivers(drivers);
  CHECK(share_found(spiked, {.robust = false}) < 0.3);
  CHECK(share_found(spiked) > 2 * share_found(spiked, {.robust = false}));

  // Nothing inside an excluded span has any say.
  const cc::Satellite without{.exclude = {{cc::Period::year(2005), cc::Period::year(2005)}}};
  cc::Matrix<> rates = sample.targets();
  rates(101) = 0.5;
  CHECK_NEAR(without.fit(spiked.with_targets(rates)).forecast(8).mean(), 0,
             without.fit(sample).forecast(8).mean());
  CHECK_NEAR(share_found(spiked, without), 0.15, 1.0);
  CHECK(without.fit(sample).summary().observations == 116);
}

TEST_CASE("The satellite finds seasons only where they are") {
  const cc::Sample<> sample = test::simulated_economy(82, 2, 3);
  const cc::Vector<> pattern{{0.02, -0.01, -0.01, 0}};
  const cc::Vector<> root = sample.targets().cwiseSqrt() + pattern.replicate(21, 1).topRows(82);
  const auto fit = cc::Satellite{}.fit(sample.with_targets(root.cwiseAbs2()));
  CHECK_NEAR(fit.parameters().seasons, 0.004, pattern);
  cc::Index highest = 0;
  fit.forecast(4).mean().col(0).maxCoeff(&highest);
  CHECK(highest == 2);
  CHECK(cc::Satellite{}.fit(sample).parameters().seasons.cwiseAbs().maxCoeff() < 0.001);
}

TEST_CASE("The satellite copes with zeros, and does not explode outside the sample") {
  const cc::Sample<> sample = test::simulated_economy(100, 2, 4);
  const auto fit =
      cc::Satellite{}.fit(sample.with_targets((sample.targets().array() - 0.022).cwiseMax(0)));
  CHECK(fit.forecast(8).mean().minCoeff() > 0);
  CHECK(fit.forecast(8).quantile(0.001).minCoeff() == 0);
  // Twice the stress costs at most four times as much, where a logit would square the factor.
  const auto rate_at = [&](double value) {
    return fit.forecast(test::one_driver_at(value, 0, 2)).mean()(11, 0) + fit.parameters().offset;
  };
  CHECK(rate_at(10) > 2 * rate_at(5));
  CHECK(rate_at(10) < 4 * rate_at(5));
}

TEST_CASE("The satellite's 90% band covers 86% to 94% after 30 simulated rows") {
  constexpr int trials = 600;
  double given = 0;
  double free = 0;
  for (int seed = 0; seed < trials; ++seed) {
    const cc::Sample<> sample = test::simulated_economy(31, 2, 2000 + (2 * seed));
    const auto fit = cc::Satellite{}.fit(sample.rows(0, 30));
    const auto covers = [&](const cc::DistributionForecast<>& forecast) {
      return std::abs(forecast.cdf(sample.targets()(30, 0))(0, 0) - 0.5) < 0.45 ? 1.0 / trials : 0;
    };
    given += covers(fit.forecast(sample.realised_future(30, 1)));
    free += covers(fit.forecast(1));
  }
  CHECK_NEAR(given, 0.04, 0.9);
  CHECK_NEAR(free, 0.04, 0.9);
}
