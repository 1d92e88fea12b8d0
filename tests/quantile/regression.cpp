#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/quantile.hpp>

#include "quantile/problems.hpp"
#include "support/test.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace {

cc::Sample<> engel() {
  return cc::read_csv(test::data_file("engel.csv"))
      .sample({.targets = {"foodexp"}, .drivers = {"income"}});
}

cc::Sample<> as_sample(const test::Problem& problem) {
  return cc::Sample(problem.y, problem.x.rightCols(problem.x.cols() - 1));
}

bool mentions(const std::vector<std::string>& warnings, const std::string& words) {
  return std::ranges::any_of(warnings, [&](const std::string& warning) {
    return warning.find(words) != std::string::npos;
  });
}

}  // namespace

// The figures in the next three tests are those of R's quantreg 5.94.
TEST_CASE("Engel's food expenditure") {
  cc::QuantileRegression model{.quantiles = {0.1, 0.5, 0.9}};
  const auto fit = model.fit(engel());
  CHECK_NEAR(fit.coefficients().reshaped(), 1e-6,
             {110.1415742, 0.4017657593, 81.48224742, 0.5601805512, 67.35087208, 0.6862994804});
  CHECK_NEAR(fit.objective(), 1e-5, {3869.932161, 8779.966324, 3391.983711});
  CHECK_NEAR(fit.pseudo_r_squared(), 1e-9, {0.4944433662, 0.6205559619, 0.7647146145});
  CHECK_NEAR(fit.standard_errors().reshaped(), 1e-5,
             {29.3976788, 0.04024016767, 19.25066025, 0.02827720968, 22.39538315, 0.02849072238});
  CHECK(fit.summary().warnings.empty());
  CHECK(fit.summary().coefficients[3].name == "q0.5: income");
  CHECK_NEAR(fit.fitted().col(2) + fit.residuals().col(2), 1e-10, engel().targets());

  model.errors = cc::QuantileErrors::kernel;
  CHECK_NEAR(model.fit(engel()).standard_errors().reshaped(), 1e-5,
             {29.2965434, 0.0398968802, 30.21531585, 0.03731703545, 22.5691951, 0.02796023283});
  model.errors = cc::QuantileErrors::iid;
  CHECK_NEAR(model.fit(engel()).standard_errors().reshaped(), 1e-5,
             {17.86383091, 0.01608305802, 13.23907972, 0.01191932953, 20.56739819, 0.01851711764});
}

TEST_CASE("weighted and bootstrap standard errors on Engel's data") {
  const cc::Sample<> sample = engel();
  Eigen::MatrixXd x = Eigen::MatrixXd::Ones(sample.size(), 2);
  x.col(1) = sample.drivers();
  const Eigen::VectorXd weights = 1000 * x.col(1).cwiseInverse();
  CHECK_NEAR(
      cc::quantile_covariance(x, sample.targets(), 0.5, {.weights = weights}).standard_errors, 1e-5,
      {14.77613289, 0.02186317462});

  // quantreg's own 5,000 draws: two such runs differ by about 1.5%.
  const cc::QuantileCovarianceOptions pairs{.errors = cc::QuantileErrors::pair_bootstrap,
                                            .draws = 5000};
  const Eigen::VectorXd errors =
      cc::quantile_covariance(x, sample.targets(), 0.5, pairs).standard_errors;
  CHECK_NEAR(errors.cwiseQuotient(Eigen::Vector2d(27.492, 0.035333)), 0.05, {1.0, 1.0});
  CHECK(errors == cc::quantile_covariance(x, sample.targets(), 0.5, pairs).standard_errors);
}

