#include <creditcycle/core/concepts.hpp>

#include "markov_cases.hpp"

#include <cmath>
#include <vector>

using markov_test::gnp;
using markov_test::loan_losses;
using markov_test::warns;

namespace {

/// Nudges each free parameter both ways. The filter behind `from_parameters` shares neither
/// coordinates nor gradients with the search, so this checks both.
template <cc::Model M>
void check_local_maximum(const M& model, const cc::Sample<>& sample) {
  const auto fit = model.fit(sample);
  REQUIRE(fit.converged());
  const auto check_nudge = [&](const auto& nudge) {
    for (const double step : {-1e-4, 1e-4}) {
      cc::MarkovParameters moved = fit.parameters();
      nudge(moved, step);
      CHECK(model.from_parameters(sample, moved).log_likelihood() < fit.log_likelihood() + 1e-9);
    }
  };
  const Eigen::MatrixXd b = fit.coefficients();
  for (cc::Index i = 0; i < b.size(); ++i) {
    // A common coefficient is the same number in every regime, and moves in all.
    check_nudge([&](auto& p, double step) {
      p.coefficients = (b.array() == b(i)).select(b.array() + step, b);
    });
  }
  const Eigen::VectorXd v = fit.variances();
  for (cc::Index j = 0; j < fit.regimes(); ++j) {
    check_nudge(
        [&](auto& p, double step) { p.variances = (v.array() == v(j)).select(v * (1 + step), v); });
  }
  for (cc::Index i = 0; i < fit.parameters().transition.size(); ++i) {
    check_nudge([&](auto& p, double step) {
      p.transition(i) *= 1 + (10 * step);
      p.transition.row(i % fit.regimes()) /= p.transition.row(i % fit.regimes()).sum();
    });
  }
  for (cc::Index i = 0; i < fit.parameters().transition_logits.size(); ++i) {
    check_nudge([&](auto& p, double step) { p.transition_logits(i) += 10 * step; });
  }
}

/// Simulated: spells of 25 rows that cycle through `regimes` levels 4 apart, with unit noise.
cc::Sample<> spells(cc::Index rows, cc::Index regimes, std::uint64_t seed) {
  Eigen::VectorXd y = test::noise(rows, 1, seed);
  for (cc::Index t = 0; t < rows; ++t) {
    y(t) += 4 * static_cast<double>(t / 25 % regimes);
  }
  return cc::Sample(y);
}

/// Either sound by the stated rule or declared unsound, and finite in both cases.
void check_honest(const cc::MarkovFit<>& fit, double own_parameters) {
  CHECK(std::isfinite(fit.log_likelihood()));
  CHECK(fit.smoothed_probabilities().allFinite());
  CHECK(fit.forecast(3).quantile(0.99).allFinite());
  if (fit.status() == cc::Status::unsound) {
    CHECK(warns(fit.summary(), "No sound optimum"));
    CHECK(!fit.forecast(1).warnings().empty());
  } else {
    // None of these series has a calm regime that is real.
    CHECK(fit.variances().minCoeff() >= 1e-3 * fit.variances().maxCoeff());
    CHECK(fit.smoothed_probabilities().colwise().sum().minCoeff() >= 2 * own_parameters);
  }
}

}  // namespace

TEST_CASE("every combination of switching and common parameters is a maximum", "[markov]") {
  const cc::Sample<> sample = loan_losses();
  for (unsigned bits = 1; bits < 16; ++bits) {
    INFO("combination " << bits);
    const cc::Switching switching{(bits & 1U) != 0, (bits & 2U) != 0, (bits & 4U) != 0,
                                  (bits & 8U) != 0};
    check_local_maximum(cc::MarkovSwitching<2>{.lags = 2, .switching = switching}, sample);
    check_local_maximum(cc::SwitchingMean<2>{.lags = 2, .switching = switching}, sample);
    const auto fit = cc::MarkovSwitching<2>{.lags = 2, .switching = switching}.fit(sample);
    const Eigen::MatrixXd b = fit.coefficients();
    CHECK((b(0, 0) != b(0, 1)) == switching.intercept);
    CHECK((b(2, 0) != b(2, 1)) == switching.lags);
    CHECK((b(4, 0) != b(4, 1)) == switching.drivers);
    CHECK((fit.variances()(0) != fit.variances()(1)) == switching.variance);
  }
  CHECK_REFUSED("nothing switches",
                cc::MarkovSwitching<2>{.switching = {false, false, false, false}}.fit(sample));
  CHECK_REFUSED("nothing switches",
                cc::MarkovSwitching<2>{.switching = {false, true, true, false}}.fit(gnp()));
}

