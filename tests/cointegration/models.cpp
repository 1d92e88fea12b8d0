// The estimates of Var and Vecm, their diagnostics, and the tables of Neves (2024).
#include <creditcycle/cointegration.hpp>
#include <creditcycle/credit/variable_scalar.hpp>

#include "systems.hpp"

#include <cmath>
#include <limits>

using namespace systems;

TEST_CASE("The VAR agrees with statsmodels") {
  const auto fit = cc::Var{.lags = 2}.fit(denmark());
  CHECK_NEAR(fit.log_likelihood(), 1e-6, 653.3992967);
  CHECK_NEAR(fit.standard_errors().col(0).head(3), 1e-9,
             {0.6749540712, 0.1741587703, 0.1984428618});
  CHECK_NEAR(fit.forecast(4).point().row(3), 1e-7,
             {12.02347878, 6.066224144, 0.1216046001, 0.07565664324});
  CHECK_NEAR(fit.forecast(4).quantile(0.975).row(3), 1e-8,
             {12.145304929, 6.1541350527, 0.1669470229, 0.0988677468});
  const auto impulses = cc::impulse_responses(fit, {.horizon = 4, .orthogonal = true});
  MatrixXd of_money(4, 1);
  for (cc::Index j = 0; j < 4; ++j) {
    of_money(j) = impulses.response[j](4, 0);
  }
  CHECK_NEAR(of_money, 1e-8, {0.02127594755, -0.01114530709, -0.03195708222, 0.008569164857});
  CHECK_NEAR(cc::variance_decomposition(fit, 4).row(0), 1e-7,
             {0.6079692243, 0.02642946931, 0.357318332, 0.008282974432});
  CHECK_NEAR(cc::normality_tests(fit).jarque_bera.statistic, 1e-7, 24.6732747978);
  CHECK_NEAR(cc::granger_causality(fit, {.causes = {2, 3}}).f.statistic, 1e-8, 6.1157534626);
  const auto all = cc::granger_causality(fit, {.effect = 0});
  CHECK_NEAR(all.f.statistic, 1e-8, 4.8409871667);
  CHECK_NEAR(all.wald.statistic, 1e-7, 4.8409871667 * 6 * 53 / 44);
  CHECK_NEAR(fit.fitted() + fit.residuals(), 1e-14, denmark().targets().bottomRows(53));
}

TEST_CASE("The VECM agrees with statsmodels and gretl") {
  const auto fit = cc::Vecm{.lags = 2}.fit(denmark());
  REQUIRE(fit.rank() == 1);
  CHECK_NEAR(fit.log_likelihood(), 1e-6, 644.7542107);
  CHECK_NEAR(fit.beta(), 1e-6, {1, -0.9756548953, 5.408587668, -4.162443413});
  CHECK_NEAR(fit.alpha(), 1e-6, {-0.2814694776, 0.0374694326, -0.003902151373, 0.01996040352});
  CHECK_NEAR(fit.forecast(4).point().row(3), 1e-6,
             {12.03969809, 6.059564922, 0.1093444911, 0.07186798738});
  CHECK_NEAR(fit.forecast(4).quantile(0.975).row(3), 1e-6,
             {12.15539585, 6.16060982, 0.1545517024, 0.1005603371});
  CHECK_NEAR(fit.beta_standard_errors(), 1e-7, {0, 0.1443750328, 0.551447555, 1.136191752});
  CHECK_NEAR(cc::weak_exogeneity_test(fit, 1).statistic, 1e-7, 0.3164820008);
  const auto both = cc::restriction_test(fit, {.beta = MatrixXd{{1, 1, 0, 0}, {0, 0, 1, 1}},
                                               .alpha = MatrixXd{{0, 0, 1, 0}, {0, 0, 0, 1}}});
  CHECK_NEAR(both.statistic, 1e-6, 5.072690474);
  CHECK_NEAR(both.p_value, 1e-7, 0.2799199912);
  CHECK_REFUSED("no restriction", cc::restriction_test(fit, {}));
  CHECK_REFUSED("independent", cc::restriction_test(fit, {.beta = MatrixXd::Identity(4, 4)}));
}

