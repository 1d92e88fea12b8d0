#include "panels.hpp"

#include <cmath>

using Eigen::MatrixXd;
using Eigen::VectorXd;

TEST_CASE("a missing cell and a cell with no obligors carry no information") {
  const auto sample = test::simulated_grades(40, 200, 1);
  MatrixXd rates = sample.targets();
  MatrixXd obligors = sample.exposure();
  rates(3, 1) = cc::missing<>;
  rates.row(20).setConstant(cc::missing<>);
  const auto with_gaps = cc::Frailty<>{}.fit(sample.with_targets(rates));
  obligors(3, 1) = 0;
  obligors.row(20).setZero();
  const auto with_empties = cc::Frailty<>{}.fit(sample.with_exposure(obligors));
  CHECK(with_gaps.converged());
  CHECK(with_gaps.summary().observations == 116);
  CHECK(with_gaps.effective_sample_size() > 500);
  CHECK_NEAR(with_gaps.coefficients(), 0, with_empties.coefficients());
  CHECK(with_gaps.fitted().allFinite());
  const auto filtered = with_gaps.filtered_frailty();
  CHECK_NEAR(filtered.mean(20), 1e-7, with_gaps.persistence() * filtered.mean(19));
}

TEST_CASE("a grade that never defaults is left out, with PD 0 and a flag") {
  const auto sample = test::simulated_grades(40, 200, 2);
  MatrixXd rates = sample.targets();
  rates.col(0).setZero();
  const auto fit = cc::Frailty<>{}.fit(sample.with_targets(rates));
  const auto without = cc::Frailty<>{}.fit(cc::Sample<>(rates.rightCols(2), sample.drivers())
                                               .with_exposure(sample.exposure().rightCols(2)));
  CHECK(fit.converged());
  CHECK(fit.left_out() == std::vector<cc::Index>{0});
  CHECK(test::warns(fit.summary(), "[BB] has no defaults"));
  CHECK_NEAR(fit.coefficients(), 1e-6, without.coefficients());
  CHECK(fit.fitted().col(0).isZero(0));
  const auto forecast = fit.forecast(cc::Scenario<>{.exposure = MatrixXd::Constant(2, 3, 50)});
  CHECK(forecast.quantile(0.999).col(0).isZero(0));
  CHECK(!forecast.warnings().empty());

  rates.col(0).setOnes();
  CHECK(cc::Frailty<>{}.fit(sample.with_targets(rates)).forecast(1).point()(0) == 1);
  CHECK_REFUSED("nothing can be estimated", cc::Frailty<>{}.fit(sample.with_targets(0 * rates)));
}

TEST_CASE("a baseline class that never defaults hands the baseline on") {
  const auto grades = test::simulated_grades(40, 200, 2);
  MatrixXd rates(40, 6);
  rates << grades.targets(), test::simulated_grades(40, 200, 3).targets();
  rates.col(0).setZero();
  rates.col(3).setZero();
  const auto sample = cc::Sample<>(rates)
                          .with_exposure(MatrixXd::Constant(40, 6, 200))
                          .with_labels({{"rating", {"A", "B", "C", "A", "B", "C"}},
                                        {"region", {"N", "N", "N", "S", "S", "S"}},
                                        {"office", {"1", "1", "1", "2", "2", "2"}}});
  const auto fit = cc::Frailty<>{.draws = 0}.fit(sample);
  CHECK(fit.left_out() == std::vector<cc::Index>{0, 3});
  CHECK(fit.summary().coefficients[1].name == "intercept[rating=C]");
  CHECK(test::warns(fit.summary(), "[office=2] is implied"));
  CHECK_REFUSED("no label 'sector'; it has rating, region, office",
                cc::Frailty<>{.loadings = cc::CellEffects::by({"sector"})}.fit(sample));
  CHECK_REFUSED("no cell has rating=D",
                cc::Frailty<>{.loadings = cc::CellEffects::by({"rating=D"})}.fit(sample));
}

