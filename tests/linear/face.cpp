// Parameters, names, periods and records of the fits of one series.
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/linear.hpp>

#include "linear/fit_checks.hpp"

namespace {

cc::Sample<> danish_money() {
  return cc::read_csv(test::data_file("denmark.csv"))
      .sample({.targets = {"LRM"}, .drivers = {"IBO", "IDE"}});
}

}  // namespace

TEST_CASE("A linear fit built from its parameters is that fit") {
  const cc::Sample<> sample = danish_money();
  const cc::Autoregression model{.lags = 4, .criterion = cc::Criterion::aic};
  const auto fit = model.fit(sample);
  const auto copy = model.from_parameters(sample, fit.parameters());
  CHECK(copy.lags() == fit.lags());
  CHECK_NEAR(copy.residuals(), 1e-12, fit.residuals());
  CHECK_NEAR(copy.forecast(4).quantile(0.9), 0, fit.forecast(4).quantile(0.9));
  CHECK(std::isnan(copy.standard_errors()(0)));

  cc::LinearParameters likeliest = fit.parameters();
  likeliest.residual_deviation = std::sqrt(fit.residuals().array().square().mean());
  CHECK_NEAR(model.from_parameters(sample, likeliest).log_likelihood(), 1e-9, fit.log_likelihood());

  const cc::Sample last(Eigen::VectorXd::Constant(1, 4));
  const cc::LinearParameters half{Eigen::Vector2d(1, 0.5), 2};
  CHECK_NEAR(cc::Autoregression{}.from_parameters(last, half).forecast(2).point(), 0, {3.0, 2.5});
  CHECK_REFUSED("number of coefficients", cc::Ols{}.from_parameters(last, half));
  CHECK_REFUSED("in that order",
                model.from_parameters(sample.with_names({}, {"IDE", "IBO"}), fit.parameters()));
}

TEST_CASE("The benchmarks have the face of a regression") {
  const cc::Sample<> sample(danish_money().drivers());
  const auto mean = cc::LongRunMean{.errors = cc::StandardErrors::newey_west}.fit(sample);
  const auto regression = cc::Ols{.errors = cc::StandardErrors::newey_west}.fit(sample.target(1));
  CHECK_NEAR(mean.coefficients().tail(1), 1e-14, regression.coefficients());
  CHECK_NEAR(mean.standard_errors().tail(1), 1e-14, regression.standard_errors());
  CHECK_NEAR(cc::HistoricalSimulation{.errors = cc::StandardErrors::newey_west}
                 .fit(sample)
                 .standard_errors()
                 .tail(1),
             1e-14, regression.standard_errors());
  CHECK_NEAR(mean.residuals().col(1), 1e-14, regression.residuals());
  CHECK_NEAR(cc::LongRunMean{}.fit(sample).coefficient_covariance(), 1e-16,
             mean.residual_covariance() / 55);

  const auto walk = cc::LastValue{}.fit(sample);
  CHECK(walk.coefficients().size() == 0);
  CHECK_NEAR(walk.fitted(), 1e-15, sample.targets().topRows(54));
  const auto copy = cc::LastValue{}.from_parameters(sample, walk.parameters());
  CHECK_NEAR(copy.residual_covariance(), 1e-18, walk.residual_covariance());
  CHECK_NEAR(cc::LongRunMean{}.from_parameters(sample, mean.parameters()).forecast(2).quantile(0.9),
             1e-14, mean.forecast(2).quantile(0.9));
  CHECK_REFUSED("semidefinite", cc::LastValue{}.from_parameters(
                                    sample, {.covariance = cc::Matrix<>{{1, 2}, {2, 1}}}));
}

