#include <creditcycle/compose/average.hpp>
#include <creditcycle/compose/each.hpp>
#include <creditcycle/compose/lag.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/standardize.hpp>
#include <creditcycle/compose/transformed.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>

#include "support/contract.hpp"
#include "support/hostile.hpp"

namespace {

/// Simulated rates near 5%, which follow the previous row's first driver.
cc::Sample<> lagging_rates(cc::Index targets = 1) {
  const Eigen::MatrixXd x = test::noise(50, 2, 1);
  Eigen::MatrixXd signal = (0.2 * test::noise(50, targets, 2)).array() - 3;
  signal.bottomRows(49).colwise() += 0.5 * x.col(0).head(49);
  return {signal.unaryExpr(&cc::Logit::probability), x};
}

struct PointOnly {
  struct Fit {
    double last;
    cc::PointForecast<> forecast(cc::Index horizon) const {
      return cc::PointForecast<>(Eigen::VectorXd::Constant(horizon, last));
    }
    static cc::Summary summary() { return {.title = "Point only"}; }
  };
  static Fit fit(const cc::Sample<>& sample) { return {sample.targets()(sample.size() - 1, 0)}; }
};

/// A standard normal, known only by its quantiles.
struct QuantilesOnly {
  struct Forecast {
    cc::Index horizon;
    Eigen::MatrixXd point() const { return quantile(0.5); }
    Eigen::MatrixXd quantile(double p) const {
      return Eigen::MatrixXd::Constant(horizon, 1, cc::normal_quantile(p));
    }
  };
  struct Fit {
    static Forecast forecast(cc::Index horizon) { return {horizon}; }
    static cc::Summary summary() { return {.title = "Quantiles only"}; }
  };
  static Fit fit(const cc::Sample<>& /*sample*/) { return {}; }
};

/// Replaces the drivers by their running sums, and does not say how far back it looks.
struct RunningSum {
  static RunningSum fit(const cc::Sample<>& /*sample*/) { return {}; }
  static cc::Summary summary() { return {.title = "Running sum"}; }
  static cc::Sample<> transform(const cc::Sample<>& sample) {
    Eigen::MatrixXd x = sample.drivers();
    for (cc::Index t = 1; t < x.rows(); ++t) {
      x.row(t) += x.row(t - 1);
    }
    return sample.with_drivers(x);
  }
};

using PointPipe = cc::FitOf<decltype(cc::Lag{} | cc::logit(cc::each(PointOnly{})))>;
static_assert(cc::Forecasts<PointPipe> && !cc::HasQuantiles<cc::ForecastOf<PointPipe>>);
static_assert(!cc::AcceptsScenario<PointPipe> && !cc::Simulates<PointPipe>);
static_assert(!cc::HasLikelihood<PointPipe> && !cc::Updates<PointPipe>);
static_assert(!cc::AcceptsScenario<cc::FitOf<decltype(cc::average(cc::Ols{}, PointOnly{}))>>);
static_assert(cc::Transformer<decltype(cc::Lag{} | cc::Standardize{})>);
static_assert(!cc::Forecaster<decltype(cc::Lag{} | cc::Standardize{})>);
static_assert(!cc::Transformer<decltype(cc::Lag{} | cc::Ols{})>);

}  // namespace

TEST_CASE("Behind Lag, the first step uses the last observed drivers and not the scenario") {
  const cc::Sample<> sample = lagging_rates();
  const auto fit = (cc::Lag{1} | cc::Ols{}).fit(sample);
  const Eigen::VectorXd b = fit.inner().coefficients();
  CHECK_NEAR(b, 1e-15,
             cc::Ols{}
                 .fit(cc::Sample(sample.targets().bottomRows(49), sample.drivers().topRows(49)))
                 .coefficients());
  const double first = b(0) + sample.drivers().row(49).dot(b.tail(2));
  const Eigen::MatrixXd future{{4, 5}, {-9, 9}};
  CHECK_NEAR(fit.forecast(cc::Scenario<>{.drivers = future}).point(), 1e-15,
             {first, b(0) + (4 * b(1)) + (5 * b(2))});
  CHECK_NEAR(fit.forecast(2).point(), 1e-15, {first, first});
  CHECK_NEAR(fit.update(sample.rows(3, 1)).forecast(1).point(), 1e-15,
             {b(0) + sample.drivers().row(3).dot(b.tail(2))});
  CHECK_REFUSED("scenario's drivers", fit.forecast(cc::Scenario<>{.drivers = future.col(0)}));
}

