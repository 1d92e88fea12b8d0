#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/cointegration/vecm.hpp>
#include <creditcycle/compose/joint.hpp>
#include <creditcycle/compose/lag.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/transformed.hpp>
#include <creditcycle/compose/with_drivers.hpp>

#include "support/contract.hpp"
#include "support/hostile.hpp"
#include "support/test.hpp"

#include <cmath>

namespace {

/// One target that loads on two persistent drivers.
cc::Sample<> driven_sample() {
  Eigen::MatrixXd x = test::noise(120, 2, 11);
  for (cc::Index t = 1; t < x.rows(); ++t) {
    x.row(t) += 0.7 * x.row(t - 1);
  }
  return {x.col(0) - (0.5 * x.col(1)) + (0.3 * test::noise(120, 1, 12)), x};
}

/// Gives neither paths nor scenarios.
struct StaysAtTwo {
  struct Fit {
    cc::Index series;
    [[nodiscard]] cc::PointForecast<> forecast(cc::Index horizon) const {
      return cc::PointForecast<>(Eigen::MatrixXd::Constant(horizon, series, 2));
    }
    static cc::Summary summary() { return {.title = "Two", .warnings = {"It is always two."}}; }
  };
  static Fit fit(const cc::Sample<>& sample) { return {sample.target_count()}; }
};

}  // namespace

TEST_CASE("with_drivers adds the drivers' variance to the model's own") {
  const auto fit =
      cc::with_drivers(cc::Var{}, cc::Var{.lags = 0}, {.draws = 4000}).fit(driven_sample());
  const Eigen::MatrixXd slopes = fit.inner().coefficients().bottomRows(2);
  const Eigen::MatrixXd mean =
      fit.drivers().forecast(2).point().lazyProduct(slopes).array() + fit.inner().coefficients()(0);
  const double variance = fit.inner().covariance()(0) +
                          fit.drivers().covariance().lazyProduct(slopes).col(0).dot(slopes.col(0));
  const auto forecast = fit.forecast(2);
  CHECK_NEAR(forecast.point(), 1e-12, mean);
  const auto square = [&mean](double y) { return (y - mean(0)) * (y - mean(0)); };
  CHECK_NEAR(forecast.distribution(1).expectation(square) / variance, 0.07, 1);

  const cc::Paths<> paths = fit.simulate(2, {.paths = 4000});
  CHECK_NEAR((paths.draws(1).array() - mean(0)).square().mean() / variance, 0.07, 1);
  // Only the drivers link the steps.
  CHECK(((paths.draws(1).array() - mean(0)) * (paths.draws(2).array() - mean(1))).mean() >
        0.4 * variance);
  CHECK_NEAR(fit.simulate(2, {.paths = 1, .first = 7}).path(0), 0, paths.path(7));
}

