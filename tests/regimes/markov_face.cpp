// The expected values come from statsmodels 0.13.5.
#include "coverage.hpp"
#include "face.hpp"
#include "markov_cases.hpp"

using markov_test::federal_funds;
using markov_test::warns;

TEST_CASE("a well-populated calm regime is sound, however small its variance", "[markov]") {
  const Eigen::VectorXd yields = cc::read_csv(test::data_file("us_rates_monthly.csv"))["gs3m"];
  const cc::Sample<> sample(yields.segment(345, 456));
  const auto fit = cc::MarkovSwitching<2>{}.fit(sample);
  CHECK_NEAR(fit.log_likelihood(), 1e-3, -783.577);
  CHECK_NEAR(fit.coefficients(), 1e-3, {0.103, 4.914});
  CHECK(fit.summary().warnings.empty());

  const auto floored = cc::MarkovSwitching<2>{.soundness = {.variance_ratio = 1e-3}}.fit(sample);
  CHECK(floored.variances()(0) >= 1e-3 * floored.variances()(1));
  CHECK(warns(floored.summary(), "soundness.variance_ratio"));

  for (const double calm : {1e-2, 1e-4, 1e-6}) {
    Eigen::VectorXd y = test::noise(100, 1, 4);
    y.segment(30, 25) *= calm;
    const auto found = cc::MarkovSwitching<2>{}.fit(cc::Sample(y));
    INFO(calm);
    CHECK(found.converged());
    CHECK_NEAR(std::sqrt(found.variances().minCoeff()) / calm, 0.3, 1);
  }
}

TEST_CASE("a chance cluster in a long sample is no calm regime", "[markov]") {
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    const auto fit = cc::MarkovSwitching<2>{}.fit(cc::Sample(test::noise(500, 1, seed)));
    INFO(seed);
    CHECK((!fit.converged() || fit.variances().minCoeff() > 1e-3 * fit.variances().maxCoeff()));
  }
}

TEST_CASE("a regime that collapses onto tied values is named, and never wins", "[markov]") {
  // S&P's default rate of grade A, 1981 to 2024, in per cent.
  Eigen::VectorXd y = Eigen::VectorXd::Zero(44);
  for (const auto& [year, rate] : {std::pair{1982, .21},
                                   {1986, .18},
                                   {1989, .18},
                                   {1994, .14},
                                   {1999, .18},
                                   {2000, .26},
                                   {2001, .26},
                                   {2004, .08},
                                   {2008, .38},
                                   {2009, .22}}) {
    y(year - 1981) = rate;
  }
  const auto zeros = cc::MarkovSwitching<2>{}.fit(cc::Sample(y));
  CHECK(zeros.status() == cc::Status::unsound);
  CHECK(warns(zeros.summary(), "the 34 observations that equal 0"));
  const cc::MarkovSwitching<2> common{.switching = {.variance = false}};
  CHECK_NEAR(common.fit(cc::Sample(y)).log_likelihood(), 5e-3, 66.67);

  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    Eigen::VectorXd run = test::noise(120, 1, seed);
    run.tail(40).array() += 5;
    run.segment(20, 20).setConstant(0.3);
    // A few near neighbours give the collapse a finite optimum.
    run.segment(25, 3).array() += seed % 2 == 0 ? 0.01 : 0;
    const auto fit = cc::MarkovSwitching<2>{}.fit(cc::Sample(run));
    INFO(fit.summary());
    CHECK(fit.variances().minCoeff() > 0.1);
    if (seed % 2 == 1) {
      CHECK(warns(fit.summary(), "set aside, because there a regime has collapsed onto the 20"));
    }
  }
}

