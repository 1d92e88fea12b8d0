#include "panels.hpp"

#include <cmath>
#include <numbers>

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

cc::Sample<> bundled_panel() { return example::simulated_panel(test::data_file("")); }

/// One cell's likelihood on a fixed fine grid, written straight from the model.
template <cc::LinkFunction Link>
double plain_quadrature(const cc::Sample<>& sample, double intercept, double loading, double phi) {
  constexpr int size = 161;
  constexpr double spacing = 0.1;
  const double innovation = std::sqrt(1 - (phi * phi));
  const auto node = [](int i) { return (i * spacing) - 8; };
  MatrixXd transition(size, size);
  VectorXd mass(size);
  for (int i = 0; i < size; ++i) {
    mass(i) = spacing * cc::normal_pdf(node(i));
    for (int k = 0; k < size; ++k) {
      transition(i, k) =
          spacing * cc::normal_pdf((node(i) - (phi * node(k))) / innovation) / innovation;
    }
  }
  double total = 0;
  for (cc::Index t = 0; t < sample.size(); ++t) {
    const double obligors = sample.exposure()(t, 0);
    for (int i = 0; i < size; ++i) {
      mass(i) *= cc::detail::binomial_pmf(std::round(sample.targets()(t, 0) * obligors), obligors,
                                          Link::probability(intercept + (loading * node(i))));
    }
    total += std::log(mass.sum());
    mass = (transition * mass / mass.sum()).eval();
  }
  return total;
}

/// The parameters of `test::simulated_grades` from the coefficients of the default model.
cc::FrailtyParameters grade_parameters(const VectorXd& coefficients) {
  return {.intercepts = coefficients.head(3),
          .loadings = VectorXd::Constant(3, coefficients(4)),
          .sensitivities = VectorXd::Constant(3, coefficients(3)),
          .persistence = coefficients(5)};
}

}  // namespace

TEST_CASE("the S&P counts give the likelihoods and estimates of an independent grid filter") {
  const auto sample = test::sp_counts();
  const auto given = test::one_cell(-4.4, 0.6, 0.5);
  CHECK_NEAR(cc::exact_log_likelihood(sample, given), 1e-6, -185.7958103);
  CHECK_NEAR(cc::Frailty<>{}.log_likelihood(sample, given).value, 0.02, -185.7958103);
  const cc::Frailty<> diffuse{.likelihood = cc::Likelihood::diffuse};
  CHECK_NEAR(diffuse.log_likelihood(sample, given).value, 0.03, -186.688565);

  const auto fit = cc::Frailty<>{}.fit(sample);
  CHECK(fit.converged());
  CHECK(fit.summary().warnings.empty());
  CHECK_NEAR(fit.log_likelihood(), 0.02, -185.7158898);
  CHECK_NEAR(fit.exact_log_likelihood(), 1e-4, -185.7158898);
  CHECK_NEAR(fit.coefficients(), 0.01, {-4.395879621, 0.6343851748, 0.5518104029});
  CHECK_NEAR(fit.frailty().mean(39), 0.02, 1.277157231);
  CHECK_NEAR(fit.filtered_frailty().mean(39), 0.005, 1.277157231);
  CHECK_NEAR(fit.frailty().standard_deviation(39), 0.003,
             fit.filtered_frailty().standard_deviation(39));
  CHECK_NEAR(fit.forecast(1).point()(0), 0.0003, 0.02156288113);
}

TEST_CASE("the simulated panel gives the values of a grid filter, glm and glmmTMB") {
  const auto panel = bundled_panel();
  const auto truth = example::model_3_parameters(panel);
  CHECK_NEAR(cc::exact_log_likelihood(panel, truth), 1e-5, -3072.769893);
  CHECK_NEAR(example::model_3().log_likelihood(panel, truth).value, 0.05, -3072.769893);

  const auto by_rating = cc::CellEffects::by({"rating"});
  const cc::Frailty<> model_1{.loadings = cc::CellEffects::none(), .sensitivities = by_rating};
  CHECK_NEAR(model_1.fit(panel).log_likelihood(), 1e-5, -3089.971313);

  const auto laplace = cc::Frailty<>{.sensitivities = by_rating, .draws = 0}.fit(panel);
  CHECK_NEAR(laplace.log_likelihood(), 0.001, -3064.536028);
  CHECK_NEAR(laplace.coefficients().tail(2), 0.002, {0.3116230291, 0.7125611347});
  CHECK(laplace.effective_sample_size() == 0);
}

