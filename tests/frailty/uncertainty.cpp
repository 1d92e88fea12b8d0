#include "panels.hpp"

#include <cmath>

using Eigen::MatrixXd;
using Eigen::VectorXd;

TEST_CASE("without a frailty, the uncertain signal is normal with the coefficients' variance") {
  const auto fit =
      cc::Frailty<>{.loadings = cc::CellEffects::none(), .parameter_uncertainty = true}.fit(
          test::simulated_grades(30, 100, 1));
  const Eigen::Vector4d design(0, 0, 1, 3);
  const double deviation = std::sqrt(design.dot(fit.coefficient_covariance() * design));
  CHECK_NEAR(fit.forecast({.drivers = MatrixXd::Constant(1, 1, 3)}).quantile(0.95)(2), 1e-10,
             cc::Logit::probability(design.dot(fit.coefficients()) +
                                    (cc::normal_quantile(0.95) * deviation)));
}

TEST_CASE("the filtered frailty's response to the coefficients agrees with finite differences") {
  const auto sample = test::simulated_grades(12, 400, 2);
  const cc::Frailty<> model{.draws = 0, .parameter_uncertainty = true};
  const auto last_frailty = [&](const VectorXd& b) {
    const cc::FrailtyParameters moved{b.head(3), VectorXd::Constant(3, b(4)),
                                      VectorXd::Constant(3, b(3)), b(5)};
    return model.from_parameters(sample, moved).filtered_frailty().mean(11);
  };
  const auto fit = model.from_parameters(sample, test::grades_truth());
  VectorXd differences(6);
  for (cc::Index p = 0; p < 6; ++p) {
    const VectorXd step = 1e-4 * VectorXd::Unit(6, p);
    differences(p) =
        (last_frailty(fit.coefficients() + step) - last_frailty(fit.coefficients() - step)) / 2e-4;
  }
  // The response takes the filter's distribution for normal.
  CHECK_NEAR(state_behind(fit).response.to_coefficients, 0.02 * differences.norm(), differences);
}

TEST_CASE("parameter uncertainty widens a frailty's forecasts and paths alike") {
  const auto sample = test::simulated_grades(20, 500, 3);
  const auto known = cc::Frailty<>{.draws = 0}.fit(sample);
  const auto fit = cc::Frailty<>{.draws = 0, .parameter_uncertainty = true}.fit(sample);
  const cc::Scenario<> stress{.drivers = Eigen::Vector2d(1, 4)};
  const auto forecast = fit.forecast(stress);
  CHECK((forecast.quantile(0.95) - known.forecast(stress).quantile(0.95)).minCoeff() > 0);
  CHECK((forecast.quantile(0.05) - known.forecast(stress).quantile(0.05)).maxCoeff() < 0);
  const auto paths = fit.simulate(stress, {.paths = 8000});
  for (const double level : {0.05, 0.5, 0.95}) {
    const double below =
        (paths.draws(2, 2).array() < forecast.quantile(level)(1, 2)).cast<double>().mean();
    CHECK_NEAR(below, 3.5 * std::sqrt(level * (1 - level) / 8000), level);
  }
  const auto given =
      cc::Frailty<>{.parameter_uncertainty = true}.from_parameters(sample, fit.parameters());
  CHECK(given.forecast(1).warnings().size() == 1);
}

TEST_CASE("on 30 simulated rows the frailty's 90% band covers 86% to 94%") {
  constexpr int samples = 60;
  double covered = 0;
  for (std::uint64_t seed = 0; seed < samples; ++seed) {
    const auto sample = test::simulated_grades(30, 500, 100 + seed);
    const cc::Frailty<> model{.draws = 0, .parameter_uncertainty = true};
    covered += test::true_coverage(model.fit(sample), sample, seed) / samples;
  }
  CHECK_NEAR(covered, 0.04, 0.9);
}
