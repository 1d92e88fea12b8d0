#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/compose/lag.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/with_drivers.hpp>
#include <creditcycle/factors/pca.hpp>

#include "panels.hpp"
#include "support/contract.hpp"
#include "support/hostile.hpp"

#include <cmath>

using Eigen::MatrixXd;
using Eigen::VectorXd;

namespace {

/// The mean of Phi(signal), for a normal signal.
double mean_probit(double mean, double variance) {
  return cc::normal_cdf(mean / std::sqrt(1 + variance));
}

cc::Sample<> probit_grades() {
  auto truth = test::grades_truth();
  truth.intercepts /= 2;
  truth.loadings /= 2;
  return test::simulated_grades<cc::Probit>(60, 500, 2, truth);
}

}  // namespace

TEST_CASE("the frailty models keep the contract of a forecaster") {
  const auto sample = test::simulated_grades(30, 200, 1);
  test::check_forecaster(cc::Frailty<>{.draws = 100}, sample);
  test::check_forecaster(cc::Frailty<>{.loadings = cc::CellEffects::none()}, sample);
  test::check_forecaster(
      cc::Frailty<cc::Probit>{.likelihood = cc::Likelihood::diffuse, .draws = 20}, sample);
  test::check_forecaster(cc::Lag{1} | cc::Frailty<>{}, sample.target(2));
  test::check_units(cc::Frailty<>{.draws = 20}, sample, {.targets = false});
  test::check_forecaster(cc::JointFrailty<cc::Var>{.counts = {.draws = 0}}, sample);
  test::check_forecaster(cc::Frailty<>{.draws = 0, .parameter_uncertainty = true}, sample);
  test::check_forecaster(
      cc::JointFrailty<cc::Var>{.counts = {.draws = 0}, .parameter_uncertainty = true}, sample);
}

TEST_CASE("the frailty models survive hostile counts and drivers") {
  test::check_hostile(cc::Frailty<>{.draws = 20}, {.rows = 15, .counts = true});
  test::check_hostile(cc::Frailty<>{.draws = 0, .parameter_uncertainty = true},
                      {.rows = 15, .counts = true});
  test::check_hostile(cc::Frailty<cc::Probit>{.draws = 0}, {.targets = 2, .counts = true});
  test::check_hostile(cc::Frailty<>{.likelihood = cc::Likelihood::diffuse, .draws = 20},
                      {.rows = 20, .counts = true});
  test::check_hostile(cc::JointFrailty<cc::Var>{.counts = {.draws = 0}, .draws = 100},
                      {.counts = true});
}

TEST_CASE("the paper's pipeline adds the variance of the VAR's forecast to that of the frailty") {
  const auto grades = probit_grades();
  const MatrixXd macro = grades.drivers().replicate(1, 6) + (0.3 * test::noise(60, 6, 4));
  const auto sample = grades.with_drivers(macro);
  const cc::Frailty<cc::Probit> counts{.draws = 0};
  const auto pipeline = (cc::Pca{} | cc::with_drivers(cc::Var{}, counts)).fit(sample);

  const auto scores = cc::Pca{}.fit(sample).transform(sample);
  const auto driver = cc::Var{}.fit(cc::Sample<>(scores.drivers()));
  const auto fit = counts.fit(scores);
  const auto [intercepts, loadings, sensitivities, phi] = fit.parameters();
  const auto frailty = fit.filtered_frailty();
  const double mean = intercepts(2) + (loadings(2) * phi * frailty.mean(59)) +
                      (sensitivities(2) * driver.forecast(1).point()(0));
  const double of_frailty = 1 - (phi * phi * (1 - std::pow(frailty.standard_deviation(59), 2)));
  const double variance = (std::pow(loadings(2), 2) * of_frailty) +
                          (std::pow(sensitivities(2), 2) * driver.covariance()(0));
  CHECK_NEAR(pipeline.forecast(1).point()(2), 0.001, mean_probit(mean, variance));
}

TEST_CASE("the joint VAR gives the PD of its own normal forecast, with or without a scenario") {
  const auto fit =
      cc::JointFrailty<cc::Var, cc::Probit>{.counts = {.draws = 0}, .draws = 20000}.fit(
          probit_grades());
  const auto parameters = fit.counts().parameters();
  const Eigen::Vector2d weights(parameters.sensitivities(2), parameters.loadings(2));
  const Eigen::Vector2d mean = fit.dynamics().forecast(1).point().transpose();
  const Eigen::Matrix2d covariance = fit.dynamics().covariance();
  CHECK_NEAR(fit.dynamics().fitted().col(1) + fit.dynamics().residuals().col(1), 1e-12,
             fit.counts().frailty().mean.tail(59));
  // The PD's deviation is below 0.1, so these are three Monte Carlo errors.
  CHECK_NEAR(
      fit.forecast(1).point()(2), 0.002,
      mean_probit(parameters.intercepts(2) + weights.dot(mean), weights.dot(covariance * weights)));

  const double slope = covariance(0, 1) / covariance(0, 0);
  const Eigen::Vector2d given(2, mean(1) + (slope * (2 - mean(0))));
  CHECK_NEAR(
      fit.forecast({.drivers = MatrixXd::Constant(1, 1, 2)}).point()(2), 0.002,
      mean_probit(parameters.intercepts(2) + weights.dot(given),
                  weights(1) * weights(1) * (covariance(1, 1) - (slope * covariance(0, 1)))));
  CHECK_REFUSED("loadings",
                cc::JointFrailty<cc::Var>{.counts = {.loadings = cc::CellEffects::none()}}.fit(
                    probit_grades()));
}

TEST_CASE("the joint model's update hands the dynamics each new row's filtered frailty") {
  const auto sample = test::simulated_grades(34, 500, 6);
  const cc::JointFrailty<cc::Var> model{.counts = {.draws = 0}, .draws = 50};
  const auto fit = model.fit(sample.rows(0, 30));
  const auto later = fit.update(sample.rows(30, 4));
  const Eigen::RowVector2d last(sample.drivers()(33, 0),
                                later.counts().filtered_frailty().mean(33));
  CHECK_NEAR(later.dynamics().forecast(1).point(), 1e-12,
             fit.dynamics().update(cc::Sample<>(last)).forecast(1).point());
  CHECK_NEAR(fit.update(sample.rows(30, 1)).update(sample.rows(31, 3)).forecast(2).point(), 1e-15,
             later.forecast(2).point());
  CHECK_NEAR(later.residuals(), 0, fit.residuals());
  CHECK_NEAR(model.from_parameters(sample.rows(0, 30), fit.parameters()).forecast(2).point(), 1e-8,
             fit.forecast(2).point());
}

TEST_CASE("on 30 simulated rows the joint model's 90% band covers 86% to 94%") {
  constexpr int samples = 60;
  double covered = 0;
  for (std::uint64_t seed = 0; seed < samples; ++seed) {
    const auto sample = test::simulated_grades(30, 500, 200 + seed);
    const cc::JointFrailty<cc::Var> model{
        .counts = {.draws = 0}, .draws = 300, .seed = seed, .parameter_uncertainty = true};
    covered += test::true_coverage(model.fit(sample), sample, seed) / samples;
  }
  CHECK_NEAR(covered, 0.04, 0.9);
}