TEST_CASE("model 3 names its 32 parameters, and finds the frailty that was simulated") {
  const auto fit = example::model_3().fit(bundled_panel());
  const auto rows = fit.summary().coefficients;
  REQUIRE(rows.size() == 32);
  CHECK(rows[1].name == "intercept[industry=financial]");
  CHECK(rows[13].name == "f1[rating=CCC]");
  CHECK(rows[21].name == "loading");
  CHECK(rows[28].name == "loading[rating=CCC]");
  CHECK(fit.converged());
  CHECK(fit.standard_errors().minCoeff() > 0);
  CHECK(fit.effective_sample_size() > 500);
  CHECK_NEAR(fit.log_likelihood(), 4 * fit.monte_carlo_error(), fit.exact_log_likelihood());

  const VectorXd truth =
      cc::read_csv(test::data_file("simulated_panel_factors.csv"))["true_frailty"];
  const auto band = fit.frailty();
  CHECK((truth.array() > band.lower.array() && truth.array() < band.upper.array()).count() >= 85);
  const auto signal = fit.signal();
  CHECK_NEAR(signal.frailty.col(5), 1e-12, band.mean * fit.parameters().loadings(5));
  CHECK_NEAR(
      fit.fitted()(7, 5), 1e-12,
      cc::Logit::probability(signal.intercept(7, 5) + signal.macro(7, 5) + signal.frailty(7, 5)));
}

TEMPLATE_TEST_CASE(
    "the estimate maximises the simulated likelihood, whose curvature gives the errors", "",
    cc::Logit, cc::Probit) {
  auto truth = test::grades_truth();
  truth.intercepts *= std::sqrt(TestType::variance / cc::Logit::variance);
  const auto sample = test::simulated_grades<TestType>(30, 25, 3, truth);
  const cc::Frailty<TestType> model{
      .least_persistence = -1, .draws = GENERATE(0, 20), .tolerance = 1e-14};
  const auto fit = model.fit(sample);
  const auto value = [&](const VectorXd& x) {
    return model.log_likelihood(sample, grade_parameters(x)).value;
  };
  const VectorXd estimate = fit.coefficients();
  CHECK_NEAR(value(estimate), 1e-7, fit.log_likelihood());
  CHECK(cc::detail::numerical_gradient<double>(value, estimate, 1e-4).norm() < 1e-4);
  const MatrixXd hessian = cc::detail::second_differences<double>(value, estimate, 2e-3);
  CHECK_NEAR(-hessian * fit.covariance(), 0.005, MatrixXd::Identity(6, 6));
}

TEST_CASE("52 binary points with two early ones agree with quadrature") {
  VectorXd defaults = VectorXd::Zero(52);
  defaults.head(2).setOnes();
  const auto sample = cc::Sample<>::from_counts(defaults, VectorXd::Ones(52));
  const auto given = test::one_cell(-4, 2, 0.9);
  const double exact = plain_quadrature<cc::Logit>(sample, -4, 2, 0.9);
  CHECK_NEAR(cc::exact_log_likelihood(sample, given), 1e-7, exact);
  const auto simulated = cc::Frailty<>{.draws = 10000}.log_likelihood(sample, given);
  CHECK_NEAR(simulated.value, 4 * simulated.monte_carlo_error, exact);
  CHECK_NEAR(cc::exact_log_likelihood<cc::Probit>(sample, test::one_cell(-2, 1, -0.5)), 1e-7,
             plain_quadrature<cc::Probit>(sample, -2, 1, -0.5));

  const auto fit = cc::Frailty<>{}.fit(sample);
  CHECK(fit.log_likelihood() < 0);
  CHECK(fit.exact_log_likelihood() > exact);
  CHECK(!fit.summary().warnings.empty());
}