TEST_CASE("Markov switching without an intercept matches statsmodels", "[markov]") {
  const cc::MarkovSwitching<2> model{.lags = 1, .intercept = false};
  const auto fit = model.fit(federal_funds());
  const cc::Index calm = fit.variances()(0) < fit.variances()(1) ? 0 : 1;
  CHECK_NEAR(fit.log_likelihood(), 1e-7, -226.71793525146145);
  REQUIRE(fit.coefficients().rows() == 1);
  CHECK_NEAR(fit.coefficients()(0, calm), 1e-6, 1.039295495);
  CHECK_NEAR(fit.standard_errors()(0, 1 - calm), 1e-6, 0.019079825);
  CHECK(fit.summary().parameters == 6);
  CHECK(fit.summary().coefficients.size() == 6);
  CHECK_NEAR(model.from_parameters(federal_funds(), fit.parameters()).forecast(3).point(), 1e-12,
             fit.forecast(3).point());
  // With a mean of zero the two forms are one model.
  CHECK_NEAR(
      (cc::SwitchingMean<2>{.lags = 1, .intercept = false}.fit(federal_funds()).log_likelihood()),
      1e-6, fit.log_likelihood());

  Eigen::VectorXd y = test::noise(200, 1, 1);
  y.tail(100) *= 20;
  const auto volatility = cc::MarkovSwitching<2>{.intercept = false}.fit(cc::Sample(y));
  CHECK_NEAR(volatility.variances()(1) / y.tail(100).cwiseAbs2().mean(), 0.02, 1);
  CHECK_NEAR(volatility.forecast(2).point(), 0, {0.0, 0.0});
  CHECK(cc::MarkovFit<>::from_record(volatility.to_record()).coefficients().size() == 0);
}

TEST_CASE("a Markov fit's covariance and robust errors match statsmodels", "[markov]") {
  cc::MarkovSwitching<2> model{.switching = {.variance = false}};
  CHECK_NEAR(model.fit(federal_funds()).coefficient_covariance(), 1e-6,
             Eigen::MatrixXd{{0.031225837, 0.008450649}, {0.008450649, 0.089993356}});
  const Eigen::Vector2d white(0.180315836, 0.473718268);
  model.errors = cc::StandardErrors::robust;
  CHECK_NEAR(model.fit(federal_funds()).standard_errors(), 1e-5, white * std::sqrt(226.0 / 221));
  model.errors = cc::StandardErrors::newey_west;
  model.bandwidth = 0;
  CHECK_NEAR(model.fit(federal_funds()).standard_errors(), 1e-5, white);
  model.bandwidth = -1;
  CHECK_REFUSED("bandwidth", model.fit(federal_funds()));

  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const auto fit =
        cc::MarkovSwitching<3>{.lags = 1, .switching = {.lags = false}, .seed = seed}.fit(
            federal_funds());
    CHECK_NEAR(fit.coefficient_covariance().diagonal().cwiseSqrt(), 1e-12,
               fit.standard_errors().reshaped());
  }
}

TEST_CASE("a Markov fit matches names and periods, and is stored exactly", "[markov]") {
  const cc::Sample<> sample = markov_test::loan_losses();
  const cc::MarkovSwitching<2> named{.lags = 1, .transition_drivers = {"treasury_3m"}};
  CHECK(named.fit(sample).to_record() ==
        cc::MarkovSwitching<2>{.lags = 1, .transition_drivers = {1}}.fit(sample).to_record());
  CHECK_REFUSED("'spread'", cc::MarkovSwitching<2>{.transition_drivers = {"spread"}}.fit(sample));
  regime_test::check_names(named, sample);
  regime_test::check_record(named, sample);
  regime_test::check_record(cc::SwitchingMean<2>{.lags = 1, .parameter_uncertainty = true}, sample);
  regime_test::check_edits(cc::SwitchingMean<2>{.lags = 1}.fit(sample));
  CHECK_REFUSED("aic, bic or hq",
                cc::MarkovSwitching<Eigen::Dynamic>{.select = cc::Criterion::fpe}.fit(sample));
}

TEST_CASE("with parameter uncertainty a Markov band holds its level on 30 rows", "[markov]") {
  cc::MarkovSwitching<2> model{.lags = 1,
                               .switching = {.lags = false, .variance = false},
                               .starts = 16,
                               .parameter_uncertainty = true};
  const auto series = [](cc::Index rows, cc::Random& random) {
    return regime_test::switching_series(rows, random, 3, 0.5, 1);
  };
  CHECK_NEAR(regime_test::coverage(model, series, 400), 0.04, 0.9);

  cc::Random random(1);
  const cc::Sample<> sample(series(30, random));
  const auto fit = model.fit(sample);
  CHECK_NEAR(fit.simulate(3, {.paths = 20'000}).forecast().quantile(0.95), 0.1,
             fit.forecast(3).quantile(0.95));
  CHECK(model.from_parameters(sample, fit.parameters()).forecast(1).warnings().size() == 1);
  // On a long sample little is left of it.
  const cc::Sample<> long_sample(series(1000, random));
  const Eigen::MatrixXd drawn = model.fit(long_sample).forecast(3).quantile(0.95);
  model.parameter_uncertainty = false;
  CHECK_NEAR(model.fit(long_sample).forecast(3).quantile(0.95), 0.1, drawn);
}
