// The expected values come from SciPy's least_squares, and statsmodels 0.13.5 on its Jacobian.
#include <creditcycle/regimes/star.hpp>

#include "coverage.hpp"
#include "face.hpp"
#include "markov_cases.hpp"

namespace star_face {
namespace {

cc::Sample<> lynx() {
  return cc::Sample(
      Eigen::VectorXd(cc::read_csv(test::data_file("lynx.csv"))["lynx"].array().log10()));
}

constexpr cc::TransitionVariable second_lag = cc::own_lag(2);

TEST_CASE("STAR without an intercept agrees with SciPy, and centres its shocks") {
  const auto fit = cc::Star<>{.lags = 2, .transition = second_lag, .intercept = false}.fit(lynx());
  CHECK_NEAR(fit.residuals().squaredNorm(), 1e-8, 4.557998627709413);
  CHECK_NEAR(fit.coefficients().reshaped(), 1e-5,
             {1.23183955, -0.135263332, 1.628969298, -0.757361271});
  const Eigen::Vector2d recent = lynx().targets().bottomRows(2).reverse();
  const Eigen::Vector2d regimes = fit.coefficients().transpose() * recent;
  CHECK_NEAR(fit.forecast(1).point()(0), 1e-12,
             std::lerp(regimes(0), regimes(1),
                       cc::Logistic{}(fit.gamma() * (recent(1) - fit.threshold()))));
  CHECK_REFUSED("no regressor", cc::Star<>{.lags = 0, .intercept = false}.fit(lynx()));
}

TEST_CASE("STAR's covariance and Newey-West errors agree with statsmodels") {
  cc::Star<> model{.lags = 2, .transition = second_lag};
  const Eigen::MatrixXd v = model.fit(lynx()).coefficient_covariance();
  CHECK_NEAR(Eigen::Vector3d(v(0, 1), v(1, 4), v(3, 5)), 1e-4,
             {-0.001317504, -0.000781358, -1.381311658});
  model.errors = cc::StandardErrors::newey_west;
  CHECK_NEAR(model.fit(lynx()).standard_errors().reshaped(), 1e-4,
             {0.109440714, 0.077930257, 0.095513035, 3.166682428, 0.236016118, 0.675736861});
}

TEST_CASE("a shrunk STAR minimises its penalised sum of squares") {
  const cc::Sample<> sample = lynx();
  const cc::Star<> model{.lags = 2, .transition = second_lag, .shrinkage = 0.05};
  const auto design = cc::detail::lagged_design(cc::detail::Check("test"), sample, 2);
  const auto loss = [&](const cc::StarParameters& p) {
    const Eigen::VectorXd gap = design.x * (p.coefficients.col(1) - p.coefficients.col(0));
    return model.from_parameters(sample, p).residuals().squaredNorm() +
           (model.shrinkage * gap.cwiseAbs2().mean());
  };
  const cc::StarParameters best = model.fit(sample).parameters();
  for (cc::Index i = 0; i < 16; ++i) {
    cc::StarParameters moved = best;
    double& value = i / 2 < 6    ? moved.coefficients(i / 2)
                    : i / 2 == 6 ? moved.gamma
                                 : moved.threshold;
    value *= i % 2 == 0 ? 1.0001 : 0.9999;
    CHECK(loss(moved) > loss(best));
  }
  const Eigen::MatrixXd linear = cc::Star<>{.lags = 2, .shrinkage = 1e9}.fit(sample).coefficients();
  CHECK_NEAR(linear.col(1), 1e-6,
             cc::detail::solve<double>(cc::detail::decompose_qr(design.x), design.y));
  CHECK_REFUSED("shrinkage", cc::Star<>{.shrinkage = -1}.fit(sample));
}

TEST_CASE("shrinkage keeps a thin regime from forecasting wildly") {
  // Simulated: a persistent linear series with four idle drivers, on which STAR can only overfit.
  const cc::Star<> plain{.draws = 100};
  const cc::Star<> shrunk{.threshold_quantiles = {0.25, 0.75}, .draws = 100, .shrinkage = 3};
  Eigen::Vector3d squares = Eigen::Vector3d::Zero();
  for (std::uint64_t seed = 1; seed <= 100; ++seed) {
    cc::Random random(seed, 1);
    const Eigen::VectorXd y = regime_test::switching_series(54, random, 0, 0.9, 1);
    const cc::Sample<> sample(y.head(50), test::noise(50, 4, seed));
    const Eigen::Array3d points(plain.fit(sample).forecast(4).point()(3),
                                shrunk.fit(sample).forecast(4).point()(3), y(49));
    squares.array() += (points - y(53)).square();
  }
  CHECK(squares(0) > 4 * squares(2));
  CHECK(squares(1) < 2 * squares(2));
}

TEST_CASE("STAR is rebuilt from its parameters") {
  const cc::Sample<> sample = lynx();
  const cc::Star<> model{.lags = 1, .transition = second_lag};
  const auto fit = model.fit(sample);
  cc::StarParameters given = fit.parameters();
  const auto same = model.from_parameters(sample, given);
  CHECK_NEAR(same.residuals(), 1e-10, fit.residuals());
  CHECK_NEAR(same.log_likelihood(), 1e-9, fit.log_likelihood());
  CHECK_NEAR(model.from_parameters(sample.rows(111, 3), given).forecast(4).point(), 1e-12,
             fit.forecast(4).point());
  given.shocks.resize(0);
  CHECK_NEAR(model.from_parameters(sample, given).forecast(4).quantile(0.9), 1e-9,
             fit.forecast(4).quantile(0.9));
  CHECK_REFUSED("must vary", model.from_parameters(sample.rows(0, 3), given));
  given.gamma = -1;
  CHECK_REFUSED("gamma", model.from_parameters(sample, given));
  CHECK_REFUSED("rows of coefficients", cc::Star<>{.lags = 3}.from_parameters(sample, given));
}

TEST_CASE("STAR matches names and periods, and is stored exactly") {
  const cc::Sample<> sample = markov_test::loan_losses();
  const cc::Star<> named{.transition = cc::driver("treasury_3m"), .draws = 200};
  CHECK(named.fit(sample).to_record() ==
        cc::Star<>{.transition = cc::driver(1), .draws = 200}.fit(sample).to_record());
  CHECK_REFUSED("'spread'", cc::Star<>{.transition = cc::driver("spread")}.fit(sample));
  regime_test::check_names(named, sample);
  regime_test::check_record(named, sample);
  regime_test::check_record(
      cc::Star<cc::Exponential>{.transition = cc::elapsed_time(), .parameter_uncertainty = true},
      sample);
  regime_test::check_edits(cc::Star<>{.draws = 10}.fit(sample.rows(0, 40)));
  const auto probit = [](double z) { return cc::normal_cdf(z); };
  CHECK_REFUSED("cannot be stored", cc::Star<decltype(probit)>{}.fit(sample).to_record());
}

TEST_CASE("with parameter uncertainty STAR's band holds its level on 30 rows") {
  const cc::Star<> model{.parameter_uncertainty = true};
  const auto series = [](cc::Index rows, cc::Random& random) {
    return regime_test::smooth_series(rows, random, 1.5);
  };
  CHECK_NEAR(regime_test::coverage(model, series, 400), 0.04, 0.9);
  cc::Random random(1);
  const auto fit = model.fit(cc::Sample(series(30, random)));
  CHECK_NEAR(fit.simulate(3, {.paths = 20'000}).forecast().quantile(0.9), 0.15,
             fit.forecast(3).quantile(0.9));
}

}  // namespace
}  // namespace star_face