TEST_CASE("Restricted terms, seasons, drivers and two relations agree with gretl") {
  const auto seasonal =
      cc::Vecm{.rank = 1, .deterministic = Case::restricted_constant, .seasons = 4}.fit(denmark());
  CHECK_NEAR(seasonal.beta(), 1e-7, {1, -1.032948826, 5.206918662, -4.21587939, -6.0599317});
  const auto unit = cc::restriction_test(seasonal, {.beta = MatrixXd{{1, 1, 0, 0, 0}}});
  CHECK_NEAR(unit.statistic, 1e-8, 0.0431709273);
  CHECK_NEAR(unit.p_value, 1e-8, 0.835403758);

  const auto two = cc::Vecm{.rank = 2, .deterministic = Case::restricted_constant}.fit(denmark());
  CHECK_NEAR(two.beta().col(1), 1e-6, {0, 1, 14.10259836, -32.31054543, -5.280023128});
  CHECK_NEAR(two.beta_standard_errors().col(1), 1e-6, {0, 0, 4.328956704, 9.594966179, 0.51616984});

  const cc::Sample<> driven(denmark().targets().leftCols(3), denmark().targets().col(3));
  const auto fit =
      cc::Vecm{.lags = 3, .rank = 1, .deterministic = Case::restricted_trend, .seasons = 4}.fit(
          driven);
  CHECK_NEAR(fit.log_likelihood(), 1e-6, 460.9528837);
  CHECK_NEAR(fit.beta(), 1e-7, {1, 0.09769520291, 4.282505792, -0.00413227639});
}

TEST_CASE("Alpha's standard errors are those of the regression on the relation") {
  const auto fit = cc::Vecm{.lags = 1, .rank = 1, .deterministic = Case::none}.fit(denmark());
  const MatrixXd relation = denmark().targets().topRows(54).lazyProduct(fit.beta());
  CHECK_NEAR(fit.alpha_standard_errors(), 1e-10,
             fit.residuals().colwise().norm() / (std::sqrt(53.0) * relation.norm()));
}

TEST_CASE("Full rank is the VAR in levels, and rank 0 the VAR in changes") {
  const auto levels = cc::Var{.lags = 3}.fit(denmark());
  const auto full = cc::Vecm{.lags = 3, .rank = 4}.fit(denmark());
  CHECK_NEAR(full.log_likelihood(), 1e-8, levels.log_likelihood());
  for (const cc::Index lag : {1, 2, 3}) {
    CHECK_NEAR(full.lag_matrix(lag), 1e-9, levels.lag_matrix(lag));
  }
  CHECK(full.summary().parameters == levels.summary().parameters);

  const auto y = denmark().targets();
  const auto changes = cc::Var{.lags = 2}.fit(cc::Sample<>(y.bottomRows(54) - y.topRows(54)));
  const auto none = cc::Vecm{.lags = 3, .rank = 0}.fit(denmark());
  CHECK_NEAR(none.gamma(2), 1e-10, changes.lag_matrix(2));
  CHECK_NEAR(none.standard_errors(), 1e-10, changes.standard_errors());
  CHECK_NEAR(none.forecast(1).point(), 1e-12, y.row(54) + changes.forecast(1).point());
  CHECK_NEAR(none.summary().statistics[0].value, 1e-9, 1);
  CHECK_REFUSED("rank is 0", cc::weak_exogeneity_test(none, 0));

  const cc::Sample<> noise(test::noise(200, 2, 1));
  CHECK(cc::Vecm{.lags = 1}.fit(noise).rank() == 2);
  const auto bare = cc::Vecm{.lags = 1, .rank = 0, .deterministic = Case::none}.fit(noise);
  CHECK_NEAR(bare.forecast(2).point().row(1), 0, noise.targets().row(199));
}

TEST_CASE("An omitted lag is left out of the regression") {
  const auto y = denmark().targets();
  const auto fit = cc::Var{.lags = 2, .omitted_lags = {1}}.fit(denmark());
  const auto plain = cc::Var{.lags = 0}.fit(cc::Sample<>(y.bottomRows(53), y.topRows(53)));
  CHECK_NEAR(fit.coefficients(), 1e-10, plain.coefficients());
  CHECK(fit.lag_matrix(1).isZero(0));
}

