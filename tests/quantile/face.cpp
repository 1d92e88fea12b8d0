#include <creditcycle/compose/direct.hpp>
#include <creditcycle/quantile.hpp>

#include "support/test.hpp"

#include <algorithm>
#include <cmath>

using Eigen::MatrixXd;

namespace {

/// Simulated, from 1981 on: each target is the sum of the drivers plus a standard normal.
cc::Sample<> dated_lines(cc::Index rows, cc::Index targets, std::uint64_t seed) {
  const MatrixXd x = test::noise(rows, 2, 2 * seed);
  const MatrixXd y =
      test::noise(rows, targets, (2 * seed) + 1) + x.rowwise().sum().replicate(1, targets);
  return cc::Sample<>(y, x)
      .with_names({}, {"gdp", "spread"})
      .with_periods(cc::ForecastLabels{.last_period = cc::Period::year(1980)}.periods(rows));
}

}  // namespace

TEST_CASE("a quantile fit matches scenarios and new rows by name and period") {
  const auto sample = dated_lines(42, 1, 1);
  const auto fit = cc::QuantileRegression{}.fit(sample.rows(0, 40));
  const auto forecast = fit.forecast({.drivers = Eigen::RowVector2d(2, -1)});
  CHECK(forecast.periods().at(0) == cc::Period::year(2021));
  const cc::Scenario<> named{.drivers = Eigen::RowVector2d(-1, 2),
                             .driver_names = {"spread", "gdp"}};
  CHECK_NEAR(fit.forecast(named).point(), 0, forecast.point());
  const auto rows = sample.rows(40, 2);
  const auto later =
      fit.update(rows.with_drivers(rows.drivers().rowwise().reverse(), {"spread", "gdp"}));
  CHECK_NEAR(later.forecast(1).point(), 0,
             fit.forecast({.drivers = rows.drivers().row(1)}).point());
  CHECK(later.forecast(1).periods().at(0) == cc::Period::year(2023));
  CHECK_REFUSED("2021", fit.update(sample.rows(39, 1)));
}

TEST_CASE("a quantile fit is rebuilt from its parameters, and gives their covariance") {
  const auto sample = dated_lines(200, 2, 2);
  const cc::QuantileRegression model{.quantiles = {0.25, 0.5}};
  const auto fit = model.fit(sample);
  const auto again = model.from_parameters(sample, fit.parameters());
  CHECK_NEAR(again.residuals(1), 0, fit.residuals(1));
  CHECK_NEAR(again.objective(1), 1e-10, fit.objective(1));
  CHECK_NEAR(again.forecast(1).quantile(0.3), 0, fit.forecast(1).quantile(0.3));
  CHECK(again.standard_errors().array().isNaN().all());
  CHECK_REFUSED("columns of coefficients",
                cc::QuantileRegression{}.from_parameters(sample, fit.parameters()));

  MatrixXd x = MatrixXd::Ones(200, 3);
  x.rightCols(2) = sample.drivers();
  CHECK_NEAR(fit.coefficient_covariance(0.5, 1), 1e-12,
             cc::quantile_covariance(x, sample.targets().col(1), 0.5).covariance);
  CHECK_REFUSED("that were fitted", fit.coefficient_covariance(0.3));
}

TEST_CASE("a quantile fit's record gives the same forecasts and updates") {
  auto sample = dated_lines(43, 2, 3);
  sample = sample.with_drivers(sample.drivers().col(0).replicate(1, 2));
  const cc::QuantileRegression model{.quantiles = {0.1, 0.5, 0.9},
                                     .parameter_uncertainty = GENERATE(false, true)};
  const auto fit = model.fit(sample.rows(0, 40));
  const cc::Record record = fit.to_record();
  const auto loaded = cc::QuantileRegressionFit<>::from_record(record);
  CHECK(loaded.to_record() == record);
  CHECK(loaded.update(sample.rows(40, 3)).to_record() ==
        fit.update(sample.rows(40, 3)).to_record());
  CHECK_NEAR(loaded.forecast(2).quantile(0.95), 0, fit.forecast(2).quantile(0.95));
  CHECK(loaded.forecast(1).warnings() == fit.forecast(1).warnings());
  CHECK_NEAR(model.fit(sample, loaded).coefficients(), 0, model.fit(sample).coefficients());
  CHECK_REFUSED("loaded fit", loaded.residuals());
  CHECK_REFUSED("'lines' has 0", cc::QuantileRegressionFit<>::from_record(
                                     cc::Record(record).set("lines", cc::Record::list())));
}