TEST_CASE("with_drivers imposes what the scenario gives, and forecasts the rest") {
  const auto fit = cc::with_drivers(cc::Var{}, cc::Var{}, {.draws = 50}).fit(driven_sample());
  cc::Scenario<> scenario{.drivers = Eigen::MatrixXd{{1, 2}, {3, 4}}};
  CHECK_NEAR(fit.forecast(scenario).quantile(0.9), 0, fit.inner().forecast(scenario).quantile(0.9));

  scenario.drivers(0, 1) = cc::missing<>;
  const cc::Scenario<> completed{
      .drivers = fit.drivers().forecast(cc::Scenario<>{.targets = scenario.drivers}).point()};
  CHECK_NEAR(fit.forecast(scenario).point(), 1e-12, fit.inner().forecast(completed).point());

  scenario.targets = Eigen::MatrixXd::Zero(2, 1);
  CHECK_REFUSED("use joint", fit.forecast(scenario));
  CHECK_REFUSED("drivers", fit.forecast(cc::Scenario<>{.drivers = Eigen::MatrixXd::Zero(2, 3)}));
  CHECK_REFUSED("no drivers",
                cc::with_drivers(cc::Var{}, cc::Var{}).fit(driven_sample().with_drivers({})));
  CHECK_REFUSED(
      "draws",
      cc::with_drivers(cc::Var{}, cc::Var{}, {.draws = 1'000'000'000}).fit(driven_sample()));
}

TEST_CASE("with_drivers labels drivers without paths as plug-in values") {
  const auto fit = cc::with_drivers(StaysAtTwo{}, cc::Var{}).fit(driven_sample());
  static_assert(!cc::Simulates<decltype(fit)>);
  const cc::Scenario<> twos{.drivers = Eigen::MatrixXd::Constant(3, 2, 2)};
  CHECK_NEAR(fit.forecast(3).point(), 0, fit.inner().forecast(twos).point());
  CHECK(fit.forecast(3).warnings().at(0).find("plug-in") != std::string::npos);
  CHECK(fit.summary().warnings.at(0) == "Drivers: It is always two.");
  CHECK_REFUSED("every driver or none",
                fit.forecast(cc::Scenario<>{.drivers = Eigen::MatrixXd{{1, cc::missing<>}}}));
}

TEST_CASE("joint is the system's forecast of the targets, at every rank") {
  const cc::Sample<> sample = driven_sample();
  Eigen::MatrixXd all(120, 3);
  all.col(0) = sample.targets();
  all.rightCols(2) = sample.drivers();
  const Eigen::MatrixXd imposed{{cc::missing<>, 1, cc::missing<>}, {cc::missing<>, 2, 3}};
  for (const cc::Index rank : {0, 1, 3}) {
    const cc::Vecm model{.rank = rank};
    const auto system =
        model.fit(cc::Sample<>(all.topRows(118))).update(cc::Sample<>(all.bottomRows(2)));
    const auto fit = cc::joint(model).fit(sample.rows(0, 118)).update(sample.rows(118, 2));
    CHECK_NEAR(fit.forecast(3).quantile(0.9), 0, system.forecast(3).quantile(0.9).col(0));
    const cc::Scenario<> scenario{.drivers = imposed.rightCols(2)};
    const cc::Scenario<> whole{.targets = imposed};
    CHECK_NEAR(fit.forecast(scenario).point(), 0, system.forecast(whole).point().col(0));
    CHECK_NEAR(fit.simulate(scenario, {.paths = 3}).path(2), 0,
               system.simulate(whole, {.paths = 3}).path(2).col(0));
    CHECK_REFUSED("drivers", fit.forecast(cc::Scenario<>{.drivers = imposed}));
  }
}

TEST_CASE("with_drivers and joint keep the forecasters' contract") {
  const auto check = [](const auto& model) {
    test::check_forecaster(model, driven_sample());
    test::check_units(model, driven_sample());
    test::check_bad_input(model, driven_sample());
    test::check_hostile(model, {.drivers = 2});
  };
  check(cc::with_drivers(cc::Var{}, cc::Var{}, {.draws = 20}));
  check(cc::joint(cc::Vecm{}));
}

TEST_CASE("with_drivers and joint compose with lags, links and erased models") {
  const cc::Sample<> sample = driven_sample();
  // Step 1 reads the known drivers, so their model adds nothing to it.
  const auto lagged = cc::Lag{} | cc::Var{};
  const auto fit = cc::with_drivers(cc::Var{}, cc::AnyModel<>(lagged), {.draws = 20}).fit(sample);
  CHECK_NEAR(fit.forecast(2).quantile(0.9)(0), 1e-12,
             lagged.fit(sample).forecast(1).quantile(0.9)(0));

  const cc::Sample<> rates = sample.with_targets(1 / (1 + (-sample.targets().array()).exp()));
  const cc::Scenario<> scenario{.drivers = Eigen::MatrixXd{{1, cc::missing<>}}};
  const auto model = cc::joint(cc::Vecm{});
  CHECK_NEAR(cc::logit(model).fit(rates).forecast(scenario).median()(0), 1e-12,
             1 / (1 + std::exp(-model.fit(sample).forecast(scenario).point()(0))));
}