TEST_CASE("Lag can keep the rows that the model's own lags spend") {
  const cc::Sample<> sample = lagging_rates();
  const auto fit = (cc::Lag{.periods = 1, .keep_rows = true} | cc::Autoregression{}).fit(sample);
  Eigen::MatrixXd x(49, 4);
  x << Eigen::VectorXd::Ones(49), sample.targets().topRows(49), sample.drivers().topRows(49);
  const Eigen::VectorXd b = cc::ols(x, sample.targets().bottomRows(49)).coefficients;
  CHECK_NEAR(fit.inner().coefficients(), 1e-15, b);
  CHECK_NEAR(fit.forecast(1).point(), 1e-15,
             {b(0) + (b(1) * sample.targets()(49, 0)) + sample.drivers().row(49).dot(b.tail(2))});
}

TEST_CASE("Transformers chain, and one that does not say its lookback gets the whole history") {
  const cc::Sample<> sample = lagging_rates();
  const cc::Scenario<> scenario{.drivers = test::noise(4, 2, 3)};
  const auto point = [&](const cc::AnyModel<>& model) {
    return model.fit(sample).forecast(scenario).point();
  };
  CHECK_NEAR(point(cc::Lag{1} | cc::Standardize{} | cc::Lag{1} | cc::Ols{}), 1e-14,
             point(cc::Lag{2} | cc::Ols{}));
  const Eigen::VectorXd b = cc::Ols{}.fit(RunningSum::transform(sample)).coefficients();
  const Eigen::RowVectorXd total = sample.drivers().colwise().sum() + scenario.drivers.row(0);
  CHECK_NEAR(point(RunningSum{} | cc::Ols{})(0), 1e-14, b(0) + total.dot(b.tail(2)));
}

TEST_CASE("Standardize keeps the scale of the rows it was fitted on") {
  const Eigen::Vector4d x(1, cc::missing<>, 3, 5);
  const auto fit = cc::Standardize{}.fit(cc::Sample(x, x));
  CHECK_NEAR(fit.transform(cc::Sample(x.head(1), x.head(1) * 9)).drivers(), 1e-15, {3.0});
  CHECK_REFUSED("constant", cc::Standardize{}.fit(cc::Sample(x, Eigen::Vector4d::Constant(0.1))));
}

TEST_CASE("Transformed models have the closed-form means, and the Jacobian in the likelihood") {
  const cc::Sample<> sample = lagging_rates();
  const auto logs = cc::log(cc::Autoregression{}).fit(sample);
  const double location = logs.inner().forecast(1).point()(0);
  const double variance = std::pow(logs.inner().residual_deviation(), 2);
  CHECK_NEAR(logs.forecast(1).point(), 1e-14, {std::exp(location + (variance / 2))});
  CHECK_NEAR(logs.forecast(1).median(), 1e-15, {std::exp(location)});
  CHECK_NEAR(logs.forecast(1).cdf(std::exp(location)), 1e-14, {0.5});
  CHECK_NEAR(logs.forecast(1).cdf(-1), 0, {0.0});
  CHECK_NEAR(logs.log_likelihood(), 1e-11,
             logs.inner().log_likelihood() - sample.targets().bottomRows(49).array().log().sum());
  CHECK(logs.update(sample.rows(0, 5)).summary().log_likelihood == logs.log_likelihood());

  const auto probits = cc::probit(cc::Ols{}).fit(sample);
  CHECK_NEAR(probits.forecast(1).point(), 1e-14,
             {cc::normal_cdf(probits.inner().forecast(1).point()(0) /
                             std::hypot(1, probits.inner().residual_deviation()))});
}

TEST_CASE("Rates of 0 and 1 move inside by the stated rule") {
  const auto lowest = [](const cc::Sample<>& sample) {
    return cc::logit(cc::LastValue{}).fit(sample).forecast(1).median();
  };
  const Eigen::Vector3d defaults(4, 2, 0);
  CHECK_NEAR(lowest(cc::Sample<>::from_counts(defaults, Eigen::Vector3d(50, 50, 200))), 1e-17,
             {0.0025});
  CHECK_NEAR(lowest(cc::Sample(defaults / 50)), 1e-16, {0.02});
  CHECK_NEAR(lowest(cc::Sample(Eigen::Vector3d(0.2, 0.6, 1))), 1e-15, {0.8});
  CHECK(cc::logit(cc::LastValue{}).fit(cc::Sample(defaults / 50)).summary().warnings.size() == 1);
  CHECK_REFUSED("throughout", lowest(cc::Sample(defaults * 0)));
  CHECK_REFUSED("row 0, column 'y' of the targets is 4", lowest(cc::Sample(defaults)));
}

