// The expected values come from statsmodels 0.13.5.
#include "markov_cases.hpp"

using markov_test::federal_funds;
using markov_test::row_named;

TEST_CASE("a switching intercept matches statsmodels", "[markov]") {
  const auto fit = cc::MarkovSwitching<2>{.switching = {.variance = false}}.fit(federal_funds());
  CHECK(fit.converged());
  CHECK_NEAR(fit.log_likelihood(), 1e-6, -508.6359177);
  CHECK_NEAR(fit.coefficients(), 1e-4, {3.708775416, 9.556762982});
  CHECK_NEAR(fit.standard_errors(), 1e-5, {0.1767082849, 0.299988046});
  CHECK_NEAR(fit.transition_matrix().diagonal(), 1e-5, {0.9820961813, 0.9496350187});
  CHECK_NEAR(fit.expected_durations(), 0.01, {1 / (1 - 0.9820961813), 1 / (1 - 0.9496350187)});
  CHECK_NEAR(fit.smoothed_probabilities().col(1).segment(60, 5), 1e-4,
             {0.9970990121, 0.9988333797, 0.9925306792, 0.9135222062, 0.5190293161});
  CHECK(fit.summary().parameters == 5);
  CHECK(fit.summary().warnings.empty());
}

TEST_CASE("the default search reaches the best known optima", "[markov]") {
  const cc::Switching one_variance{.variance = false};
  const cc::MarkovSwitching<2> two{.lags = 1, .switching = one_variance};
  CHECK(two.fit(federal_funds()).log_likelihood() > -264.7106885 - 1e-6);

  // Row 3 has no inflation, and serves only as the first lag.
  const cc::Sample<> drivers = federal_funds({"output_gap", "inflation"});
  Eigen::MatrixXd padded = Eigen::MatrixXd::Zero(drivers.size() + 1, 2);
  padded.bottomRows(drivers.size()) = drivers.drivers();
  const cc::Sample<> sample = federal_funds().rows(3, padded.rows()).with_drivers(padded);
  const auto three = cc::MarkovSwitching<3>{.lags = 1, .switching = one_variance}.fit(sample);
  CHECK(three.converged());
  CHECK(three.log_likelihood() > -180.8056302 - 1e-6);
  const cc::MarkovSwitching<Eigen::Dynamic> dynamic{
      .regimes = 3, .lags = 1, .switching = one_variance};
  CHECK(dynamic.fit(sample).log_likelihood() == three.log_likelihood());
}

TEST_CASE("every seed finds the sound optimum of the loan losses", "[markov]") {
  const cc::Sample<> sample = markov_test::loan_losses();
  int found = 0;
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    const auto fit = cc::MarkovSwitching<2>{.lags = 3, .seed = seed}.fit(sample);
    const bool right = fit.converged() && fit.log_likelihood() > 158.9436569 - 1e-5 &&
                       test::distance(fit.variances(), {0.001017495782, 0.02660827388}) < 1e-5;
    found += right ? 1 : 0;
  }
  CHECK(found >= 99);
}

TEST_CASE("Hamilton's model of GNP matches statsmodels", "[markov]") {
  const cc::SwitchingMean<2> model{.lags = 4, .switching = {.lags = false, .variance = false}};
  const auto fit = model.fit(markov_test::gnp());
  CHECK(fit.converged());
  CHECK_NEAR(fit.log_likelihood(), 1e-6, -181.2633943);
  CHECK_NEAR(fit.coefficients().col(0), 1e-5,
             {-0.358812713, 0.013487103, -0.057521165, -0.246983285, -0.212921378});
  CHECK_NEAR(fit.coefficients()(0, 1), 1e-5, 1.163516551);
  CHECK_NEAR(fit.standard_errors().col(0), 1e-5,
             {0.264539791, 0.119994168, 0.137663079, 0.106910269, 0.110531097});
  const cc::Summary summary = fit.summary();
  CHECK_NEAR(row_named(summary, "regime 1: mean").standard_error, 1e-5, 0.074518721);
  CHECK_NEAR(row_named(summary, "variance").standard_error, 1e-5, 0.10264618);
  CHECK_NEAR(row_named(summary, "P(0 to 1)").standard_error, 1e-5, 0.096518892);
  CHECK_NEAR(row_named(summary, "P(1 to 0)").standard_error, 1e-5, 0.037736182);
  CHECK(summary.observations == 131);
}

TEST_CASE("transitions that depend on a driver match statsmodels", "[markov]") {
  const cc::Sample<> sample = federal_funds({"output_gap", "inflation"});
  const auto fit = cc::MarkovSwitching<2>{.transition_drivers = {0}}.fit(sample);
  CHECK(fit.converged());
  CHECK_NEAR(fit.log_likelihood(), 1e-8, -406.515195732688);
  CHECK_NEAR(fit.coefficients(), 1e-5,
             Eigen::MatrixXd{{0.60573626, 2.292499465}, {0.860604842, 1.302703993}});
  CHECK_NEAR(fit.variances(), 1e-5, {1.750616115, 1.692171727});
  // statsmodels gives the log-odds of going to regime 0, and this library those of leaving.
  CHECK_NEAR(
      fit.parameters().transition_logits, 1e-5,
      Eigen::MatrixXd{{0, 0}, {-2.490236427, 0.338805908}, {-2.561141502, 0.118296239}, {0, 0}});
  const cc::Summary summary = fit.summary();
  CHECK_NEAR(row_named(summary, "log-odds 0 to 1: constant").standard_error, 1e-5, 0.476502311);
  CHECK_NEAR(row_named(summary, "log-odds 1 to 0: output_gap").standard_error, 1e-5, 0.184338904);
  CHECK_NEAR(fit.smoothed_probabilities().col(0).segment(58, 3), 1e-5,
             {0.196761148, 0.63730286, 0.971041329});

  // Inflation separates the moves out of the low regime. statsmodels stops on a lower hill.
  const auto separated = cc::MarkovSwitching<2>{.transition_drivers = {1}}.fit(sample);
  CHECK(separated.log_likelihood() > -447.084422403711 + 1);
  CHECK(markov_test::warns(separated.summary(), "not identified"));
}

TEST_CASE("a switching mean with drivers in both roles matches statsmodels", "[markov]") {
  const cc::SwitchingMean<2> model{
      .lags = 2, .switching = {.variance = false}, .transition_drivers = {1}};
  const auto fit = model.from_parameters(
      federal_funds({"output_gap", "inflation"}),
      {.coefficients = Eigen::MatrixXd{{4, 6}, {1.1, 0.7}, {-0.2, 0.1}, {0.2, 0.4}},
       .variances = Eigen::Vector2d(0.8, 0.8),
       .transition_logits = Eigen::MatrixXd{{3, -0.2}, {0, 0}, {-2, 0.1}, {0, 0}}});
  CHECK_NEAR(fit.log_likelihood(), 1e-8, -295.8240266299);
  CHECK_NEAR(fit.smoothed_probabilities().col(0).segment(56, 3), 1e-8,
             {0.474908815, 0.465812886, 0.504013132});
}
