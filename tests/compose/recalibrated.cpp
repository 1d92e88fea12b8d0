#include <creditcycle/compose.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/linear/autoregression.hpp>

#include "support/contract.hpp"
#include "support/hostile.hpp"

namespace {

/// Forecasts a normal about 0 with a given deviation, and counts its fits.
struct Announces {
  double deviation;
  int* fits;

  [[nodiscard]] Announces fit(const cc::Sample<>& /*rows*/) const {
    ++*fits;
    return *this;
  }
  static cc::Summary summary() { return {.title = "Announces"}; }
  [[nodiscard]] cc::DistributionForecast<> forecast(cc::Index horizon) const {
    return cc::DistributionForecast<>::normal(Eigen::MatrixXd::Zero(horizon, 1),
                                              Eigen::MatrixXd::Constant(horizon, 1, deviation));
  }
};

}  // namespace

TEST_CASE("A recalibrated band reaches the earlier error of the conformal rank") {
  int fits = 0;
  const Eigen::VectorXd y = test::noise(59, 1, 41);
  const auto fit = cc::recalibrated(Announces{0.25, &fits}, {.horizon = 2}).fit(cc::Sample(y));
  Eigen::VectorXd misses = y.tail(39).cwiseAbs();
  std::sort(misses.begin(), misses.end());
  CHECK_NEAR(fit.forecast(1).quantile(0.95), 1e-12, {misses(35)});
  CHECK_NEAR(fit.forecast(1).cdf(-misses(35)), 1e-12, {0.05});
  CHECK(fit.forecast(2).warnings().empty());
  CHECK(fit.forecast(3).warnings().at(0).find("beyond step 2") != std::string::npos);

  const Announces wide{4, &fits};
  CHECK(cc::recalibrated(wide).fit(cc::Sample(y)).factors()(0) == 1);
  CHECK_NEAR(
      cc::recalibrated(wide, {.narrows = true}).fit(cc::Sample(y)).forecast(1).quantile(0.95),
      1e-12, {misses(35)});
  CHECK(cc::recalibrated(wide)
            .fit(cc::Sample(y.head(25)))
            .forecast(1)
            .warnings()
            .at(0)
            .find("too few") != std::string::npos);
  CHECK_REFUSED("the level", cc::recalibrated(wide, {.level = 1}).fit(cc::Sample(y)));
}

TEST_CASE("Recalibrated bands cover their share, at one fit an origin") {
  int fits = 0;
  const cc::Sample sample(test::noise(640, 1, 42));
  const auto result =
      cc::backtest(cc::recalibrated(Announces{0.3, &fits}, {.horizon = 1}), sample,
                   {.window = cc::expanding(40), .quantiles = {0.05, 0.95}, .block = 600});
  const Eigen::ArrayXd actual = sample.targets().bottomRows(600);
  // Three standard errors of a share of 600.
  CHECK_NEAR((actual.abs() <= result.quantiles(1, 0.95).values().array()).cast<double>().mean(),
             0.037, 0.9);
  CHECK(fits == 600 + 20);
}

TEST_CASE(
    "Recalibrated bands cover four in five of the Federal Reserve's loan rates a year ahead") {
  const auto file = test::outside_file("credit_series/us_fed.csv");
  if (!file) {
    return;
  }
  const cc::Frame frame = cc::read_csv(*file);
  const auto plain = cc::reverting_drivers(cc::Lag{} | cc::logit(cc::Autoregression{.lags = 2}));
  const auto coverage = [&](const cc::AnyModel<>& model) {
    double inside = 0;
    double count = 0;
    for (const char* name :
         {"y_CORBLACBS", "y_CORCCACBS", "y_DRBLACBS", "y_DRCRELEXFACBS", "y_DRSFRMACBS"}) {
      const cc::Sample<> percent =
          frame.sample({.targets = {name}, .drivers = {"x_unemployment_change", "x_spread"}});
      const auto result = cc::backtest(model, percent.with_targets(percent.targets() / 100),
                                       {.window = cc::expanding(percent.size() / 2),
                                        .horizon = 4,
                                        .quantiles = {0.05, 0.95},
                                        .block = 200});
      inside += result.hits(4, 0.95).values().sum() - result.hits(4, 0.05).values().sum();
      count += static_cast<double>(result.hits(4, 0.95).size());
    }
    return inside / count;
  };
  CHECK(coverage(plain) < 0.8);
  CHECK(coverage(cc::recalibrated(plain)) >= 0.8);
}

TEST_CASE("A warm start changes no recalibrated band, and the point stays the model's") {
  const cc::Sample sample(0.03 * (test::noise(60, 1, 43).array().cube() / 4).exp().min(20));
  const auto plain = cc::logit(cc::Autoregression{});
  const auto model = cc::recalibrated(plain, {.origins = 30});
  const auto cold = model.fit(sample);
  const auto earlier = model.fit(sample.rows(0, 52));
  for (const auto& previous :
       {earlier, earlier.update(sample.rows(52, 2)), model.fit(sample.rows(1, 52)), cold}) {
    CHECK_NEAR(model.fit(sample, previous).factors(), 0, cold.factors());
  }
  CHECK_NEAR(cold.forecast(4).point(), 0, plain.fit(sample).forecast(4).point());
  CHECK_NEAR(cold.forecast(4).median(), 0, plain.fit(sample).forecast(4).median());
  CHECK(cold.forecast(4).quantile(1e-4).minCoeff() >= 0);
  test::check_forecaster(model, sample);
  test::check_hostile(cc::recalibrated(cc::Autoregression{}, {.origins = 3}), {.seeds = 1});
}
