#include "panels.hpp"

#include <cmath>
#include <vector>

using Eigen::MatrixXd;
using Eigen::VectorXd;

namespace {

/// Simulated, from 1981 on, with two drivers.
cc::Sample<> dated_grades(cc::Index rows) {
  const auto grades = test::simulated_grades(rows, 300, 5);
  MatrixXd drivers(rows, 2);
  drivers << grades.drivers(), test::noise(rows, 1, 6);
  return grades.with_drivers(drivers, {"gdp", "spread"})
      .with_periods(cc::ForecastLabels{.last_period = cc::Period::year(1980)}.periods(rows));
}

cc::Record with_field(cc::Record record, const char* part, const char* name, cc::Record value) {
  cc::Record inner = cc::RecordView(record)[part].record();
  return record.set(part, inner.set(name, std::move(value)));
}

}  // namespace

TEST_CASE("a frailty fit matches scenarios and new rows by name and period") {
  const auto sample = dated_grades(32);
  const auto fit = cc::Frailty<>{.draws = 0}.fit(sample.rows(0, 30));
  const auto forecast = fit.forecast({.drivers = Eigen::RowVector2d(2, -1)});
  CHECK(forecast.periods().at(0) == cc::Period::year(2011));
  CHECK(fit.simulate(1, {.paths = 2}).target_names() == sample.target_names());
  const cc::Scenario<> named{.drivers = Eigen::RowVector2d(-1, 2),
                             .driver_names = {"spread", "gdp"}};
  CHECK_NEAR(fit.forecast(named).point(), 0, forecast.point());

  const auto rows = sample.rows(30, 2);
  const auto later =
      fit.update(rows.with_drivers(rows.drivers().rowwise().reverse(), {"spread", "gdp"}));
  CHECK_NEAR(later.forecast(1).point(), 0, fit.update(rows).forecast(1).point());
  CHECK(later.forecast(1).periods().at(0) == cc::Period::year(2013));
  CHECK_REFUSED("2011", fit.update(sample.rows(29, 1)));
}

TEST_CASE("a frailty fit is rebuilt from its parameters") {
  const auto sample = dated_grades(30);
  const cc::Frailty<> model{.sensitivities = cc::CellEffects::per_cell(), .draws = 20};
  const auto fit = model.fit(sample);
  const auto again = model.from_parameters(sample, fit.parameters());
  CHECK_NEAR(again.coefficients(), 1e-12, fit.coefficients());
  CHECK_NEAR(again.log_likelihood(), 1e-8, fit.log_likelihood());
  CHECK_NEAR(again.fitted(), 1e-9, fit.fitted());
  CHECK_NEAR(again.forecast(2).quantile(0.9), 0, fit.forecast(2).quantile(0.9));
  CHECK(again.standard_errors().array().isNaN().all());
  CHECK_REFUSED("do not allow", cc::Frailty<>{}.from_parameters(sample, fit.parameters()));
}

TEST_CASE("a frailty fit's record gives the same forecasts, paths and updates") {
  const auto sample = dated_grades(33);
  const cc::Frailty<cc::Probit> model{
      .loadings = GENERATE(cc::CellEffects::common(), cc::CellEffects::none()),
      .draws = 0,
      .parameter_uncertainty = GENERATE(false, true)};
  const auto fit = model.fit(sample.rows(0, 30)).update(sample.rows(30, 1));
  const cc::Record record = fit.to_record();
  const auto loaded = cc::FrailtyFit<>::from_record(record);
  CHECK(loaded.to_record() == record);
  CHECK(loaded.update(sample.rows(31, 2)).to_record() ==
        fit.update(sample.rows(31, 2)).to_record());
  CHECK_NEAR(loaded.forecast(1).quantile(0.99), 0, fit.forecast(1).quantile(0.99));
  CHECK_NEAR(loaded.simulate(2, {.paths = 5}).values(), 0, fit.simulate(2, {.paths = 5}).values());
  CHECK_REFUSED("loaded fit", loaded.residuals());
  CHECK_REFUSED("loaded fit", loaded.frailty());

  const auto load_with = [&](const char* part, const char* name, const cc::Record& value) {
    return cc::FrailtyFit<>::from_record(with_field(record, part, name, value));
  };
  CHECK_REFUSED("sums of the coefficients", load_with("cells", "intercepts", VectorXd::Zero(3)));
  CHECK_REFUSED("within 50", load_with("last_frailty", "nodes", Eigen::Vector2d(0, 1e6)));
  CHECK_REFUSED("options.link", load_with("options", "link", "cauchit"));
}

TEST_CASE("a far-out driver whose row is certain changes no frailty estimate") {
  const double far = GENERATE(-1e4, -1e9);
  const cc::Frailty<> model{
      .likelihood = GENERATE(cc::Likelihood::ordinary, cc::Likelihood::diffuse), .draws = 40};
  const auto sample = test::simulated_grades(25, 300, 3);
  MatrixXd rates = sample.targets();
  MatrixXd drivers = sample.drivers();
  rates.row(10).setConstant(cc::missing<>);
  const auto without = model.fit(sample.with_targets(rates));
  rates.row(10).setZero();
  drivers(10) = far;
  const auto fit = model.fit(sample.with_targets(rates).with_drivers(drivers));
  CHECK(fit.converged());
  CHECK_NEAR(fit.coefficients(), 1e-4, without.coefficients());
  CHECK_NEAR(fit.standard_errors(), 1e-4, without.standard_errors());
  CHECK_NEAR(fit.forecast(1).point(), 1e-5, without.forecast(1).point());
}

TEST_CASE("a far-out driver with ordinary counts is fitted, and has no effect") {
  const auto sample = test::simulated_grades(25, 300, 3);
  MatrixXd drivers = sample.drivers();
  drivers(10) = GENERATE(1e6, -1e6);
  const auto fit = cc::Frailty<>{.draws = 0}.fit(sample.with_drivers(drivers));
  CHECK(fit.converged());
  CHECK(std::abs(fit.parameters().sensitivities(0) * drivers(10)) < 3);
}

TEST_CASE("the frailty model takes amounts") {
  const auto counts = test::simulated_grades(25, 300, 4);
  const MatrixXd defaults = counts.targets().cwiseProduct(counts.exposure());
  const auto scaled = [&](double weight) {
    return cc::Sample<>::from_amounts(weight * defaults, weight * counts.exposure(),
                                      counts.drivers());
  };
  // Without a frailty, a common weight moves no estimate and divides the variances.
  const cc::Frailty<> plain{.loadings = cc::CellEffects::none()};
  CHECK_NEAR(plain.fit(scaled(0.37)).coefficients(), 1e-8, plain.fit(counts).coefficients());
  CHECK_NEAR(plain.fit(scaled(0.37)).coefficient_covariance() * 0.37, 1e-9,
             plain.fit(counts).coefficient_covariance());

  const cc::Frailty<> model{.draws = 200};
  CHECK_NEAR(model.fit(scaled(1.0001)).coefficients(), 1e-4, model.fit(counts).coefficients());
  const auto fit = model.fit(scaled(0.37));
  CHECK(fit.converged());
  CHECK_NEAR(fit.log_likelihood(), 4 * fit.monte_carlo_error(), fit.exact_log_likelihood());
  const cc::Scenario<> book{.exposure = Eigen::RowVector3d(0.3, 10.4, 99.5)};
  CHECK_NEAR(fit.forecast_defaults(book).point(), 1e-12,
             fit.forecast(1).point().cwiseProduct(book.exposure));
}