TEST_CASE("more regimes and transition drivers also end at a maximum", "[markov]") {
  const cc::Sample<> sample = markov_test::federal_funds({"output_gap", "inflation"});
  check_local_maximum(cc::MarkovSwitching<4>{}, sample);
  check_local_maximum(cc::SwitchingMean<3>{.lags = 1}, sample);
  check_local_maximum(cc::SwitchingMean<2>{.lags = 2, .transition_drivers = {1}}, sample);
  check_local_maximum(
      cc::MarkovSwitching<3>{.lags = 1, .transition_drivers = {0}, .regression_drivers = {{0, 1}}},
      sample);
}

TEST_CASE("regimes are ordered, and recovered from simulated spells", "[markov]") {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const auto fit = cc::MarkovSwitching<3>{.seed = seed}.fit(spells(600, 3, 8));
    CHECK_NEAR(fit.coefficients(), 0.25, {0.0, 4.0, 8.0});
    CHECK_NEAR(fit.expected_durations(), 4, {25.0, 25.0, 25.0});
    CHECK(fit.smoothed_probabilities()(60, 2) > 0.99);
    // The spells never move down by one regime.
    CHECK(warns(fit.summary(), "estimated at 0 or 1"));
    CHECK(fit.standard_errors().allFinite());
  }
}

TEST_CASE("the criterion finds the number of regimes", "[markov]") {
  const cc::MarkovSwitching<Eigen::Dynamic> model{.regimes = 4, .select = cc::Criterion::bic};
  for (const cc::Index regimes : {1, 2, 3}) {
    const cc::Sample<> sample = spells(300, regimes, 3);
    const auto fit = model.fit(sample);
    CHECK(fit.regimes() == regimes);
    CHECK_NEAR(fit.summary().statistics[regimes - 1].value, 1e-9, fit.summary().bic().value_or(0));
    CHECK_NEAR(model.from_parameters(sample, fit.parameters()).forecast(2).point(), 1e-12,
               fit.forecast(2).point());
  }
  const cc::Sample<> noise = spells(300, 1, 3);
  CHECK_NEAR(model.fit(noise).coefficients()(0, 0), 1e-7, noise.targets().mean());
  CHECK(model.fit(noise.rows(0, 7)).regimes() == 1);
}

TEST_CASE("a warm start is used only when asked for", "[markov]") {
  const cc::Sample<> sample = loan_losses();
  const auto check_warm = [&](auto model) {
    const auto before = model.fit(sample.rows(0, sample.size() - 1));
    const auto cold = model.fit(sample);
    CHECK_NEAR(model.fit(sample, before).coefficients(), 0, cold.coefficients());
    model.warm_start = true;
    model.starts = 1;
    CHECK_NEAR(model.fit(sample, before).coefficients(), 1e-4, cold.coefficients());
    CHECK(std::isfinite(model.fit(sample, cc::MarkovSwitching<2>{}.fit(gnp())).log_likelihood()));
  };
  check_warm(cc::MarkovSwitching<2>{.lags = 3});
  check_warm(cc::SwitchingMean<2>{
      .lags = 1, .switching = {.intercept = false}, .transition_drivers = {0}});
}

