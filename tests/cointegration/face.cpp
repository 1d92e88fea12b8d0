// Parameters, covariances, names and records of a system's fit, and the tests that take it.
#include <creditcycle/cointegration.hpp>
#include <creditcycle/linear/autoregression.hpp>

#include "linear/fit_checks.hpp"
#include "systems.hpp"

using namespace systems;

namespace {

cc::Sample<> driven_denmark() {
  return cc::read_csv(test::data_file("denmark.csv"))
      .sample({.targets = {"LRM", "LRY"}, .drivers = {"IBO", "IDE"}});
}

}  // namespace

TEST_CASE("A system's coefficients have the covariance of each equation's regression") {
  const auto y = denmark().targets();
  const cc::Sample<> third(y.col(2).tail(54), y.topRows(54));
  for (const auto errors :
       {cc::StandardErrors::classical, cc::StandardErrors::hc1, cc::StandardErrors::newey_west}) {
    const auto fit = cc::Var{.errors = errors}.fit(denmark());
    const auto equation = cc::Ols{.errors = errors}.fit(third);
    CHECK_NEAR(fit.coefficient_covariance().block(10, 10, 5, 5), 1e-10,
               equation.coefficient_covariance());
    CHECK_NEAR(fit.standard_errors().col(2), 1e-10, equation.standard_errors());

    const auto vecm = cc::Vecm{.lags = 1, .rank = 1, .errors = errors}.fit(denmark());
    const auto given_beta = cc::Ols{.errors = errors}.fit(cc::Sample<>(
        y.col(1).tail(54) - y.col(1).head(54), y.topRows(54).lazyProduct(vecm.beta())));
    // The three free rows of beta are less than one coefficient an equation.
    CHECK_NEAR(vecm.coefficient_covariance().block(2, 2, 2, 2), 1e-10,
               given_beta.coefficient_covariance());
  }
  // Across equations, against statsmodels.
  CHECK_NEAR(cc::Var{.lags = 2}.fit(denmark()).coefficient_covariance()(1, 20), 1e-11,
             0.002069473288);
}

TEST_CASE("A VAR built from a fit's parameters is that fit") {
  const cc::Sample<> sample = driven_denmark();
  const cc::Var model{.lags = 3, .deterministic = Case::trend, .seasons = 4, .omitted_lags = {2}};
  const auto fit = model.fit(sample);
  cc::VarParameters parameters = fit.parameters();
  CHECK_NEAR(parameters.lag_matrices.rightCols(2), 0, fit.lag_matrix(3));
  const auto copy = model.from_parameters(sample, parameters);
  CHECK_NEAR(copy.residuals(), 1e-12, fit.residuals());
  CHECK_NEAR(copy.forecast(6).quantile(0.9), 1e-12, fit.forecast(6).quantile(0.9));
  CHECK_REFUSED("given", cc::granger_causality(copy, {}));
  CHECK_REFUSED("in that order",
                model.from_parameters(sample.with_names({"LRY", "LRM"}), parameters));
  parameters.lag_matrices(0, 2) = 0.1;
  CHECK_REFUSED("omitted", model.from_parameters(sample, parameters));
}

TEST_CASE("A system takes targets by name") {
  const auto fit = cc::Vecm{.rank = 1}.fit(denmark().rows(0, 50));
  CHECK(cc::weak_exogeneity_test(fit, "LRY").statistic ==
        cc::weak_exogeneity_test(fit, 1).statistic);
  CHECK_REFUSED("'GDP'", cc::granger_causality(fit, {.effect = "GDP"}));
  const auto impulses = cc::impulse_responses(fit, {.draws = 5});
  CHECK_NEAR(cc::impulse_response(fit, "IBO", "LRM", {.draws = 5}).upper, 0,
             impulses.upper[2].col(0));

  MatrixXd imposed = MatrixXd::Constant(2, 4, cc::missing<>);
  imposed.col(2).setConstant(0.18);
  const auto named = fit.forecast({.targets = imposed.col(2), .target_names = {"IBO"}});
  CHECK_NEAR(named.point(), 0, fit.forecast({.targets = imposed}).point());
  CHECK(named.periods().at(1) == denmark().period(51));

  const cc::Sample<> next = denmark().rows(50, 2);
  const auto reversed =
      next.with_targets(next.targets().rowwise().reverse(), {"IDE", "IBO", "LRY", "LRM"});
  CHECK_NEAR(fit.update(reversed).forecast(2).point(), 0, fit.update(next).forecast(2).point());
  CHECK_REFUSED("1986Q3", fit.update(denmark().rows(51, 2)));
}