TEST_CASE("a million obligors a cell, or a billion, are fitted") {
  const auto sample = test::simulated_grades(60, GENERATE(1e6, 1e9), 4);
  const auto likelihood = GENERATE(cc::Likelihood::ordinary, cc::Likelihood::diffuse);
  const auto fit = cc::Frailty<>{.likelihood = likelihood, .draws = 200}.fit(sample);
  INFO(fit.summary());
  CHECK(fit.converged());
  CHECK(fit.effective_sample_size() > 190);
  // The signal is as good as observed, so this is a regression with AR(1) errors, whose variance
  // is estimated by the mean square of the whitened residuals. Diffuse, it loses two degrees.
  const VectorXd estimate = fit.coefficients();
  const VectorXd signal = sample.targets().col(2).unaryExpr(&cc::Logit::signal);
  const VectorXd errors = (signal - (estimate(3) * sample.drivers())).array() - estimate(2);
  const double phi = fit.persistence();
  const double squares =
      (errors(0) * errors(0)) +
      ((errors.tail(59) - (phi * errors.head(59))).squaredNorm() / (1 - (phi * phi)));
  CHECK_NEAR(estimate(4), 1e-3,
             std::sqrt(squares / (likelihood == cc::Likelihood::diffuse ? 58 : 60)));
  CHECK_NEAR(estimate.segment(1, 2) - estimate.head(2), 0.005, {1.0, 1.5});
  CHECK(fit.standard_errors().maxCoeff() < 0.25);
  if (likelihood == cc::Likelihood::ordinary) {
    CHECK_NEAR(fit.log_likelihood(), 1e-3, fit.exact_log_likelihood());
  }
  const MatrixXd tail = fit.forecast(1).quantile(0.99);
  const auto realised = fit.forecast(cc::Scenario<>{.exposure = sample.exposure().topRows(1)});
  CHECK_NEAR(realised.quantile(0.99).cwiseQuotient(tail), 2e-3, VectorXd::Ones(3));
}

TEST_CASE("weights that degenerate are reported") {
  auto truth = test::grades_truth();
  truth.loadings *= 5;
  const auto fit = cc::Frailty<>{.draws = 200}.fit(test::simulated_grades(400, 3, 1, truth));
  CHECK(test::warns(fit.summary(), "degenerated"));
}

TEST_CASE("counts without frailty give a loading near zero") {
  auto truth = test::grades_truth();
  truth.loadings.setZero();
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const auto sample = test::simulated_grades(40, 200, seed, truth);
    const auto fit = cc::Frailty<>{.draws = 100}.fit(sample);
    const auto plain = cc::Frailty<>{.loadings = cc::CellEffects::none()}.fit(sample);
    INFO(fit.summary());
    CHECK(fit.converged());
    CHECK_NEAR(fit.parameters().loadings(0), 0.075, 0.075);
    CHECK(fit.log_likelihood() > plain.log_likelihood() - 1e-6);
    CHECK((fit.standard_errors().allFinite() || test::warns(fit.summary(), "persistence")));
  }
}

TEST_CASE("a weak frailty in a short series is found at whichever persistence suits it") {
  auto truth = test::grades_truth();
  truth.loadings.setConstant(0.05);
  const double least = GENERATE(0.0, -1.0);
  for (std::uint64_t seed = 0; seed < 15; ++seed) {
    const auto sample = test::simulated_grades(15, 2000, seed, truth).target(2);
    const auto fit = cc::Frailty<>{.least_persistence = least, .draws = 20}.fit(sample);
    CHECK(fit.converged());
    cc::FrailtyParameters other = fit.parameters();
    double best = fit.exact_log_likelihood();
    for (const double persistence : {0.9 * least, 0.0, 0.9}) {
      for (const double loading : {0.02, 0.05}) {
        other.persistence = persistence;
        other.loadings(0) = loading;
        best = std::fmax(best, cc::exact_log_likelihood(sample, other));
      }
    }
    CHECK_NEAR(fit.exact_log_likelihood(), 0.01, best);
  }
}

TEST_CASE("a frailty that alternates needs the bound on its persistence lifted") {
  auto truth = test::grades_truth();
  truth.persistence = -0.6;
  const auto sample = test::simulated_grades(100, 500, 1, truth);
  const auto held = cc::Frailty<>{}.fit(sample);
  CHECK(held.converged());
  CHECK(held.persistence() == 0);
  CHECK(test::warns(held.summary(), "least_persistence"));
  const auto free = cc::Frailty<>{.least_persistence = -1}.fit(sample);
  CHECK_NEAR(free.persistence(), 3 * free.standard_errors()(5), -0.6);
  CHECK_REFUSED("least_persistence", cc::Frailty<>{.least_persistence = 1}.fit(sample));
}