TEST_CASE("A user's model composes as far as its abilities go") {
  const cc::Sample<> sample = lagging_rates();
  const cc::PointForecast<> plug_in = cc::logit(PointOnly{}).fit(sample).forecast(1);
  CHECK_NEAR(plug_in.point(), 1e-16, {sample.targets()(49, 0)});
  CHECK(plug_in.warnings().at(0).find("plug-in") != std::string::npos);

  const auto lognormal = cc::log(QuantilesOnly{}).fit(sample).forecast(1);
  CHECK_NEAR(lognormal.point(), 1e-9, {std::exp(0.5)});
  CHECK_NEAR(lognormal.cdf(std::exp(1)), 1e-12, {cc::normal_cdf(1)});

  const auto erased = (cc::Lag{} | cc::logit(cc::AnyModel<>(PointOnly{}))).fit(sample);
  CHECK_NEAR(erased.forecast(1).point(), 0, plug_in.point());
  CHECK_REFUSED("only a point", erased.forecast(1).median());
  CHECK_REFUSED("scenario", erased.forecast(cc::Scenario<>{.drivers = test::noise(1, 2, 1)}));
  CHECK_REFUSED("no paths", erased.simulate(1));
  CHECK(erased.inner().inner().as<PointOnly::Fit>().has_value());
  CHECK(!erased.inner().inner().as<QuantilesOnly::Fit>().has_value());
}

TEST_CASE("each fits one target at a time, and its paths are independent") {
  const cc::Sample<> sample = lagging_rates(2);
  const auto fit = cc::each(cc::Autoregression{}).fit(sample);
  const auto first = cc::Autoregression{}.fit(sample.target(0));
  const auto second = cc::Autoregression{}.fit(sample.target(1));
  CHECK_NEAR(fit.forecast(3).quantile(0.9).col(1), 0, second.forecast(3).quantile(0.9));
  CHECK(fit.summary().log_likelihood == first.log_likelihood() + second.log_likelihood());
  const cc::Paths<> paths = fit.simulate(1, {.paths = 2500});
  const Eigen::MatrixXd centred = paths.values().rowwise() - paths.values().colwise().mean();
  CHECK(std::abs(centred.col(0).normalized().dot(centred.col(1).normalized())) < 3.0 / 50);
  CHECK(paths.warnings().at(0).find("independent") != std::string::npos);
  CHECK_REFUSED("target 'y1'", cc::each(cc::Autoregression{}).fit(sample.rows(0, 3)));
}

TEST_CASE("An average is the mixture, and a path follows one member") {
  const cc::Sample sample(Eigen::Vector4d(1, 2, 3, 4));
  auto model = cc::average(cc::LongRunMean{}, cc::LastValue{});
  model.options.weights = {3, 1};
  const auto forecast = model.fit(sample).forecast(1);
  CHECK_NEAR(forecast.point(), 1e-15, {2.875});
  const double x = forecast.quantile(0.9)(0);
  CHECK_NEAR(
      (0.75 * cc::normal_cdf((x - 2.5) / std::sqrt(5.0 / 3))) + (0.25 * cc::normal_cdf(x - 4)),
      1e-12, 0.9);

  // One member replays 5, 6 and the other draws from 1 to 4.
  const std::vector<cc::HistoricalSimulation> both{{.changes = true}, {}};
  const Eigen::ArrayXXd paths =
      cc::average(both, {.weights = {1, 4}}).fit(sample).simulate(2, {.paths = 1600}).values();
  CHECK(((paths.col(0) == 5) == (paths.col(1) == 6)).all());
  CHECK_NEAR((paths.col(0) == 5).cast<double>().mean(), 0.03, 0.2);
}

TEST_CASE("An average fails with a member, unless it may leave that member out") {
  const cc::Sample sample(Eigen::Vector4d(1, 2, 3, 5));
  const std::vector<cc::AnyModel<>> models{cc::Autoregression{.lags = 9}, cc::LastValue{}};
  CHECK_REFUSED("rows", cc::average(models).fit(sample));
  const auto fit = cc::average(models, {.skip_failures = true}).fit(sample);
  CHECK_NEAR(fit.forecast(1).point(), 0, {5.0});
  CHECK(fit.forecast(1).warnings().at(0).starts_with("member 1 is left out"));
  CHECK_REFUSED("weights", cc::average(models, {.weights = {1}}).fit(sample));
}

TEST_CASE("The composites keep the contract") {
  const auto rates = cc::Lag{1} | cc::logit(cc::Autoregression{});
  test::check_forecaster(rates, lagging_rates());
  test::check_units(rates, lagging_rates(), {.targets = false});
  test::check_hostile(rates, {.counts = true});
  test::check_forecaster(cc::Standardize{} | cc::probit(cc::Ols{}), lagging_rates());
  test::check_hostile(cc::Standardize{} | cc::Ols{});
  test::check_forecaster(cc::log(cc::each(cc::Autoregression{})), lagging_rates(2));
  test::check_hostile(cc::log(cc::each(cc::Autoregression{})), {.targets = 2, .counts = true});
  test::check_forecaster(cc::average(rates, cc::LongRunMean{}), lagging_rates());
  test::check_hostile(cc::average(cc::Autoregression{}, cc::LongRunMean{}));
}