TEST_CASE("Systems come back from their records") {
  const cc::Sample<> all = driven_denmark();
  const cc::Sample<> sample = all.rows(0, 50);
  const auto check = [&](const auto& model) {
    const auto fit = model.fit(sample);
    fit_checks::check_round_trip(fit, all.rows(50, 3));
    fit_checks::check_round_trip(model.from_parameters(sample, fit.parameters()), all.rows(50, 3));
  };
  const cc::Vecm wide{.rank = 1,
                      .deterministic = Case::restricted_trend,
                      .seasons = 4,
                      .errors = cc::StandardErrors::robust,
                      .parameter_uncertainty = true};
  const cc::Var gapped{.lags = 2, .omitted_lags = {1}, .parameter_uncertainty = true};
  check(wide);
  check(gapped);
  check(cc::Vecm{.lags = 1, .rank = 0, .parameter_uncertainty = true});
  check(cc::Var{.lags = 0});
  const cc::Sample<> bare(sample.targets());
  fit_checks::check_round_trip(cc::Vecm{.lags = 1,
                                        .rank = 0,
                                        .deterministic = Case::none,
                                        .errors = cc::StandardErrors::robust,
                                        .parameter_uncertainty = true}
                                   .fit(bare),
                               bare.rows(0, 1));
  fit_checks::check_spoilt_records(cc::Vecm{.rank = 1, .parameter_uncertainty = true}.fit(bare));
  fit_checks::check_spoilt_records(gapped.fit(bare));

  const cc::Record record = wide.fit(sample).to_record();
  const auto loaded = cc::VecmFit<>::from_record(record);
  CHECK_NEAR(cc::variance_decomposition(loaded, 4), 0,
             cc::variance_decomposition(wide.fit(sample), 4));
  CHECK_REFUSED("loaded", cc::autocorrelation_test(loaded, 1));
  CHECK_REFUSED("'vecm'", cc::VarFit<>::from_record(record));
}

TEST_CASE("The mean path of a system takes the user's scalar") {
  const cc::Sample<> all = driven_denmark();
  const cc::Vecm model{.lags = 3, .rank = 1, .deterministic = Case::restricted_trend, .seasons = 4};
  fit_checks::check_mean_path(model.fit(all.rows(0, 50)).update(all.rows(50, 1)),
                              test::noise(4, 2, 1));
}

TEST_CASE("The portmanteau test agrees with statsmodels") {
  const auto figures = [](const auto& fit) {
    const cc::TestResult test = cc::portmanteau_test(fit, 10);
    return MatrixXd{{test.statistic, test.p_value, *test.degrees_of_freedom,
                     cc::portmanteau_test(fit, 10, {.adjusted = false}).statistic}};
  };
  const auto var = cc::Var{.lags = 2}.fit(denmark());
  CHECK_NEAR(figures(var), 1e-7, {142.98398024, 0.17269852, 128, 126.87023325});
  CHECK_NEAR(figures(cc::Vecm{.rank = 1}.fit(denmark())), 1e-7,
             {144.81228800, 0.37293101, 140, 128.64300510});
  CHECK_REFUSED("between 3 and 52", cc::portmanteau_test(var, 2));
}

TEST_CASE("Granger tests on a VECM agree with statsmodels") {
  // It reports the Wald statistic over the number of restrictions.
  for (const auto& [deterministic, rates, all] :
       {std::tuple(Case::constant, 4.6487909498, 1.6681176144),
        {Case::restricted_constant, 4.6487909498, 1.6681176144},
        {Case::restricted_trend, 5.3885206740, 1.9128238746}}) {
    const auto fit = cc::Vecm{.rank = 1, .deterministic = deterministic}.fit(denmark());
    CHECK_NEAR(
        cc::granger_causality(fit, {.effect = "LRM", .causes = {"IBO", "IDE"}}).wald.statistic / 4,
        1e-6, rates);
    CHECK_NEAR(cc::granger_causality(fit, {.effect = 2}).wald.statistic / 6, 1e-6, all);
  }
}