TEST_CASE("A historical simulation replays a given past from the end of another sample") {
  const cc::Sample now(Eigen::Vector2d(7, 10));
  const cc::NaiveParameters past{.history = Eigen::Vector4d(1, 2, 4, 9)};
  const auto levels = cc::HistoricalSimulation{}.from_parameters(now, past);
  CHECK_NEAR(levels.forecast(1).quantile(0.5), 1e-14, {3.0});
  CHECK_NEAR(levels.residuals(), 1e-14, {3.0, 6.0});
  CHECK(std::isnan(levels.standard_errors()(0)));
  // The changes are 1, 2 and 5 over one row, and 3 and 7 over two.
  const auto changes = cc::HistoricalSimulation{.changes = true}.from_parameters(now, past);
  CHECK_NEAR(changes.forecast(2).quantile(0.5), 1e-14, {12.0, 15.0});
  fit_checks::check_round_trip(changes, now);

  const cc::Sample<> sample(danish_money().drivers());
  const cc::HistoricalSimulation model{GENERATE(false, true), GENERATE(false, true)};
  const auto fit = model.fit(sample);
  const auto copy = model.from_parameters(sample, fit.parameters());
  CHECK_NEAR(copy.forecast(3).quantile(0.95), 0, fit.forecast(3).quantile(0.95));
  CHECK_NEAR(copy.simulate(2, {.paths = 9}).values(), 0, fit.simulate(2, {.paths = 9}).values());
  CHECK(copy.summary().warnings.empty());

  cc::NaiveParameters other = fit.parameters();
  other.covariance *= 2;
  CHECK_REFUSED("those of the history", model.from_parameters(sample, other));
  CHECK_REFUSED(
      "those of the history",
      model.from_parameters(now, {.mean = Eigen::VectorXd::Ones(1), .history = past.history}));
  CHECK_REFUSED("columns of the history", model.from_parameters(sample, past));
  CHECK_REFUSED("no history", model.from_parameters(now, cc::LastValue{}.fit(now).parameters()));
}

TEST_CASE("A linear fit matches scenarios and new rows by name and period") {
  const cc::Sample<> all = danish_money();
  const auto fit = cc::Autoregression{}.fit(all.rows(0, 50));
  const cc::Sample<> next = all.rows(50, 2);
  const cc::Matrix<> swapped = next.drivers().rowwise().reverse();
  CHECK_NEAR(fit.forecast({.drivers = swapped, .driver_names = {"IDE", "IBO"}}).point(), 0,
             fit.forecast({.drivers = next.drivers()}).point());
  CHECK_NEAR(fit.update(next.with_drivers(swapped, {"IDE", "IBO"})).forecast(2).point(), 0,
             fit.update(next).forecast(2).point());
  CHECK_REFUSED("1986Q3", fit.update(all.rows(49, 2)));
  CHECK(fit.update(next).forecast(1).periods().at(0) == all.period(52));
  CHECK(fit.simulate(1).target_names().at(0) == "LRM");

  const auto walk = cc::LastValue{}.fit(all.rows(0, 50));
  CHECK_REFUSED("1986Q3", walk.update(all.rows(51, 2)));
  CHECK(walk.update(cc::Sample<>(next.targets())).simulate(1).periods().at(0) == all.period(52));
}

TEST_CASE("Linear fits come back from their records") {
  const cc::Sample<> all = danish_money();
  const cc::Sample<> sample = all.rows(0, 50);
  const auto check = [&](const auto& fit) { fit_checks::check_round_trip(fit, all.rows(50, 3)); };
  const cc::Autoregression wide{.lags = 3,
                                .criterion = cc::Criterion::hq,
                                .errors = cc::StandardErrors::newey_west,
                                .parameter_uncertainty = true};
  check(wide.fit(sample));
  check(wide.from_parameters(sample, wide.fit(sample).parameters()));
  check(cc::Ols{.intercept = false}.fit(sample));
  check(cc::LongRunMean{.parameter_uncertainty = true}.fit(sample));
  check(cc::LastValue{}.fit(sample));
  check(cc::LastValue{}.from_parameters(sample, {.covariance = cc::Matrix<>::Ones(1, 1)}));
  check(cc::HistoricalSimulation{}.fit(sample));
  const auto replay = cc::HistoricalSimulation{true, true}.fit(all.rows(40, 10));
  check(replay);
  fit_checks::check_spoilt_records(wide.fit(sample));
  fit_checks::check_spoilt_records(replay);
  fit_checks::check_spoilt_records(cc::LongRunMean{.parameter_uncertainty = true}.fit(sample));
}

TEST_CASE("The mean path of a linear fit takes the user's scalar") {
  const cc::Sample<> sample = danish_money();
  fit_checks::check_mean_path(cc::Autoregression{.lags = 2}.fit(sample), test::noise(4, 2, 1));
  const auto walk = cc::LastValue{}.fit(sample);
  CHECK(walk.mean_path(cc::Matrix<long double>(3, 0))(2) == sample.targets()(54, 0));
}
