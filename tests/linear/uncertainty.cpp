// Bands that allow for estimation, and lags chosen on short samples.
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/linear.hpp>

#include "linear/fit_checks.hpp"

namespace {

/// Simulated: y(t) = `slope` y(t-1) + e(t), plus each driver, after 20 rows that are dropped.
cc::Sample<> first_order(double slope, cc::Index drivers, int seed, cc::Index rows = 34) {
  const cc::Matrix<> draws = test::noise(rows + 20, drivers + 1, seed);
  Eigen::VectorXd y = draws.rowwise().sum();
  for (cc::Index t = 1; t < y.size(); ++t) {
    y(t) += slope * y(t - 1);
  }
  return {y.tail(rows), draws.bottomRightCorner(rows, drivers)};
}

}  // namespace

TEST_CASE("sp_regression: one step with uncertainty is statsmodels' prediction interval") {
  const cc::Frame defaults = cc::read_csv(test::data_file("sp_defaults_annual.csv"));
  const cc::Frame rates = cc::read_csv(test::data_file("us_rates_monthly.csv"));
  const Eigen::VectorXd y =
      (defaults["defaults"].array() / defaults["issuers"].array()).unaryExpr(&cc::Logit::signal);
  cc::Matrix<> x(41, 2);
  for (cc::Index t = 0; t < 41; ++t) {
    const cc::Index december = 8 + (12 * (1980 - 1953 + t));
    x(t, 0) = rates["baa"](december) - rates["gs10"](december);
    x(t, 1) = rates["gs10"](december) - rates["gs1"](december);
  }
  const auto fit =
      cc::Autoregression{.parameter_uncertainty = true}.fit(cc::Sample(y, x.topRows(40)));
  CHECK_NEAR(fit.coefficients(), 1e-7, {-2.77340981, 0.454963639, 0.324939651, -0.256277024});
  const auto upper = [&fit](const cc::Matrix<>& drivers) {
    return cc::Logit::probability(fit.forecast({.drivers = drivers}).quantile(0.95)(0));
  };
  CHECK_NEAR(upper(x.bottomRows(1)), 1e-7, 0.0450073564);
  CHECK_NEAR(upper(cc::Matrix<>{{6, 0}}), 1e-7, 0.200212035);
}

TEST_CASE("The widened benchmarks have their closed forms") {
  const cc::Sample sample(Eigen::Vector3d(1, 3, 8));
  // With two degrees of freedom, t = (2 p - 1) / sqrt(2 p (1 - p)).
  const double t = 0.8 / std::sqrt(0.18);
  const auto mean = cc::LongRunMean{.parameter_uncertainty = true}.fit(sample).forecast(2);
  CHECK_NEAR(mean.quantile(0.9)(1), 1e-9, 4 + (t * std::sqrt(13 * 4.0 / 3)));
  CHECK_NEAR(cc::Ols{.parameter_uncertainty = true}.fit(sample).forecast(2).quantile(0.9), 1e-9,
             mean.quantile(0.9));
  CHECK_NEAR(cc::LastValue{true}.fit(sample).forecast(2).quantile(0.9)(1), 1e-9,
             8 + (t * std::sqrt(29.0)));
  CHECK_NEAR(
      cc::HistoricalSimulation{.parameter_uncertainty = true}.fit(sample).forecast(1).quantile(
          0.75),
      0, {8.0});

  const cc::Distribution law(cc::detail::ScaledStudentLaw{1, 2, 24});
  CHECK_NEAR(law.expectation([](double x) { return x * x; }), 1e-7, 1 + (4 * 24.0 / 22));
  CHECK_NEAR(law.cdf(law.quantile(0.01)), 1e-12, 0.01);
}

TEST_CASE("Uncertainty widens the bands and paths alike, and leaves the mean") {
  const cc::Sample<> sample = first_order(0.6, 1, 3, 10);
  const cc::Scenario<> stress{.drivers = Eigen::Vector3d(3, -2, 4)};
  const auto plain = cc::Autoregression{.lags = 2}.fit(sample).forecast(stress);
  const auto wide = cc::Autoregression{.lags = 2, .parameter_uncertainty = true}.fit(sample);
  CHECK_NEAR(wide.forecast(stress).point(), 0, plain.point());
  CHECK((wide.forecast(stress).quantile(0.95) - plain.quantile(0.95)).minCoeff() > 0);
  fit_checks::check_paths_agree(wide, stress);
  CHECK_NEAR(wide.simulate(3, {.paths = 2}).values().leftCols(2), 1e-12,
             wide.simulate(2, {.paths = 2}).values());
  fit_checks::check_paths_agree(
      cc::LongRunMean{.parameter_uncertainty = true}.fit(sample.rows(0, 4)), stress);
  fit_checks::check_paths_agree(cc::LastValue{true}.fit(sample.rows(0, 2)), stress);
  for (const bool changes : {false, true}) {
    fit_checks::check_paths_agree(cc::HistoricalSimulation{changes, true}.fit(sample),
                                  {.horizon = changes ? 1 : 2});
  }
}

TEST_CASE("On 30 rows the 90% bands of one series cover 86% to 94%") {
  const auto check = [](const auto& model, double slope, cc::Index drivers, cc::Index steps = 4) {
    const Eigen::VectorXd share =
        fit_checks::coverage(
            model, [=](int seed) { return first_order(slope, drivers, seed); }, 1000)
            .head(steps);
    CAPTURE(slope, drivers, share.transpose());
    CHECK(share.minCoeff() >= 0.86);
    CHECK(share.maxCoeff() <= 0.94);
  };
  check(cc::Ols{.parameter_uncertainty = true}, 0, 3);
  check(cc::Autoregression{.parameter_uncertainty = true}, 0.8, 1);
  check(cc::LongRunMean{.parameter_uncertainty = true}, 0, 0);
  check(cc::LastValue{true}, 1, 0);
  check(cc::HistoricalSimulation{false, true}, 0, 0);
  check(cc::HistoricalSimulation{true, true}, 1, 0, 1);
}

TEST_CASE("A search for lags does not saturate a short sample") {
  int long_orders = 0;
  for (int seed = 1; seed <= 100; ++seed) {
    const cc::Autoregression model{.lags = 8, .criterion = cc::Criterion::aic};
    long_orders += model.fit(first_order(0.5, 0, seed, 20)).lags() > 2 ? 1 : 0;
  }
  CHECK(long_orders <= 25);
  const auto fit = cc::Autoregression{.lags = 50, .criterion = cc::Criterion::bic}.fit(
      first_order(0.5, 0, 1, 20));
  CHECK(fit.summary().notes.at(1).ends_with("among the 0 to 4 that the data allow"));
  for (const auto criterion :
       {cc::Criterion::hq, cc::Criterion::fpe, cc::Criterion::likelihood_ratio}) {
    CHECK(cc::Autoregression{.lags = 3, .criterion = criterion}
              .fit(first_order(0.5, 0, 1, 400))
              .lags() == 1);
  }
}

TEST_CASE("A search for lags takes a series that is zero from early on") {
  Eigen::VectorXd y = Eigen::VectorXd::Zero(40);
  y.head(4) << 0.26, 0, 0.38, 0.08;
  const auto fit =
      cc::Autoregression{.lags = 8, .criterion = cc::Criterion::bic}.fit(cc::Sample(y));
  CHECK(fit.summary().notes.at(1).ends_with("among the 0 to 3 that the data allow"));
}
