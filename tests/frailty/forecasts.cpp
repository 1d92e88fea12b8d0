#include "panels.hpp"

#include <cmath>

using Eigen::MatrixXd;
using Eigen::VectorXd;

TEST_CASE("far ahead the probit PD has Vasicek's distribution") {
  const auto fit = cc::Frailty<cc::Probit>{}.fit(test::sp_counts());
  const double intercept = fit.coefficients()(0);
  const double loading = fit.coefficients()(1);
  const cc::Distribution pd = fit.forecast(60).distribution(60);
  CHECK_NEAR(pd.mean(), 1e-10, cc::normal_cdf(intercept / std::hypot(1, loading)));
  CHECK_NEAR(pd.quantile(0.999), 1e-10,
             cc::normal_cdf(intercept + (loading * cc::normal_quantile(0.999))));
  CHECK_NEAR(pd.cdf(pd.quantile(0.3)), 1e-10, 0.3);
}

TEST_CASE("a cell with a negative loading keeps its quantiles in order") {
  auto truth = test::grades_truth();
  truth.loadings(0) = -0.5;
  const auto fit = cc::Frailty<>{.loadings = cc::CellEffects::per_cell(), .draws = 0}.fit(
      test::simulated_grades(60, 2000, 1, truth));
  CHECK_NEAR(fit.parameters().loadings, 0.15, truth.loadings);
  const cc::Distribution pd = fit.forecast(1).distribution(1, 0);
  CHECK(pd.quantile(0.1) < pd.quantile(0.9));
  CHECK_NEAR(pd.cdf(pd.quantile(0.9)), 1e-10, 0.9);
}

TEST_CASE("the forecast probability of a count is the next step of the likelihood") {
  const auto sample = test::sp_counts();
  const auto fit = cc::Frailty<>{}.fit(sample.rows(0, 39));
  const auto next = fit.update(sample.rows(39, 1));
  const double obligors = sample.exposure()(39, 0);
  const double defaults = std::round(obligors * sample.targets()(39, 0));
  const cc::Scenario<> future = sample.known_future(39, 1);
  const cc::Distribution count = fit.forecast_defaults(future).distribution(1);
  CHECK_NEAR(std::log(count.cdf(defaults) - count.cdf(defaults - 1)), 1e-6,
             next.new_rows_log_likelihood());

  const cc::Distribution pd = fit.forecast(1).distribution(1);
  const cc::Distribution rate = fit.forecast(future).distribution(1);
  const auto square = [](double x) { return x * x; };
  CHECK_NEAR(rate.mean(), 1e-15, pd.mean());
  CHECK_NEAR(rate.expectation(square), 1e-10,
             pd.expectation([&](double p) { return (p * p) + (p * (1 - p) / obligors); }));
  CHECK_NEAR(rate.quantile(0.99) * obligors, 1e-9, count.quantile(0.99));
}

TEST_CASE("an update is the filter and smoother of the whole sample at the old parameters") {
  const auto sample = test::simulated_grades(40, 200, 8);
  const auto fit = cc::Frailty<>{}.fit(sample.rows(0, 30));
  const auto later = fit.update(sample.rows(30, 4)).update(sample.rows(34, 6));
  CHECK_NEAR(later.coefficients(), 0, fit.coefficients());
  CHECK_NEAR(later.exact_log_likelihood() + later.new_rows_log_likelihood(), 1e-9,
             cc::exact_log_likelihood(sample, fit.parameters()));
  CHECK_NEAR(later.filtered_frailty().mean.head(30), 0, fit.filtered_frailty().mean);
  CHECK_NEAR(later.frailty().mean(39), 0.01, later.filtered_frailty().mean(39));
  CHECK_NEAR(later.residuals() + later.fitted(), 1e-15, sample.targets().topRows(30));
  CHECK_NEAR(later.fitted(), 0, fit.fitted());
  CHECK(cc::Record(later.summary()) == cc::Record(fit.summary()));
}

TEST_CASE("paths follow the forecast, jointly over steps and cells") {
  const auto fit = cc::Frailty<>{}.fit(test::simulated_grades(60, 200, 9));
  cc::Scenario<> stress{.drivers = Eigen::Vector2d(2, 3)};
  CHECK(fit.forecast(stress).point()(1, 0) >
        fit.forecast({.drivers = Eigen::Vector2d(2, 0)}).point()(1, 0));
  const auto pd = fit.simulate(stress, {.paths = 20000});
  const MatrixXd ones = MatrixXd::Ones(2, 3);
  CHECK_NEAR(pd.forecast().quantile(0.9).cwiseQuotient(fit.forecast(stress).quantile(0.9)), 0.02,
             ones);
  const auto centred = [&](cc::Index step, cc::Index cell) -> VectorXd {
    const VectorXd signal = pd.draws(step, cell).unaryExpr(&cc::Logit::signal);
    return signal.array() - signal.mean();
  };
  CHECK_NEAR(centred(1, 0), 1e-9, centred(1, 2));
  CHECK_NEAR(centred(2, 0).dot(centred(1, 0)) / centred(1, 0).squaredNorm(), 0.02,
             fit.persistence());

  stress.exposure = MatrixXd::Constant(2, 3, 40);
  const auto rates = fit.simulate(stress, {.paths = 20000}).forecast();
  CHECK_NEAR(rates.cdf(0.05), 0.012, fit.forecast(stress).cdf(0.05));
}