TEST_CASE("rolling windows of the Baa spread, warm and cold") {
  cc::Frame rates = cc::read_csv(test::data_file("us_rates_monthly.csv"));
  rates.add("change", 100 * cc::diff(rates["baa"] - rates["gs10"]));
  rates.add("before", cc::lag(rates["change"]));
  rates.add("yield", cc::lag(cc::diff(rates["gs10"])));
  const auto sample = rates.sample({.targets = {"change"}, .drivers = {"before", "yield"}});
  const cc::QuantileRegression model{.quantiles = {0.05, 0.5, 0.95}};
  auto fit = model.fit(sample.rows(0, 350));
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(3);
  for (cc::Index first = 0; first + 350 <= sample.size(); ++first) {
    fit = model.fit(sample.rows(first, 350), fit);
    sum += fit.objective();
    CHECK(fit.coefficients() == model.fit(sample.rows(first, 350)).coefficients());
  }
  CHECK_NEAR(sum, 1e-3, {332644.7698, 1028033.098, 349318.2176});
}

TEST_CASE("the block bootstrap sees the dependence that the pair bootstrap misses") {
  // Each value stands four times, which doubles the standard error of a median.
  const Eigen::VectorXd y = test::noise(1, 1000, 2).replicate(4, 1).reshaped();
  const auto error = [&](cc::QuantileErrors errors) {
    const cc::QuantileRegression model{
        .quantiles = {0.5}, .errors = errors, .draws = 300, .block_length = 40};
    return model.fit(cc::Sample(y)).standard_errors()(0);
  };
  CHECK_NEAR(error(cc::QuantileErrors::block_bootstrap) / error(cc::QuantileErrors::pair_bootstrap),
             0.4, 2.0);
}

TEST_CASE("standard errors that the data cannot give come with a reason") {
  using enum cc::QuantileErrors;
  const cc::QuantileErrors errors = GENERATE(iid, nid, kernel, pair_bootstrap, block_bootstrap);
  const cc::Sample<> sample = as_sample(test::smooth_problem(40, 2, 1));
  const auto extreme = cc::QuantileRegression{.quantiles = {0.99}, .errors = errors}.fit(sample);
  CHECK(mentions(extreme.summary().warnings, "only 0.4 rows"));
  CHECK(extreme.standard_errors().allFinite() !=
        mentions(extreme.summary().warnings, "no standard errors"));

  const auto flat = cc::QuantileRegression{.quantiles = {0.5}, .errors = errors}.fit(
      sample.with_targets(Eigen::MatrixXd::Zero(40, 1)));
  CHECK(flat.converged());
  CHECK(!flat.summary().warnings.empty());
}

TEST_CASE("three million rows, with standard errors") {
  const cc::Index rows = 3'000'000;
  Eigen::MatrixXd x = test::noise(rows, 2, 1);
  const Eigen::VectorXd y = x.col(0);
  x.col(0).setOnes();
  // With normal errors they tend to sqrt(pi / 2n).
  const Eigen::VectorXd errors = cc::quantile_covariance(x, y, 0.5).standard_errors;
  CHECK_NEAR(errors * std::sqrt(static_cast<double>(rows)), 0.02, {1.2533, 1.2533});
}

TEST_CASE("a dummy that is zero throughout one window is dropped there") {
  test::Problem problem = test::smooth_problem(120, 3, 6);
  problem.x.col(1).setZero();
  problem.x(5, 1) = problem.x(110, 1) = 1;
  const cc::Sample<> sample = as_sample(problem).with_names({}, {"event", "level"});
  const cc::QuantileRegression model{.quantiles = {0.2, 0.5}};
  auto fit = model.fit(sample.rows(0, 80));
  for (cc::Index first = 1; first <= 40; ++first) {
    fit = model.fit(sample.rows(first, 80), fit);
    const bool absent = first > 5 && first <= 30;
    CHECK(mentions(fit.summary().warnings, "'event'") == absent);
    CHECK(mentions(fit.forecast(1).warnings(), "'event'") == absent);
    CHECK(fit.coefficients().row(1).isZero(0) == absent);
    CHECK(fit.coefficients() == model.fit(sample.rows(first, 80)).coefficients());
  }
}

