#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>

#include "support/contract.hpp"
#include "support/hostile.hpp"

namespace {

/// Simulated: y(t) = 1 + 0.5 y(t-1) - 0.3 y(t-2) + 2 x(t) + e(t).
cc::Sample<> second_order(cc::Index rows, std::uint64_t seed) {
  const Eigen::MatrixXd x = test::noise(rows, 1, seed);
  Eigen::VectorXd y = test::noise(rows, 1, seed + 1000);
  for (cc::Index t = 2; t < rows; ++t) {
    y(t) += 1 + (0.5 * y(t - 1)) - (0.3 * y(t - 2)) + (2 * x(t));
  }
  return {y, x};
}

}  // namespace

TEST_CASE("ols_engel: robust errors equal those of R's sandwich") {
  const auto engel = cc::read_csv(test::data_file("engel.csv"))
                         .sample({.targets = {"foodexp"}, .drivers = {"income"}});
  CHECK_NEAR(cc::Ols{.errors = cc::OlsErrors::hc1}.fit(engel).standard_errors(), 1e-7,
             {46.64775974, 0.05199413688});
  const cc::Ols newey_west{.errors = cc::OlsErrors::newey_west, .bandwidth = 4};
  CHECK_NEAR(newey_west.fit(engel).standard_errors(), 1e-7, {47.85902259, 0.05491914027});
  // floor(4 * 2.35^(2/9)) is 4.
  CHECK_NEAR(cc::Ols{.errors = cc::OlsErrors::newey_west}.fit(engel).standard_errors(), 0,
             newey_west.fit(engel).standard_errors());
}

