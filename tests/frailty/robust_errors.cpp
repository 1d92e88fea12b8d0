#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/linear/binomial_glm.hpp>

#include "panels.hpp"

#include <cmath>

using Eigen::MatrixXd;
using Eigen::VectorXd;

TEST_CASE("without a frailty, one cell has the robust errors of the binomial regression") {
  const auto errors = GENERATE(cc::StandardErrors::robust, cc::StandardErrors::newey_west);
  const auto whole = test::simulated_grades(40, 300, 2).target(2);
  MatrixXd rates = whole.targets();
  rates(7) = cc::missing<>;
  const auto sample = whole.with_targets(rates);
  const auto fit = cc::Frailty<>{.loadings = cc::CellEffects::none(), .errors = errors}.fit(sample);
  const auto regression =
      cc::binomial_glm(300 * rates, sample.exposure(), sample.drivers(), {.errors = errors});
  CHECK_NEAR(fit.coefficient_covariance(), 1e-8, regression.covariance);
}

TEST_CASE("a frailty's robust errors are the sandwich of the likelihood's increments") {
  constexpr int periods = 16;
  const auto sample = test::simulated_grades(periods, 2000, 3);
  const cc::Frailty<> classical{.least_persistence = -1, .draws = 0};
  const auto fit = classical.fit(sample);
  const auto likelihood_of_first = [&](int rows, const VectorXd& x) {
    const cc::FrailtyParameters parameters{x.head(3), VectorXd::Constant(3, x(4)),
                                           VectorXd::Constant(3, x(3)), x(5)};
    return rows == 0 ? 0 : cc::exact_log_likelihood(sample.rows(0, rows), parameters);
  };
  MatrixXd sums(periods + 1, 6);
  for (int k = 0; k < 6; ++k) {
    const VectorXd step = 1e-5 * VectorXd::Unit(6, k);
    for (int t = 0; t <= periods; ++t) {
      sums(t, k) = (likelihood_of_first(t, fit.coefficients() + step) -
                    likelihood_of_first(t, fit.coefficients() - step)) /
                   2e-5;
    }
  }
  MatrixXd scores = sums.bottomRows(periods) - sums.topRows(periods);
  scores.rowwise() -= sums.row(periods) / periods;
  const MatrixXd influence = scores * fit.covariance();
  const MatrixXd white = influence.transpose() * influence;
  const MatrixXd lagged =
      influence.topRows(periods - 1).transpose() * influence.bottomRows(periods - 1);

  cc::Frailty<> model = classical;
  model.errors = cc::StandardErrors::robust;
  const auto robust = model.fit(sample);
  CHECK_NEAR(robust.coefficients(), 0, fit.coefficients());
  CHECK_NEAR(robust.covariance(), 1e-6, white * periods / (periods - 4));
  CHECK(robust.summary().coefficients[3].standard_error == robust.standard_errors()(3));
  model.errors = cc::StandardErrors::newey_west;
  model.bandwidth = 1;
  CHECK_NEAR(model.fit(sample).covariance(), 1e-6, white + ((lagged + lagged.transpose()) / 2));

  model.bandwidth = periods;
  CHECK_REFUSED("bandwidth", model.fit(sample));
  model.bandwidth = 1;
  MatrixXd few = sample.targets();
  few.topRows(periods - 4).setConstant(cc::missing<>);
  CHECK_REFUSED("robust errors need more periods", model.fit(sample.with_targets(few)));
}

TEST_CASE(
    "robust intervals cover a sensitivity when the model leaves out the cells' common shock") {
  constexpr int panels = 100;
  auto truth = test::grades_truth();
  truth.persistence = 0;
  truth.loadings.setConstant(0.3);
  const auto covers = [&](cc::StandardErrors errors, int seed) {
    const auto fit = cc::Frailty<>{.loadings = cc::CellEffects::none(), .errors = errors}.fit(
        test::simulated_grades(60, 1000, seed, truth));
    return std::abs(fit.coefficients()(3) - 0.3) < 1.96 * fit.standard_errors()(3) ? 1 : 0;
  };
  int classical = 0;
  int robust = 0;
  for (int seed = 0; seed < panels; ++seed) {
    classical += covers(cc::StandardErrors::classical, seed);
    robust += covers(cc::StandardErrors::robust, seed);
  }
  CHECK(classical < 65);
  CHECK(robust >= 88);  // three Monte Carlo errors below 95
}

TEST_CASE("robust errors are stored, reach the joint model, and change no forecast") {
  const auto sample = test::simulated_grades(30, 300, 5);
  cc::Frailty<> model{.draws = 0, .parameter_uncertainty = true};
  const auto classical = model.fit(sample);
  const auto joint =
      cc::JointFrailty<cc::Var>{
          .counts = model, .errors = cc::StandardErrors::newey_west, .bandwidth = 2}
          .fit(sample);
  model.errors = cc::StandardErrors::newey_west;
  model.bandwidth = 2;
  const auto fit = model.fit(sample);
  CHECK((fit.standard_errors() - classical.standard_errors()).norm() > 0.01);
  CHECK_NEAR(joint.standard_errors(), 0, fit.standard_errors());
  const cc::Record dynamics = joint.dynamics().to_record();
  CHECK(cc::RecordView(dynamics)["options"]["errors"].text() == "Newey-West");

  const cc::Record record = fit.to_record();
  const auto loaded = cc::FrailtyFit<>::from_record(record);
  CHECK(loaded.to_record() == record);
  CHECK(cc::RecordView(record)["options"]["bandwidth"].integer(0) == 2);
  CHECK_NEAR(loaded.standard_errors(), 0, fit.standard_errors());
  CHECK_NEAR(loaded.forecast(1).quantile(0.9), 0, classical.forecast(1).quantile(0.9));
  const cc::Record given = model.from_parameters(sample, fit.parameters()).to_record();
  CHECK(cc::FrailtyFit<>::from_record(given).to_record() == given);
}