TEST_CASE("forecasts are the fitted lines, rearranged where they cross") {
  const auto fit = cc::QuantileRegression{.quantiles = {0.1, 0.5, 0.9}}.fit(engel());
  const auto forecast = fit.forecast({.drivers = Eigen::Vector2d(1000, 0)});
  const Eigen::MatrixXd b = fit.coefficients();
  CHECK_NEAR(forecast.quantile(0.1), 1e-10, {b(0, 0) + 1000 * b(1, 0), b(0, 2)});
  CHECK_NEAR(forecast.point(), 1e-10, {b(0, 1) + 1000 * b(1, 1), b(0, 1)});
  CHECK_NEAR(forecast.quantile(0.9), 1e-10, {b(0, 2) + 1000 * b(1, 2), b(0, 0)});
  CHECK_NEAR(fit.update(engel().rows(0, 7)).forecast(1).point()(0), 1e-10, fit.fitted()(6, 1));
}

TEST_CASE("several targets are fitted as they would be alone") {
  const cc::Sample<> sample(test::noise(60, 3, 1), test::noise(60, 2, 2));
  const auto joint = cc::QuantileRegression{}.fit(sample);
  const auto alone = cc::QuantileRegression{}.fit(sample.target(2));
  CHECK(joint.coefficients(2) == alone.coefficients());
  CHECK(joint.forecast(2).quantile(0.3).col(2) == alone.forecast(2).quantile(0.3));
}

TEST_CASE("expected shortfall") {
  // A normal's is its mean plus or minus deviation x density / tail probability.
  const auto normal = cc::Distribution::normal(1, 2);
  CHECK_NEAR(cc::expected_shortfall(normal, 0.975), 1e-8, 1 + 2 * 2.337802792);
  CHECK_NEAR(cc::expected_shortfall(normal, 0.05), 1e-8, 1 - 2 * 2.062712807);

  const auto fit = cc::QuantileRegression{}.fit(as_sample(test::smooth_problem(500, 2, 1)));
  cc::detail::QuantileGridLaw grid{.levels = fit.quantiles(), .values = {}};
  for (const double level : grid.levels) {
    grid.values.push_back(fit.forecast(1).quantile(level)(0));
  }
  CHECK_NEAR(cc::expected_shortfall(fit.forecast(1), 0.2)(0), 1e-4, grid.partial_mean(0.2) / 0.2);
}

TEST_CASE("QuantileRegression names bad input") {
  const cc::Sample<> sample = engel();
  CHECK_REFUSED("must increase", cc::QuantileRegression{.quantiles = {0.5, 0.5}}.fit(sample));
  CHECK_REFUSED("number of quantiles", cc::QuantileRegression{.quantiles = {}}.fit(sample));
  CHECK_REFUSED("level is 95", cc::QuantileRegression{.quantiles = {95}}.fit(sample));
  CHECK_REFUSED("at least 3", cc::QuantileRegression{}.fit(sample.rows(0, 2)));
  CHECK_REFUSED("block", cc::QuantileRegression{.block_length = 200}.fit(sample));
  CHECK_REFUSED("the target is 1", cc::QuantileRegression{}.fit(sample).coefficients(1));
  Eigen::MatrixXd income = sample.drivers();
  income(7) = cc::missing<>;
  CHECK_REFUSED("row 7, column 'income'",
                cc::QuantileRegression{}.fit(sample.with_drivers(income)));
}

TEST_CASE("given lines refuse drivers in another order") {
  const cc::Sample<> plain = as_sample(test::smooth_problem(40, 3, 6));
  const cc::Sample<> sample = plain.with_names({}, {"a", "b"});
  const cc::QuantileRegression model{.quantiles = {0.5}};
  const auto fit = model.fit(sample);
  CHECK(fit.regressor_names() == std::vector<std::string>{"intercept", "a", "b"});
  CHECK(model.from_parameters(sample, fit.parameters()).coefficients() == fit.coefficients());
  CHECK_REFUSED("drivers",
                model.from_parameters(plain.with_names({}, {"b", "a"}), fit.parameters()));
}