TEST_CASE("The LM test compares two regressions of the residuals") {
  const auto y = denmark().targets();
  const auto fit = cc::Var{.lags = 1}.fit(denmark());
  MatrixXd regressors = MatrixXd::Zero(54, 8);
  regressors.leftCols(4) = y.topRows(54);
  regressors.bottomRightCorner(52, 4) = fit.residuals().topRows(52);
  const auto augmented = cc::Var{.lags = 0}.fit(cc::Sample<>(y.bottomRows(54), regressors));
  CHECK_NEAR(cc::autocorrelation_test(fit, 2).statistic, 1e-8,
             (54 - 9.5) * 2 * (augmented.log_likelihood() - fit.log_likelihood()) / 54);
}

TEST_CASE("A system does not depend on its units") {
  for (const Case deterministic : cases) {
    const cc::Vecm model{.rank = 2, .deterministic = deterministic};
    const auto figures = [&](double scale, double shift) {
      MatrixXd y = denmark().targets();
      y.col(1) = (y.col(1).array() * scale) + shift;
      const auto fit = model.fit(cc::Sample<>(y));
      return MatrixXd{{(fit.forecast(3).quantile(0.9)(2, 1) - shift) / scale,
                       fit.log_likelihood() + (53 * std::log(scale)), std::abs(fit.roots()[2]),
                       cc::weak_exogeneity_test(fit, 1).statistic,
                       cc::autocorrelation_test(fit, 1).statistic}};
    };
    CHECK_NEAR(figures(1e12, 0), 1e-7, figures(1, 0));
    CHECK_NEAR(figures(1e-9, 0), 1e-7, figures(1, 0));
    if (deterministic != Case::none) {
      CHECK_NEAR(figures(1, 1e6), 1e-5, figures(1, 0));
    }
  }
}