TEST_CASE("parameter uncertainty keeps a quantile forecast's median, and grows with leverage") {
  const auto sample = dated_lines(40, 1, 4);
  const cc::QuantileRegression model{.parameter_uncertainty = true};
  const cc::Scenario<> near_and_far{.drivers = Eigen::Matrix2d{{0, 0}, {6, -6}}};
  const auto known = cc::QuantileRegression{}.fit(sample).forecast(near_and_far);
  const auto wide = model.fit(sample).forecast(near_and_far);
  CHECK_NEAR(wide.median(), 0, known.median());
  const MatrixXd gain = wide.quantile(0.95) - known.quantile(0.95);
  CHECK((gain(0) > 0 && gain(1) > 3 * gain(0)));
  CHECK((wide.quantile(0.05) - known.quantile(0.05)).maxCoeff() < 0);

  const auto upper = [&](const cc::QuantileRegression& inner) {
    return cc::direct(inner, {.horizon = 2}).fit(sample).forecast(2).quantile(0.95);
  };
  CHECK((upper(model) - upper({})).minCoeff() > 0);
  CHECK_REFUSED(
      "two quantiles",
      cc::QuantileRegression{.quantiles = {0.9}, .parameter_uncertainty = true}.fit(sample));

  const cc::QuantileRegression two{.quantiles = {0.1, 0.9}, .parameter_uncertainty = true};
  const auto moved = sample.with_drivers((1e9 * sample.drivers()).array() + 1e13);
  CHECK_NEAR(two.fit(moved).forecast(1).quantile(0.9), 1e-8,
             two.fit(sample).forecast(1).quantile(0.9));
}

TEST_CASE("on 30 simulated rows a quantile regression's 90% band covers 86% to 94%") {
  constexpr int samples = 100;
  constexpr int steps = 20;
  const cc::QuantileRegression model{.quantiles = {0.05, 0.5, 0.95}, .parameter_uncertainty = true};
  double covered = 0;
  for (std::uint64_t seed = 0; seed < samples; ++seed) {
    const MatrixXd x = test::noise(steps, 2, 1000 + seed);
    const auto forecast = model.fit(dated_lines(30, 1, 100 + seed)).forecast({.drivers = x});
    const MatrixXd upper = forecast.quantile(0.95) - x.rowwise().sum();
    const MatrixXd lower = forecast.quantile(0.05) - x.rowwise().sum();
    for (cc::Index i = 0; i < steps; ++i) {
      covered += (cc::normal_cdf(upper(i)) - cc::normal_cdf(lower(i))) / (samples * steps);
    }
  }
  CHECK_NEAR(covered, 0.04, 0.9);
}

TEST_CASE("a far-out driver pins a quantile regression's slope, and leaves its intercept exact") {
  MatrixXd x = test::noise(42, 1, 8);
  const MatrixXd errors = test::noise(42, 1, 9);
  x(41) = GENERATE(1e5, 1e8);
  const auto fit = cc::QuantileRegression{.quantiles = {0.5}}.fit(cc::Sample<>(x + errors, x));
  Eigen::VectorXd others = errors.topRows(41);
  std::sort(others.begin(), others.end());
  CHECK(fit.converged());
  CHECK_NEAR(fit.coefficients(), 20 / x(41), {others(20), 1});
}