TEST_CASE("a Markov fit does not depend on units", "[markov]") {
  const cc::Sample<> sample = loan_losses();
  const auto check_units = [&](const auto& model) {
    const auto fit = model.fit(sample);
    Eigen::MatrixXd drivers = sample.drivers();
    drivers.col(0).array() += 1e6;
    drivers.col(1) *= 1e-9;
    const auto scaled = model.fit(cc::Sample(1e12 * sample.targets(), drivers));
    CHECK_NEAR(scaled.smoothed_probabilities(), 1e-5, fit.smoothed_probabilities());
    CHECK_NEAR(scaled.standard_errors().bottomRows(1) * 1e-21, 1e-7,
               fit.standard_errors().bottomRows(1));
    const auto shifted = model.fit(cc::Sample(sample.targets().array() + 1e6, sample.drivers()));
    CHECK_NEAR(shifted.log_likelihood(), 1e-5, fit.log_likelihood());
    CHECK_NEAR(shifted.forecast(4).quantile(0.9).array() - 1e6, 1e-5,
               fit.forecast(4).quantile(0.9));
  };
  check_units(cc::MarkovSwitching<2>{.lags = 3});
  check_units(cc::SwitchingMean<2>{.lags = 1, .transition_drivers = {0}});
}

TEST_CASE("degenerate series get a sound fit or say that there is none", "[markov]") {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const Eigen::VectorXd noise = test::noise(120, 1, seed);
    std::vector<Eigen::VectorXd> series(5, noise);
    series[0].segment(40, 10).setConstant(0.3);
    for (cc::Index t = 1; t < noise.size(); ++t) {
      series[1](t) += series[1](t - 1);
    }
    series[2] = (noise.array() - 1.2).cwiseMax(0);
    series[3](70) = 50;
    series[4] = noise.cwiseSign();
    for (const Eigen::VectorXd& y : series) {
      check_honest(cc::MarkovSwitching<2>{}.fit(cc::Sample(y)), 2);
      check_honest(cc::MarkovSwitching<3>{.lags = 1}.fit(cc::Sample(y)), 3);
      check_honest(cc::SwitchingMean<2>{.lags = 1}.fit(cc::Sample(y)), 3);
    }
  }
  Eigen::VectorXd step = Eigen::VectorXd::Zero(100);
  step.tail(50).setOnes();
  const auto exact = cc::MarkovSwitching<2>{.switching = {.variance = false}}.fit(cc::Sample(step));
  CHECK(exact.status() == cc::Status::unsound);
  check_honest(exact, 1);
}

TEST_CASE("regimes very far apart are told from a collapse", "[markov]") {
  Eigen::VectorXd y = test::noise(100, 1, 2);
  y.tail(50).array() += 1e5;
  const auto fit = cc::MarkovSwitching<2>{}.fit(cc::Sample(y));
  CHECK(fit.converged());
  CHECK_NEAR(fit.coefficients(), 1e-5, {y.head(50).mean(), y.tail(50).mean()});
}

TEST_CASE("annual default rates have a sound fit from twenty years on", "[markov]") {
  const cc::Frame sp = cc::read_csv(test::data_file("sp_defaults_annual.csv"));
  const cc::Sample<> sample(Eigen::VectorXd(sp["default_pct"].array().log()));
  for (cc::Index years = 20; years <= sample.size(); ++years) {
    INFO(years << " years");
    const auto fit = cc::MarkovSwitching<2>{.lags = 1}.fit(sample.rows(0, years));
    CHECK(fit.converged());
    check_honest(fit, 3);
  }
}

TEST_CASE("a longer search does not lose the sound optimum among collapsing ones", "[markov]") {
  int sound = 0;
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    INFO("seed " << seed);
    const cc::Sample<> sample(test::noise(28, 1, seed), test::noise(28, 2, 100 + seed));
    if (cc::MarkovSwitching<2>{.lags = 1}.fit(sample).converged()) {
      CHECK(cc::MarkovSwitching<2>{.lags = 1, .starts = 2048}.fit(sample).converged());
      ++sound;
    }
  }
  CHECK(sound >= 18);
}