TEST_CASE("Bad data and absurd options are refused by name") {
  MatrixXd y = denmark().targets();
  const cc::Vecm model;
  CHECK_REFUSED("'x' of the drivers is constant",
                model.fit(cc::Sample<>(y, MatrixXd::Ones(55, 1))));
  CHECK_REFUSED("'x2'", model.fit(cc::Sample<>(y, test::noise(55, 1, 1).replicate(1, 2))));
  CHECK_REFUSED("at least 15", model.fit(denmark().rows(0, 14)));
  CHECK_REFUSED("lags", cc::Var{.lags = 1'000'000'000}.fit(denmark()));
  CHECK_REFUSED("seasons", cc::Var{.seasons = -1}.fit(denmark()));
  CHECK_REFUSED("rank", cc::Vecm{.rank = 5}.fit(denmark()));
  CHECK_REFUSED("horizon", model.fit(denmark()).forecast(1'000'000'000));
  CHECK_REFUSED("draws", cc::impulse_responses(model.fit(denmark()), {.draws = 1'000'000'000}));
  y(7, 2) = std::numeric_limits<double>::infinity();
  CHECK_REFUSED("row 7, column 'y3'", model.fit(cc::Sample<>(y)));
  CHECK_FALSE(model.fit(denmark().rows(0, 15)).summary().warnings.empty());
}

TEST_CASE("Table 12's parameters give Tables 14 and 17") {
  const cc::VecmParameters table{
      .alpha = MatrixXd{{-.0740362}, {-.0772006}, {.0169224}, {.2550777}},
      .beta = MatrixXd{{1}, {.4765423}, {-1.877492}, {-.9492098}},
      .gamma = MatrixXd{{.2574418, .006455, -1.067548, .0935616},
                        {-.0847502, -.2295453, 2.124294, -.0690214},
                        {.0942956, -.0469871, .1928028, .0704141},
                        {.0715644, .3691054, .8779025, -.0638242}},
      .exogenous = MatrixXd::Zero(4, 1),
      .covariance = MatrixXd::Identity(4, 4)};
  const auto fit = cc::Vecm{}.from_parameters(table, cc::Sample<>(MatrixXd::Zero(2, 4)));
  MatrixXd moduli(8, 1);
  for (cc::Index i = 0; i < 8; ++i) {
    moduli(i) = std::abs(fit.roots()[i]);
  }
  CHECK_NEAR(moduli, 1e-6, {1, 1, 1, .526256, .391435, .391435, .390134, .390134});
  const auto impulses = cc::impulse_responses(fit).response;
  const auto step = [&impulses](cc::Index t) {
    return MatrixXd{{impulses[0](t, 0), impulses[1](t, 0), impulses[2](t, 0), impulses[3](t, 0)}};
  };
  CHECK_NEAR(step(1), 5e-6, {1.18341, -.028826, -.928546, .163837});
  CHECK_NEAR(step(9), 5e-6, {.971649, .004101, -.324359, .302524});
  CHECK_REFUSED("given", cc::autocorrelation_test(fit, 1));
  CHECK_REFUSED("gamma", cc::Vecm{.lags = 3}.from_parameters(table, denmark()));
}

// The paper's data are one revision older, which moves the third digit.
TEST_CASE("The paper's tables come out of its data") {
  const auto defaults = test::outside_file("sp_default_summary_1981_2024.csv");
  const auto macro = test::outside_file("imf_weo_apr2024_advanced_economies.csv");
  if (!defaults || !macro) {
    return;
  }
  MatrixXd y(43, 4);
  y.col(0) = cc::read_csv(*defaults)["default_rate"].head(43) / 100;
  y.rightCols(3) =
      cc::read_csv(*macro).matrix({"NGDP_RPCH", "LUR", "PCPIPCH"}).middleRows(1, 43) / 100;
  const cc::Sample<> sample(y);
  const auto fit = cc::Vecm{.lags = 2}.fit(sample);
  const MatrixXd forecast = fit.forecast(3).point();
  const MatrixXd trace = column(cc::johansen(sample).trace, &cc::TestResult::statistic);
  CHECK_NEAR(trace, 1e-5, {62.65255301, 26.57103052, 8.135094186, 2.512565895});
  CHECK_NEAR(fit.beta(), 1e-6, {1, 0.4785368986, -1.884277184, -0.953038753});
  CHECK_NEAR(forecast.col(0), 1e-8, {0.01668270282, 0.015603227, 0.01461159443});

  SECTION("Tables 1, 2 and 10") {
    CHECK_NEAR(cc::trend_test(y.col(3)).statistic, 0.005, 41.32);
    const auto lags = cc::select_lags(sample, {.lutkepohl = true});
    CHECK_NEAR(column(lags.orders, &cc::LagOrder::bic), 0.01,
               {-35.7713, -38.4855, -39.9386, -38.817, -37.8793});
    CHECK(lags.best(cc::LagCriterion::likelihood_ratio) == 2);
    CHECK_NEAR(cc::adf(y.col(2), {.lags = 2, .deterministic = Case::trend}).p_value, 1e-4, 0.5034);
  }
  SECTION("Tables 4, 5, 15 and 16") {
    CHECK_NEAR(cc::autocorrelation_test(fit, 1).statistic, 0.05, 8.7846);
    CHECK_NEAR(cc::autocorrelation_test(fit, 4).statistic, 0.05, 7.8584);
    const auto normality = cc::normality_tests(fit, {.small_sample = true});
    CHECK_NEAR(normality.jarque_bera.statistic, 0.1, 7.577);
    CHECK_NEAR(column(normality.equations, &cc::SeriesNormality::kurtosis), 0.02,
               {3.3838, 3.3916, 2.2427, 2.477});
    CHECK_NEAR(column(normality.equations, &cc::SeriesNormality::skewness).cwiseAbs(), 0.01,
               {.66971, .28507, .13596, .52306});
  }
  SECTION("Tables 6 and 7") {
    CHECK_NEAR(forecast.row(2), 2e-4, {0.0145, 0.0144, 0.0430, 0.0563});
    const cc::ScalarScenario worst = cc::historical_worst_case(y.col(0));
    CHECK_NEAR(worst.weight, 5e-5, 0.1163);
    CHECK_NEAR(worst.factors(0), 0.003, 2.3853);
    CHECK_NEAR(cc::scalar_factors(y.col(0), forecast.col(0)), 0.007, {1.1418, 1.0664, 0.9980});
  }
  SECTION("Tables 11 and 12") {
    const auto var = cc::Var{.lags = 2, .omitted_lags = {1}}.fit(sample);
    CHECK_NEAR(cc::granger_causality(var, {.causes = {1}}).f.statistic, 0.05, 5.1536);
    CHECK_NEAR(cc::granger_causality(var, {.effect = 2}).f.p_value, 5e-4, 0.0367);
    CHECK_NEAR(fit.alpha_standard_errors(), 5e-4, {.0502652, .1157916, .0403373, .0643346});
  }
}
