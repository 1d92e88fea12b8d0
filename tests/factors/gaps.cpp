#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/transform_codes.hpp>
#include <creditcycle/factors.hpp>

#include "factors/panels.hpp"
#include "support/test.hpp"

namespace {

using cc::Index;
using cc::principal_components;
using Eigen::MatrixXd;
using Eigen::VectorXd;

double filling_error(const cc::PcaFit<>& fit, const MatrixXd& whole, Index gaps) {
  return (fit.completed() - whole).norm() / std::sqrt(static_cast<double>(gaps));
}

}  // namespace

TEST_CASE("A late series of an exact panel is filled exactly") {
  const bool standardize = GENERATE(true, false);
  MatrixXd lines(40, 3);
  const VectorXd time = VectorXd::LinSpaced(40, 0, 39);
  lines << time, (2 * time.array()) + 1, 10 - time.array();
  MatrixXd late = lines;
  late.col(1).head(20).setConstant(cc::missing<>);
  const auto fit = principal_components(late, {.standardize = standardize});
  CHECK(fit.converged());
  CHECK(fit.summary().warnings.empty());
  CHECK_NEAR(fit.completed(), 1e-3, lines);
  CHECK_NEAR(fit.r_squared(), 1e-6, {1, 1, 1});
  CHECK_NEAR(fit.scores(), 1e-5,
             principal_components(lines, {.standardize = standardize}).scores());

  MatrixXd three = test::factor_panel(60, 7, 3, 0);
  three += VectorXd::LinSpaced(60, 0, 5) * three.row(0);
  late = three;
  late.topLeftCorner(35, 2).setConstant(cc::missing<>);
  CHECK_NEAR(principal_components(late, {.components = 3, .standardize = standardize}).completed(),
             1e-3, three);
}

TEST_CASE("A yield that starts in 2000 is filled back to 1953, better with every component") {
  const MatrixXd yields = cc::read_csv(test::data_file("us_rates_monthly.csv"))
                              .matrix({"gs1", "gs3", "gs5", "gs10", "aaa"});
  MatrixXd late = yields;
  late.col(2).head(561).setConstant(cc::missing<>);
  double error = 0.5;
  for (const Index components : {1, 2, 3, 4}) {
    const auto fit = principal_components(late, {.components = components});
    INFO(components);
    CHECK(fit.converged());
    CHECK(fit.summary().warnings.empty());
    CHECK(filling_error(fit, yields, 561) < error);
    error = filling_error(fit, yields, 561);
  }
  CHECK(error < 0.15);
  CHECK(filling_error(principal_components(late, {.centring = cc::Centring::observed}), yields,
                      561) > 4);
}

// Anderson (1957): with one late series, the normal model's estimate is that of its regression.
TEST_CASE("With every component kept, the filling is the regression on the other series") {
  const MatrixXd whole = test::factor_panel(400, 3, 2, 0.3);
  MatrixXd late = whole;
  late.col(2).head(100).setConstant(cc::missing<>);
  MatrixXd design = whole;
  design.col(2).setOnes();
  const MatrixXd seen = design.bottomRows(300);
  const MatrixXd line = cc::detail::inverse_spd<double>(seen.transpose() * seen).value() *
                        MatrixXd(seen.transpose() * whole.bottomRightCorner(300, 1));
  const auto fit = principal_components(late, {.components = GENERATE(2, 3)});
  CHECK(fit.converged());
  // The prior on a late series' loadings weighs half a row in 300.
  CHECK_NEAR(fit.completed().topRightCorner(100, 1), 0.01, design.topRows(100) * line);
  CHECK_NEAR(fit.scores().colwise().norm() / std::sqrt(399), 1e-6,
             MatrixXd::Ones(1, fit.components()));
  CHECK_NEAR(fit.scores(fit.completed()), 1e-8, fit.scores());
}

TEST_CASE("Too many components do not make the filling run away") {
  const cc::Frame panel =
      cc::apply_transform_codes(cc::read_csv(test::data_file("us_macro_panel.csv")));
  const MatrixXd x = panel.matrix(panel.names()).bottomRows(panel.size() - 2);
  const auto fit = principal_components(x, {.components = 8});
  CHECK(fit.converged());
  const MatrixXd filled = fit.completed();
  for (Index j = 0; j < x.cols(); ++j) {
    const VectorXd seen = x.col(j).array().isNaN().select(0, x.col(j));
    CHECK(filled.col(j).cwiseAbs().maxCoeff() < 1.5 * seen.cwiseAbs().maxCoeff());
  }

  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    cc::Random random(seed);
    const MatrixXd whole = test::factor_panel(60, 8, 2, 0.5);
    MatrixXd late = whole;
    for (Index j = 0; j < 4; ++j) {
      late.col(j).head(random.below(45)).setConstant(cc::missing<>);
    }
    const auto ragged = principal_components(late, {.components = 3 + random.below(3)});
    INFO(seed);
    CHECK(ragged.converged());
    CHECK(filling_error(ragged, whole, late.array().isNaN().count()) < 1.1);
  }
}

TEST_CASE("A series with very few values is filled with a warning") {
  MatrixXd x = test::factor_panel(60, 6, 2, 0.3);
  const double largest = x.cwiseAbs().maxCoeff();
  x.col(0).head(57).setConstant(cc::missing<>);
  const auto fit = principal_components(x, {.components = 3});
  CHECK(test::warns(fit, "'x1' has only 3 observations"));
  CHECK(fit.completed().cwiseAbs().maxCoeff() < 2 * largest);
}