TEST_CASE("a driver that separates a grade's defaults makes the fit unsound") {
  const auto sample = test::simulated_grades(30, 200, 1);
  MatrixXd rates = sample.targets();
  cc::Index worst = 0;
  sample.drivers().col(0).maxCoeff(&worst);
  rates.col(0).setZero();
  rates(worst, 0) = 0.01;
  const auto fit =
      cc::Frailty<>{.sensitivities = cc::CellEffects::per_cell()}.fit(sample.with_targets(rates));
  CHECK(fit.status() == cc::Status::unsound);
  CHECK(test::warns(fit.summary(), "[BB]' has no finite estimate"));
}

TEST_CASE("a driver's units change nothing else") {
  const auto sample = test::simulated_grades(40, 200, 6);
  const cc::Frailty<> model{
      .sensitivities = cc::CellEffects::per_cell(),
      .likelihood = GENERATE(cc::Likelihood::ordinary, cc::Likelihood::diffuse),
      .draws = 40};
  const auto fit = model.fit(sample);
  for (const auto& [scale, shift] : {std::pair{1e12, 0.0}, {1e-9, 0.0}, {1.0, 1e6}}) {
    const auto other = model.fit(sample.with_drivers((scale * sample.drivers().array()) + shift));
    const double jacobian = model.likelihood == cc::Likelihood::diffuse ? 3 * std::log(scale) : 0;
    CHECK_NEAR(other.log_likelihood() + jacobian, 1e-6, fit.log_likelihood());
    CHECK_NEAR(scale * other.standard_errors().segment(3, 3), 1e-5,
               fit.standard_errors().segment(3, 3));
    CHECK_NEAR(other.forecast(2).point(), 1e-6, fit.forecast(2).point());
  }
}

TEST_CASE("sensitivities that the intercepts cannot absorb are estimated about zero") {
  const auto grades = test::simulated_grades(40, 200, 6);
  const auto sample = grades.with_drivers(grades.drivers().array() + 3);
  const cc::Frailty<> model{.intercepts = cc::CellEffects::common(),
                            .sensitivities = cc::CellEffects::per_cell()};
  const auto fit = model.fit(sample);
  CHECK_NEAR(model.log_likelihood(sample, fit.parameters()).value, 1e-7, fit.log_likelihood());
}

TEST_CASE("bad samples and options are refused by name") {
  const auto sample = test::simulated_grades(20, 100, 1);
  const cc::Frailty<> model;
  MatrixXd drivers = sample.drivers().replicate(1, 2);
  CHECK_REFUSED("column 'x2' is constant, or a combination",
                model.fit(sample.with_drivers(drivers)));
  drivers.col(1).setConstant(0.1);
  CHECK_REFUSED("column 'x2' is constant", model.fit(sample.with_drivers(drivers)));
  drivers(4, 1) = cc::missing<>;
  CHECK_REFUSED("row 4, column 'x2'", model.fit(sample.with_drivers(drivers)));
  CHECK_REFUSED("at least 5", model.fit(sample.rows(0, 3)));
  CHECK_REFUSED("no exposure", model.fit(sample.with_exposure({})));
  CHECK_REFUSED("between 0 and 1", model.fit(sample.with_targets(100 * sample.targets())));
  CHECK_REFUSED("draws", cc::Frailty<>{.draws = 1'000'000'000}.fit(sample));
  CHECK_REFUSED("draws", cc::Frailty<>{.draws = 1}.fit(sample));
  CHECK_REFUSED("intercepts", cc::Frailty<>{.intercepts = cc::CellEffects::none()}.fit(sample));
  CHECK_REFUSED("persistence", model.log_likelihood(test::sp_counts(), test::one_cell(-4, 1, 1)));
  CHECK_REFUSED("number of cells", cc::exact_log_likelihood(sample, test::one_cell(-4, 1, 0)));
  const auto fit = model.fit(sample);
  CHECK_REFUSED("horizon", fit.forecast(1'000'000'000));
  CHECK_REFUSED("paths", fit.simulate(1, {.paths = 1'000'000'000}));
  CHECK_REFUSED("need the scenario's exposure", fit.forecast_defaults({.horizon = 1}));
  CHECK_REFUSED("cannot impose", fit.forecast({.targets = MatrixXd::Zero(1, 3)}));
  CHECK(cc::Frailty<>{.max_iterations = 1}.fit(sample).status() == cc::Status::not_converged);
}