TEST_CASE("an explosive process is flagged, and one explosive regime alone is not", "[markov]") {
  const cc::MarkovSwitching<2> model{.lags = 1, .switching = {.variance = false}};
  Eigen::VectorXd y = test::noise(400, 1, 1);
  for (cc::Index t = 1; t < y.size(); ++t) {
    y(t) += (t % 20 < 2 ? 1.2 : -0.3) * y(t - 1);
  }
  const auto stable = model.fit(cc::Sample(y));
  CHECK(stable.coefficients().row(1).maxCoeff() > 1);
  CHECK(stable.forecast(1).warnings().empty());

  const auto fit = model.fit(markov_test::federal_funds());
  // With one lag the growth is the largest eigenvalue of P(i, j) phi(j)^2.
  const Eigen::Matrix2d m =
      fit.transition_matrix() * fit.coefficients().row(1).cwiseAbs2().asDiagonal();
  const double root = std::sqrt(std::pow(m(0, 0) - m(1, 1), 2) + (4 * m(0, 1) * m(1, 0)));
  CHECK(warns(fit.summary(),
              "grows by " + cc::detail::format_number(50 * (m.trace() + root - 2), 2) + "%"));
  CHECK(fit.forecast(1).warnings().size() == 1);
}

TEST_CASE("a search that is cut short says so", "[markov]") {
  const auto fit = cc::MarkovSwitching<2>{.lags = 3, .max_iterations = 1}.fit(loan_losses());
  CHECK(fit.status() == cc::Status::not_converged);
  CHECK(warns(fit.summary(), "stopped short"));
}

TEST_CASE("Markov models name what they refuse", "[markov]") {
  using Two = cc::MarkovSwitching<2>;
  const cc::Sample<> sample = loan_losses();
  CHECK_REFUSED("there are 5 rows; at least 31", Two{.lags = 3}.fit(sample.rows(0, 5)));
  CHECK_REFUSED("lags is 1000000000", Two{.lags = 1'000'000'000}.fit(sample));
  CHECK_REFUSED("starts is 0", Two{.starts = 0}.fit(sample));
  CHECK_REFUSED("draws is 1000000000", Two{.draws = 1'000'000'000}.fit(sample));
  CHECK_REFUSED("tolerance is 0", Two{.tolerance = 0}.fit(sample));
  CHECK_REFUSED("regimes is 3", Two{.regimes = 3}.fit(sample));
  CHECK_REFUSED("Eigen::Dynamic", Two{.select = cc::Criterion::aic}.fit(sample));
  CHECK_REFUSED("regimes is 1", cc::MarkovSwitching<Eigen::Dynamic>{.regimes = 1}.fit(sample));
  CHECK_REFUSED("at most 4096", cc::SwitchingMean<2>{.lags = 40}.fit(sample));
  CHECK_REFUSED("transition_drivers is 2", Two{.transition_drivers = {2}}.fit(sample));
  CHECK_REFUSED("driver 0 twice", Two{.transition_drivers = {0, 0}}.fit(sample));
  CHECK_REFUSED("target is constant", Two{}.fit(cc::Sample(Eigen::VectorXd::Ones(50))));
  CHECK_REFUSED("fits the target exactly",
                Two{.lags = 1}.fit(cc::Sample(Eigen::VectorXd::LinSpaced(50, 0, 49))));

  Eigen::MatrixXd drivers = sample.drivers();
  drivers.col(1) = drivers.col(0);
  CHECK_REFUSED("'treasury_3m' of the regressors is a combination",
                Two{}.fit(sample.with_drivers(drivers)));
  drivers.col(1).setConstant(3);
  CHECK_REFUSED("'treasury_3m' of the regressors is constant",
                Two{.switching = {.intercept = false}}.fit(sample.with_drivers(drivers)));
  CHECK_REFUSED("'treasury_3m' of the regressors is constant",
                Two{.transition_drivers = {1}}.fit(sample.with_drivers(drivers)));
  drivers(7, 0) = cc::missing<>;
  CHECK_REFUSED("row 7, column 'unemployment_change'", Two{}.fit(sample.with_drivers(drivers)));
}