TEST_CASE("the weighted draws end in the exact filter, and begin in that of the reversed counts") {
  const auto sample = test::simulated_grades(30, 10, 7).with_drivers({});
  const auto fit = cc::Frailty<>{}.fit(sample);
  const MatrixXd defaults = sample.targets().cwiseProduct(sample.exposure()).array().round();
  const auto draws =
      cc::sample_frailty(defaults, sample.exposure(), fit.parameters(), {}, {.draws = 20000});
  const VectorXd mean = draws.paths.transpose() * draws.weights;
  CHECK_NEAR(draws.weights.sum(), 1e-12, 1.0);
  CHECK_NEAR(draws.paths.row(0) + draws.paths.row(1), 1e-12, 2 * draws.mode);
  CHECK_NEAR(draws.likelihood.value, 4 * draws.likelihood.monte_carlo_error,
             fit.exact_log_likelihood());
  CHECK_NEAR(mean(29), 0.01, fit.filtered_frailty().mean(29));
  CHECK_NEAR(mean, 0.04, fit.frailty().mean);

  // A stationary AR(1) is the same backwards, and 100 empty periods make it forget the sample.
  const auto backwards =
      fit.update(cc::Sample<>::from_counts(MatrixXd::Zero(100, 3), MatrixXd::Zero(100, 3)))
          .update(sample.with_targets(sample.targets().colwise().reverse()))
          .filtered_frailty();
  CHECK_NEAR(mean(0), 0.01, backwards.mean(159));
  CHECK_NEAR(fit.frailty().standard_deviation(0), 0.02, backwards.standard_deviation(159));
}

TEST_CASE("the common random numbers are the normals of each pair's stream") {
  const cc::detail::frailty::Normals<double> normals(38, 7, 5);
  MatrixXd expected = MatrixXd::Zero(normals.rows(), 7);
  for (int pair = 0; pair < 19; ++pair) {
    cc::Random random(cc::detail::derive_seed(5, 0), pair);
    for (double& value : expected.row(pair)) {
      value = random.normal();
    }
  }
  CHECK_NEAR(MatrixXd(normals.values), 1e-13, expected);
}

TEST_CASE("the Monte Carlo error is the spread over seeds") {
  const auto sample = test::sp_counts();
  const auto given = test::one_cell(-4.4, 0.6, 0.5);
  const double exact = cc::exact_log_likelihood(sample, given);
  VectorXd errors(100);
  VectorXd reported(100);
  for (cc::Index seed = 0; seed < 100; ++seed) {
    const cc::Frailty<> model{.draws = 200, .seed = static_cast<std::uint64_t>(seed)};
    const auto likelihood = model.log_likelihood(sample, given);
    errors(seed) = likelihood.value - exact;
    reported(seed) = likelihood.monte_carlo_error;
  }
  CHECK_NEAR(errors.norm() / reported.norm(), 0.25, 1.0);
  CHECK(std::abs(errors.mean()) < 3 * reported.norm() / 100);
}

TEST_CASE("the diffuse likelihood integrates the ordinary one over the intercept") {
  const auto sample = test::sp_counts();
  double integral = 0;
  for (int i = -15; i <= 15; ++i) {
    const auto given = test::one_cell(-2.25 + (0.03 * i), 0.25, 0.5);
    integral += 0.03 * std::exp(cc::exact_log_likelihood<cc::Probit>(sample, given));
  }
  const cc::Frailty<cc::Probit> model{.likelihood = cc::Likelihood::diffuse};
  const auto found = model.log_likelihood(sample, test::one_cell(0, 0.25, 0.5));
  CHECK_NEAR(found.value, 4 * found.monte_carlo_error, std::log(integral));
}

TEST_CASE("the products of odds give the diffuse likelihood of the plain sum") {
  struct PlainLogit : cc::Logit {};
  const auto panel = bundled_panel().rows(0, 60);
  auto truth = example::model_3_parameters(panel);
  // The loadings are sums over labels, all different, or all the same.
  const int kind = GENERATE(0, 1, 2);
  if (kind > 0) {
    truth.loadings = VectorXd::LinSpaced(112, 0.5, kind == 1 ? -0.2 : 0.5);
  }
  const auto effects = kind == 2 ? cc::CellEffects::common() : cc::CellEffects::by({"rating"});
  constexpr auto diffuse = cc::Likelihood::diffuse;
  const cc::Frailty<> fast{.sensitivities = effects, .likelihood = diffuse, .draws = 38};
  const cc::Frailty<PlainLogit> plain{.sensitivities = effects, .likelihood = diffuse, .draws = 38};
  CHECK_NEAR(fast.log_likelihood(panel, truth).value, 1e-8,
             plain.log_likelihood(panel, truth).value);
}

