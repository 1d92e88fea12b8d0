#include "support/contract.hpp"

#include <creditcycle/evaluate/backtest.hpp>

#include <array>
#include <sstream>

namespace test {
namespace {

using Eigen::MatrixXd;

double range_of(const cc::Sample<>& sample) {
  const MatrixXd values = sample.targets();
  return values.maxCoeff<Eigen::PropagateNumbers>() - values.minCoeff<Eigen::PropagateNumbers>();
}

void check_quantiles(const cc::AnyForecast<>& forecast) {
  MatrixXd below = forecast.quantile(0.001);
  for (const double level : {0.05, 0.5, 0.95, 0.999}) {
    const MatrixXd quantile = forecast.quantile(level);
    REQUIRE(quantile.rows() == forecast.horizon());
    REQUIRE(quantile.cols() == forecast.target_count());
    CHECK(quantile.allFinite());
    CHECK((quantile - below).minCoeff() >= 0);
    // The margin allows for the interpolation between the points of an empirical distribution.
    CHECK(forecast.distribution(1).cdf(quantile(0, 0)) >= level - 0.05);
    below = quantile;
  }
  CHECK_NEAR(forecast.median(), 0, forecast.quantile(0.5));
  CHECK_NEAR(forecast.point(), 0, forecast.point_is_median() ? forecast.median() : forecast.mean());
  CHECK_REFUSED("level", forecast.quantile(1));
}

void check_paths(const cc::AnyFit<>& fit, const cc::AnyForecast<>& forecast, double range) {
  const cc::Index horizon = forecast.horizon();
  const cc::Paths<> paths = fit.simulate(horizon, {.paths = 400, .seed = 5});
  REQUIRE(paths.size() == 400);
  REQUIRE(paths.horizon() == horizon);
  REQUIRE(paths.target_count() == forecast.target_count());
  CHECK_NEAR(fit.simulate(horizon, {.paths = 3, .seed = 5, .first = 7}).values(), 1e-12 * range,
             MatrixXd(paths.values().middleRows(7, 3)));
  const Eigen::ArrayXd draws = paths.draws(horizon);
  const double error = std::sqrt((draws - draws.mean()).square().mean() / 400);
  CHECK(std::abs(draws.mean() - forecast.mean()(horizon - 1, 0)) <= (5 * error) + (1e-9 * range));
  CHECK_REFUSED("paths", fit.simulate(horizon, {.paths = 1'000'000'000}));
}

void check_threads(const cc::AnyModel<>& model, const cc::AnyFit<>& fit, const cc::Sample<>& sample,
                   cc::BacktestOptions plan) {
  std::array<MatrixXd, 2> shared;
  cc::threads(2)(2, [&](std::size_t i) { shared.at(i) = fit.forecast(plan.horizon).point(); });
  CHECK_NEAR(shared[0], 0, shared[1]);

  plan.block = 2;
  const cc::BacktestResult one = cc::backtest(model, sample, plan);
  plan.executor = cc::threads(2);
  const cc::BacktestResult two = cc::backtest(model, sample, plan);
  INFO(one);
  REQUIRE(one.failures().empty());
  CHECK_NEAR(one.points(1).values(), 0, two.points(1).values());
  CHECK_NEAR(one.medians(1).values(), 0, two.medians(1).values());
}

void check_no_look_ahead(const cc::AnyModel<>& model, const cc::Sample<>& sample,
                         cc::BacktestOptions plan) {
  const cc::Index later = plan.horizon;
  plan.window = cc::expanding(sample.size() - later);
  plan.stride = later;
  const auto spoil = [later](MatrixXd values) {
    values.bottomRows(later) = (values.bottomRows(later).array() * 0.5) + 0.125;
    return values;
  };
  const cc::BacktestResult real = cc::backtest(model, sample, plan);
  const cc::BacktestResult other = cc::backtest(
      model, sample.with_targets(spoil(sample.targets())).with_drivers(spoil(sample.drivers())),
      plan);
  for (cc::Index step = 1; step <= plan.horizon; ++step) {
    REQUIRE(real.points(step).size() == 1);
    CHECK_NEAR(other.points(step).values(), 0, real.points(step).values());
    CHECK_NEAR(other.medians(step).values(), 0, real.medians(step).values());
  }
}

/// The sample under names that count as given, and with years if it has no periods.
cc::Sample<> labelled(const cc::Sample<>& sample) {
  std::vector<cc::Period> periods = sample.periods();
  for (cc::Index t = std::ssize(periods); t < sample.size(); ++t) {
    periods.push_back(cc::Period::year(1800) + t);
  }
  return sample.with_names(sample.target_names(), sample.driver_names()).with_periods(periods);
}

/// The same rows with the drivers in the opposite order.
cc::Sample<> reversed(const cc::Sample<>& rows) {
  return rows.with_drivers(rows.drivers().rowwise().reverse(),
                           {rows.driver_names().rbegin(), rows.driver_names().rend()});
}

cc::Scenario<> scenario_of(const cc::Sample<>& rows) {
  return {
      .drivers = rows.drivers(), .driver_names = rows.driver_names(), .periods = rows.periods()};
}

/// `later` are the rows that follow the fit's, and `seen` is the last of its own.
void check_labels(const cc::AnyFit<>& fit, Abilities abilities, const cc::Sample<>& seen,
                  const cc::Sample<>& later) {
  const cc::Index steps = later.size();
  CHECK(fit.layout().last_period() == seen.period(0));
  CHECK(fit.forecast(steps).periods() == later.periods());
  CHECK(fit.forecast(steps).target_names() == later.target_names());
  if (abilities.paths) {
    CHECK(fit.simulate(steps, {.paths = 2}).periods() == later.periods());
  }
  std::vector<std::string> wrong = later.driver_names();
  for (std::string& name : wrong) {
    name += " misspelt";
  }
  const cc::Sample<> misnamed = later.with_names({}, wrong);
  if (fit.accepts_scenario()) {
    CHECK_NEAR(fit.forecast(scenario_of(reversed(later))).point(), 0,
               fit.forecast(cc::Scenario<>{.drivers = later.drivers(), .horizon = steps}).point());
    CHECK_REFUSED("which follows", fit.forecast(scenario_of(seen)));
    if (!wrong.empty()) {
      CHECK_REFUSED("misspelt", fit.forecast(scenario_of(misnamed)));
    }
  }
  if (abilities.update) {
    const cc::AnyFit<> next = fit.update(later.rows(0, 1));
    CHECK(next.forecast(1).periods().at(0) == later.period(1));
    CHECK(cc::Record(next.summary()) == cc::Record(fit.summary()));
    CHECK_NEAR(fit.update(reversed(later)).forecast(1).point(), 0,
               fit.update(later).forecast(1).point());
    CHECK_REFUSED("which follows", fit.update(seen));
    CHECK_REFUSED("which follows", fit.update(later.rows(1, 1)));
    if (!wrong.empty()) {
      CHECK_REFUSED("misspelt", fit.update(misnamed));
    }
  }
}

void check_same_forecast(const cc::AnyForecast<>& found, const cc::AnyForecast<>& expected) {
  CHECK_NEAR(found.point(), 0, expected.point());
  CHECK(found.periods() == expected.periods());
  CHECK(found.warnings() == expected.warnings());
  if (expected.has_distribution()) {
    CHECK_NEAR(found.quantile(0.9), 0, expected.quantile(0.9));
  }
}

void check_record(const cc::AnyFit<>& fit, Abilities abilities, const cc::Sample<>& later,
                  const ContractOptions& options) {
  const auto reopened = [&](const cc::AnyFit<>& saved) {
    const cc::Record record = saved.to_record();
    const cc::AnyFit<> loaded = abilities.open({record, options.catalog});
    CHECK(loaded.to_record() == record);
    CHECK(cc::Record(loaded.summary()) == cc::Record(saved.summary()));
    CHECK(loaded.status() == saved.status());
    check_same_forecast(loaded.forecast(options.horizon), saved.forecast(options.horizon));
    return loaded;
  };
  const cc::AnyFit<> loaded = reopened(fit);
  if (fit.accepts_scenario()) {
    check_same_forecast(loaded.forecast(scenario_of(later)), fit.forecast(scenario_of(later)));
  }
  if (abilities.paths) {
    CHECK_NEAR(loaded.simulate(2, {.paths = 5}).values(), 0,
               fit.simulate(2, {.paths = 5}).values());
  }
  if (abilities.update) {
    check_same_forecast(loaded.update(later).forecast(1), reopened(fit.update(later)).forecast(1));
  }
}

}  // namespace

void check_contract(const cc::AnyModel<>& model, const cc::AnyModel<float>& single,
                    Abilities abilities, const cc::Sample<>& sample,
                    const ContractOptions& options) {
  const cc::Index horizon = options.horizon;
  const double range = range_of(sample);
  // The data and the model's copy are gone before the fit is used.
  const cc::AnyFit<> fit = cc::AnyModel<>(model).fit(sample.with_targets(sample.targets()));
  INFO(fit.summary());
  CHECK(!fit.summary().title.empty());
  CHECK(fit.summary().status == fit.status());

  const cc::AnyForecast<> forecast = fit.forecast(horizon);
  const MatrixXd point = forecast.point();
  REQUIRE(point.rows() == horizon);
  REQUIRE(point.cols() == sample.target_count());
  CHECK(point.allFinite());
  CHECK_NEAR(model.fit(sample).forecast(horizon).point(), 0, point);
  CHECK_NEAR(single.fit(sample.cast<float>()).forecast(horizon).point().cast<double>(),
             options.float_tolerance * range, point);
  CHECK_REFUSED("horizon", fit.forecast(0));
  CHECK_REFUSED("horizon", fit.forecast(1'000'000'000));
  CHECK_THROWS_AS(model.fit(sample.rows(0, 0)), cc::InputError);

  if (forecast.has_distribution()) {
    check_quantiles(forecast);
  }
  if (abilities.paths) {
    check_paths(fit, forecast, range);
  }
  if (fit.accepts_scenario() && !fit.forecasts_drivers() && sample.driver_count() > 0) {
    const cc::Scenario<> held{.drivers = sample.drivers().bottomRows(1).replicate(horizon, 1)};
    CHECK_NEAR(fit.forecast(held).point(), 1e-12 * range, point);
  }
  const cc::Index kept = sample.size() - 2;
  const cc::Sample<> dated = labelled(sample);
  const cc::Sample<> later = dated.rows(kept, 2);
  const cc::AnyFit<> early = model.fit(dated.rows(0, kept));
  if (abilities.update) {
    const cc::AnyFit<> stepwise = early.update(later.rows(0, 1)).update(later.rows(1, 1));
    CHECK_NEAR(stepwise.forecast(horizon).point(), 1e-9 * range,
               early.update(later).forecast(horizon).point());
  }
  check_labels(early, abilities, dated.rows(kept - 1, 1), later);
  check_record(early, abilities, later, options);
  const cc::BacktestOptions plan{.window = cc::expanding(sample.size() - options.origins),
                                 .horizon = horizon};
  check_threads(model, fit, sample, plan);
  check_no_look_ahead(model, sample, plan);
}

void check_units(const cc::AnyModel<>& model, const cc::Sample<>& sample,
                 const UnitOptions& options) {
  const MatrixXd point = model.fit(sample).forecast(options.horizon).point();
  const double tolerance = options.tolerance * range_of(sample);
  for (const auto& [factor, shift] : {std::pair(1e12, 0.0), {1e-9, 0.0}, {1.0, 1e6}}) {
    if (shift != 0 && !options.shifts) {
      continue;
    }
    INFO("times " << factor << ", plus " << shift);
    const auto convert = [a = factor, b = shift](MatrixXd values) {
      values.col(0) = (values.col(0).array() * a) + b;
      return values;
    };
    const auto point_of = [&](const cc::Sample<>& data) {
      return model.fit(data).forecast(options.horizon).point();
    };
    if (sample.driver_count() > 0) {
      CHECK_NEAR(point_of(sample.with_drivers(convert(sample.drivers()))), tolerance, point);
    }
    if (options.targets) {
      MatrixXd found = point_of(sample.with_targets(convert(sample.targets())));
      found.col(0) = (found.col(0).array() - shift) / factor;
      CHECK_NEAR(found, tolerance, point);
    }
  }
}

void check_bad_input(const cc::AnyModel<>& model, const cc::Sample<>& sample) {
  const auto with = [](MatrixXd values, double value) {
    values(7, 0) = value;
    return values;
  };
  for (const double value : {cc::missing<>, std::numeric_limits<double>::infinity()}) {
    CHECK_REFUSED("row 7", model.fit(sample.with_targets(with(sample.targets(), value))));
    CHECK_REFUSED("row 7", model.fit(sample.with_drivers(with(sample.drivers(), value))));
  }
  CHECK_REFUSED("needed", model.fit(sample.rows(0, 2)));
  MatrixXd drivers(sample.size(), 2);
  drivers << sample.drivers().col(0), sample.drivers().col(0);
  CHECK_REFUSED("copy", model.fit(sample.with_drivers(drivers, {"first", "copy"})));
  drivers.col(1).setConstant(3);
  CHECK_REFUSED("flat", model.fit(sample.with_drivers(drivers, {"first", "flat"})));
}

}  // namespace test