TEST_CASE("A line through four points has its closed-form statistics") {
  const Eigen::MatrixXd x{{1, 0}, {1, 1}, {1, 2}, {1, 3}};
  const std::vector<double> y{1, 3, 2, 6};
  const cc::OlsResult fit = cc::ols(x, y);
  CHECK_NEAR(fit.coefficients, 1e-14, {0.9, 1.4});
  CHECK_NEAR(fit.residuals, 1e-14, {0.1, 0.7, -1.7, 0.9});
  CHECK_NEAR(fit.covariance, 1e-14, Eigen::MatrixXd{{1.47, -0.63}, {-0.63, 0.42}});
  CHECK_NEAR(fit.log_likelihood, 1e-13, -2 * (std::log(2 * std::numbers::pi * 1.05) + 1));

  const auto model = cc::Ols{}.fit(cc::Sample(Eigen::Vector4d(1, 3, 2, 6), x.col(1)));
  CHECK_NEAR(model.r_squared(), 1e-14, 0.7);
  // With two degrees of freedom, p = 1 - t / sqrt(t^2 + 2).
  CHECK_NEAR(model.summary().coefficients[1].p_value, 1e-12, 1 - std::sqrt(0.7));
  CHECK_REFUSED("length of y", cc::ols(x, std::vector<double>{1, 2}));
  CHECK_REFUSED("bandwidth", cc::ols(x, y, {.bandwidth = 1'000'000'000}));
}

TEST_CASE("An autoregression recovers its parameters and its order") {
  const cc::Sample<> sample = second_order(4000, 1);
  const auto fit = cc::Autoregression{.lags = 6, .criterion = cc::Criterion::bic}.fit(sample);
  REQUIRE(fit.lags() == 2);
  CHECK(fit.summary().observations == 3998);
  const Eigen::Vector4d truth(1, 0.5, -0.3, 2);
  CHECK(((fit.coefficients() - truth).array().abs() < 3 * fit.standard_errors().array()).all());
  CHECK(fit.summary().warnings.empty());
}

TEST_CASE("The lags chosen are the best of separate fits on one sample") {
  const auto criterion = GENERATE(cc::Criterion::aic, cc::Criterion::bic);
  for (int seed = 1; seed <= 20; ++seed) {
    const cc::Sample<> sample = second_order(24, seed);
    std::vector<double> values;
    for (cc::Index lags = 0; lags <= 4; ++lags) {
      const auto one = cc::Autoregression{.lags = lags}.fit(sample.rows(4 - lags, 20 + lags));
      values.push_back(criterion == cc::Criterion::aic ? *one.summary().aic()
                                                       : *one.summary().bic());
    }
    CHECK(cc::Autoregression{.lags = 4, .criterion = criterion}.fit(sample).lags() ==
          std::ranges::min_element(values) - values.begin());
  }
}

TEST_CASE("An autoregression forecasts by its recursion") {
  const cc::Sample<> all = second_order(63, 2);
  const auto fit = cc::Autoregression{.lags = 2}.fit(all.rows(0, 60)).update(all.rows(60, 3));
  const Eigen::VectorXd b = fit.coefficients();
  const Eigen::VectorXd y = all.targets();
  const auto forecast = fit.forecast(cc::Scenario<>{.drivers = Eigen::Vector3d(1, -1, 0)});
  const double first = b(0) + (b(1) * y(62)) + (b(2) * y(61)) + b(3);
  const double second = b(0) + (b(1) * first) + (b(2) * y(62)) - b(3);
  CHECK_NEAR(forecast.point(), 1e-12, {first, second, b(0) + (b(1) * second) + (b(2) * first)});
  const double spread = fit.residual_deviation() * std::hypot(1, b(1), (b(1) * b(1)) + b(2));
  CHECK_NEAR(forecast.quantile(0.975)(2) - forecast.point()(2), 1e-9, 1.959963984540054 * spread);
  CHECK_REFUSED("impose", fit.forecast(cc::Scenario<>{.targets = Eigen::Vector2d(1, 2)}));
  CHECK_REFUSED("lags", cc::Autoregression{.lags = 1'000'000'000}.fit(all));
}

TEST_CASE("Explosive lags and a perfect fit are warned of") {
  Eigen::VectorXd y = test::noise(60, 1, 3);
  for (cc::Index t = 2; t < y.size(); ++t) {
    y(t) += (0.6 * y(t - 1)) + (0.6 * y(t - 2));
  }
  const auto fit = cc::Autoregression{.lags = 2}.fit(cc::Sample(y));
  CHECK(fit.forecast(2).warnings().at(0).find("not stationary") != std::string::npos);
  CHECK_REFUSED("overflows", fit.forecast(10'000));
  CHECK(cc::Ols{}.fit(cc::Sample(2 * y, y)).summary().warnings.at(0).find("perfect") !=
        std::string::npos);
}

TEST_CASE("The naive benchmarks have their closed forms") {
  const cc::Sample sample(Eigen::Vector4d(1, 3, 2, 6));
  const double one = cc::normal_cdf(1);
  CHECK_NEAR(cc::LongRunMean{}.fit(sample).forecast(2).quantile(one), 1e-12,
             {3 + std::sqrt(14.0 / 3), 3 + std::sqrt(14.0 / 3)});
  const auto last = cc::LastValue{}.fit(sample);
  CHECK_NEAR(last.forecast(2).quantile(one), 1e-12, {6 + std::sqrt(7.0), 6 + std::sqrt(14.0)});
  CHECK_NEAR(last.update(sample.rows(1, 2)).forecast(1).point(), 0, {2.0});
  CHECK_NEAR(cc::HistoricalSimulation{}.fit(sample).forecast(2).median(), 0, {2.5, 2.5});
  // The changes are 2, -1, 4 over one row, and 1, 3 over two.
  const auto replay = cc::HistoricalSimulation{.changes = true}.fit(sample);
  CHECK_NEAR(replay.forecast(2).quantile(0.25), 1e-15, {6.5, 7.5});
  CHECK_REFUSED("at least 5", replay.forecast(4));
}

TEST_CASE("The paths of the naive benchmarks keep the targets' correlation") {
  Eigen::MatrixXd y = test::noise(30, 2, 4);
  y.col(1) = -2 * y.col(0);
  const auto model = GENERATE(as<cc::AnyModel<>>{}, cc::LongRunMean{}, cc::LastValue{},
                              cc::HistoricalSimulation{.changes = true});
  const cc::Paths<> paths = model.fit(cc::Sample(y)).simulate(2, {.paths = 20});
  CHECK_NEAR(paths.draws(2, 1), 1e-12, Eigen::MatrixXd(-2 * paths.draws(2, 0)));
}

TEST_CASE("The linear models keep the contract") {
  const cc::Sample<> sample = second_order(60, 5);
  const auto check = [&](const auto& model) {
    test::check_forecaster(model, sample);
    test::check_units(model, sample);
    test::check_hostile(model);
  };
  check(cc::Ols{.errors = cc::OlsErrors::hc1});
  check(cc::Autoregression{.lags = 3, .criterion = cc::Criterion::aic});
  check(cc::Autoregression{.lags = 2, .parameter_uncertainty = true});
  check(cc::LongRunMean{.parameter_uncertainty = true});
  check(cc::HistoricalSimulation{.changes = true, .parameter_uncertainty = true});
  check(cc::LongRunMean{});
  check(cc::LastValue{});
  check(cc::HistoricalSimulation{});
  check(cc::HistoricalSimulation{.changes = true});
  test::check_bad_input(cc::Ols{}, sample);
  test::check_bad_input(cc::Autoregression{.lags = 2}, sample);
}