TEST_CASE("the products of odds stay right where they would leave the range of a double") {
  struct PlainLogit : cc::Logit {};
  // Tiny odds in long runs, odds far above 1, and draws that move every signal by several units.
  const auto [intercept, obligors, loading] =
      GENERATE(table<double, double, double>({{-11, 1e5, 0.5}, {4, 200, 0.5}, {-5, 1, 6}}));
  auto truth = test::grades_truth();
  truth.intercepts.setConstant(intercept);
  const auto sample = test::simulated_grades(150, obligors, 2, truth);
  truth.loadings.setConstant(loading);
  truth.persistence = 0.99;
  constexpr auto diffuse = cc::Likelihood::diffuse;
  const auto common = cc::CellEffects::common();
  const cc::Frailty<> fast{.intercepts = common, .likelihood = diffuse, .draws = 100};
  const cc::Frailty<PlainLogit> plain{.intercepts = common, .likelihood = diffuse, .draws = 100};
  CHECK_NEAR(fast.log_likelihood(sample, truth).value, 1e-7,
             plain.log_likelihood(sample, truth).value);
}

TEST_CASE("the diffuse estimate is a maximum, near the ordinary one") {
  const auto sample = test::simulated_grades(120, 300, 5);
  const cc::Frailty<> model{.likelihood = cc::Likelihood::diffuse, .draws = 200};
  const auto fit = model.fit(sample);
  const auto ordinary = cc::Frailty<>{}.fit(sample);
  CHECK(fit.converged());
  CHECK_NEAR(fit.coefficients(), 0.03, ordinary.coefficients());
  CHECK_NEAR(fit.standard_errors().cwiseQuotient(ordinary.standard_errors()), 0.15,
             VectorXd::Ones(6));
  const auto value = [&](const VectorXd& x) {
    return model.log_likelihood(sample, grade_parameters(x)).value;
  };
  CHECK(cc::detail::numerical_gradient<double>(value, fit.coefficients(), 1e-4).norm() < 0.01);
}

TEST_CASE(
    "over many simulated panels the estimates centre on the truth and the intervals cover it") {
  constexpr int panels = 200;
  const VectorXd truth{{-4.5, -3.5, -2, 0.3, 0.5, 0.6}};
  VectorXd bias = VectorXd::Zero(6);
  VectorXd covered = VectorXd::Zero(6);
  for (int seed = 0; seed < panels; ++seed) {
    const auto fit = cc::Frailty<>{.draws = 50}.fit(test::simulated_grades(300, 200, seed));
    const VectorXd scores = (fit.coefficients() - truth).cwiseQuotient(fit.standard_errors());
    bias += scores / panels;
    covered += (scores.array().abs() < 1.96).cast<double>().matrix() / panels;
  }
  INFO("bias in standard errors " << bias.transpose() << ", coverage " << covered.transpose());
  // Three Monte Carlo errors: 3 / sqrt(200) and 3 sqrt(0.95 x 0.05 / 200). The loading and the
  // persistence also have an autoregression's bias of order 1 / T, here about 0.15 errors.
  CHECK(bias.head(4).cwiseAbs().maxCoeff() < 0.21);
  CHECK(bias.tail(2).cwiseAbs().maxCoeff() < 0.21 + 0.15);
  CHECK_NEAR(covered, 0.046, VectorXd::Constant(6, 0.95));
}

TEST_CASE("the S&P counts by rating are fitted") {
  if (const auto file = test::outside_file("sp_default_counts_1981_2000.csv")) {
    const auto fit = cc::Frailty<>{}.fit(cc::read_counts(*file));
    CHECK(fit.converged());
    CHECK(std::ranges::is_sorted(fit.parameters().intercepts));
    CHECK_NEAR(fit.log_likelihood(), 4 * fit.monte_carlo_error(), fit.exact_log_likelihood());
  }
}
