// Forecasts, paths and impulse responses.
#include <creditcycle/cointegration.hpp>
#include <creditcycle/core/executor.hpp>
#include <creditcycle/core/normal.hpp>

#include "support/contract.hpp"
#include "support/hostile.hpp"
#include "systems.hpp"

#include <array>
#include <cmath>

using namespace systems;

TEST_CASE("A conditional forecast is the joint normal of all steps, given what is imposed") {
  constexpr cc::Index steps = 5;
  const auto fit = cc::Vecm{.lags = 3, .rank = 1}.fit(denmark());
  // Each value is its mean plus its row of `effects` times independent shocks.
  const auto impulses = cc::impulse_responses(fit, {.horizon = steps, .orthogonal = true}).response;
  MatrixXd effects = MatrixXd::Zero(4 * steps, 4 * steps);
  for (cc::Index value = 0; value < 4 * steps; ++value) {
    for (cc::Index shock = 0; shock < 4 * steps; ++shock) {
      if (const cc::Index age = (value % steps) - (shock % steps); age >= 0) {
        effects(value, shock) = impulses[shock / steps](age, value / steps);
      }
    }
  }
  MatrixXd covariance = effects.lazyProduct(effects.transpose());
  MatrixXd mean = fit.forecast(steps).point();
  cc::Scenario<> scenario{.targets = MatrixXd::Constant(steps, 4, cc::missing<>)};
  for (const cc::Index at : {4, 11, 12, 16}) {
    scenario.targets(at) = mean(at) + 0.02;
    const Eigen::VectorXd gain = covariance.col(at) / covariance(at, at);
    Eigen::VectorXd::Map(mean.data(), mean.size()) += 0.02 * gain;
    covariance -= gain.lazyProduct(covariance.row(at)).eval();
  }
  const auto forecast = fit.forecast(scenario);
  CHECK_NEAR(forecast.point(), 1e-12, mean);
  const MatrixXd deviation = forecast.quantile(cc::normal_cdf(1)) - mean;
  const Eigen::VectorXd variance = covariance.diagonal();
  CHECK_NEAR(deviation.cwiseAbs2(), 1e-10, MatrixXd::Map(variance.data(), steps, 4));

  const cc::Paths<> paths = fit.simulate(scenario, {.paths = 20'000});
  CHECK((paths.values().col(11).array() == scenario.targets(11)).all());
  CHECK_NEAR(paths.forecast().point(), 1e-3, mean);
  const double cross =
      ((paths.values().col(2).array() - mean(2)) * (paths.values().col(8).array() - mean(8)))
          .mean();
  CHECK_NEAR(cross, 4 * std::sqrt(2 * variance(2) * variance(8) / 20'000), covariance(2, 8));

  CHECK_REFUSED("targets", fit.forecast(cc::Scenario<>{.targets = MatrixXd::Zero(2, 3)}));
}

TEST_CASE("A trend and seasons continue without a shift") {
  constexpr std::array season{3.0, -1.0, 0.5, -2.5};
  MatrixXd y = 1e-6 * test::noise(70, 2, 9);
  for (cc::Index t = 0; t < y.rows(); ++t) {
    y(t, 0) += 10 + (0.5 * static_cast<double>(t)) + season[t % 4];
    y(t, 1) += 4 - (0.2 * static_cast<double>(t)) + season[(t + 1) % 4];
  }
  const cc::Sample<> all(y);
  for (const cc::Index lags : {1, 2, 3}) {
    for (const cc::Index first : {0, 1, 2}) {
      const auto continues = [&](const auto& model) {
        const auto fit = model.fit(all.rows(first, 61 - first));
        CHECK_NEAR(fit.forecast(9).point(), 1e-4, y.bottomRows(9));
        CHECK_NEAR(fit.update(all.rows(61, 2)).forecast(7).point(), 1e-4, y.bottomRows(7));
      };
      continues(cc::Var{.lags = lags, .deterministic = Case::trend, .seasons = 4});
      for (const Case deterministic : {Case::restricted_trend, Case::trend}) {
        continues(cc::Vecm{.lags = lags, .rank = 1, .deterministic = deterministic, .seasons = 4});
      }
    }
  }
}

TEST_CASE("Drivers follow the scenario, or stay at their last values") {
  const cc::Sample<> sample(denmark().targets().leftCols(3), denmark().targets().col(3));
  const auto fit = cc::Var{.lags = 1}.fit(sample);
  const MatrixXd held = fit.forecast(2).point();
  const MatrixXd raised =
      fit.forecast(cc::Scenario<>{.drivers = MatrixXd::Constant(2, 1, sample.drivers()(54, 0) + 1)})
          .point();
  const MatrixXd impact = fit.coefficients().row(1);
  CHECK_NEAR(raised.row(0) - held.row(0), 1e-12, impact);
  CHECK_NEAR(raised.row(1) - held.row(1), 1e-12,
             impact + impact.lazyProduct(fit.lag_matrix(1).transpose()));
}

TEST_CASE("A VECM built from a fit's parameters is that fit") {
  const cc::Vecm model{.lags = 3, .rank = 2, .deterministic = Case::restricted_trend, .seasons = 4};
  const auto fit = model.fit(denmark());
  const auto copy = model.from_parameters(fit.parameters(), denmark());
  CHECK_NEAR(copy.log_likelihood(), 1e-7, fit.log_likelihood());
  CHECK_NEAR(copy.forecast(6).quantile(0.9), 1e-10, fit.forecast(6).quantile(0.9));
}

TEST_CASE("Bootstrap bands repeat, have width, and do not depend on threads") {
  const auto fit = cc::Vecm{.rank = 1}.fit(denmark());
  const auto bands = cc::impulse_responses(fit, {.orthogonal = true, .draws = 200});
  const auto again =
      cc::impulse_responses(fit, {.orthogonal = true, .draws = 200, .executor = cc::threads(2)});
  const auto other = cc::impulse_responses(fit, {.orthogonal = true, .draws = 200, .seed = 2});
  CHECK_NEAR(bands.upper[2], 0, again.upper[2]);
  CHECK(test::distance(bands.upper[2], other.upper[2]) > 0);
  CHECK((bands.upper[0] - bands.lower[0]).minCoeff() > 0);
}

TEST_CASE("The band of the first response is the coefficient's confidence interval") {
  const auto fit = cc::Var{.lags = 1}.fit(cc::Sample<>(test::noise(500, 2, 4)));
  const auto bands = cc::impulse_responses(fit, {.horizon = 1, .draws = 2000});
  const double error = fit.standard_errors()(1, 1);
  CHECK_NEAR((bands.upper[0](1, 1) - fit.lag_matrix(1)(1, 0)) / error, 0.2, 1.96);
  CHECK_NEAR((bands.lower[0](1, 1) - fit.lag_matrix(1)(1, 0)) / error, 0.2, -1.96);
}

TEST_CASE("An explosive system warns, and refuses a forecast that overflows") {
  MatrixXd y = test::noise(40, 1, 2);
  for (cc::Index t = 1; t < 40; ++t) {
    y(t) += 1.3 * y(t - 1);
  }
  const auto fit = cc::Var{}.fit(cc::Sample<>(y));
  CHECK(fit.summary().warnings.at(0).find("explode") != std::string::npos);
  CHECK_REFUSED("explodes", fit.forecast(10'000));
}

TEST_CASE("Var and Vecm keep the forecasters' contract") {
  const cc::Sample<> sample(denmark().targets().leftCols(3), denmark().targets().col(3));
  const auto check = [&sample](const auto& model) {
    test::check_forecaster(model, sample);
    // Only a free constant absorbs a driver's shift.
    test::check_units(model, sample, {.shifts = model.deterministic >= Case::constant});
    test::check_bad_input(model, sample);
    test::check_hostile(model);
    test::check_hostile(model, {.targets = 3});
  };
  check(cc::Var{.lags = 2});
  check(cc::Var{.deterministic = Case::trend, .seasons = 4});
  check(cc::Var{.errors = cc::StandardErrors::newey_west, .parameter_uncertainty = true});
  check(cc::Vecm{});
  check(cc::Vecm{.parameter_uncertainty = true});
  check(cc::Vecm{.lags = 1, .rank = 1, .deterministic = Case::restricted_constant});
}
