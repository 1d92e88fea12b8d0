#include <creditcycle/core/concepts.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/regimes/star.hpp>

#include "support/contract.hpp"
#include "support/hostile.hpp"
#include "support/test.hpp"

namespace star_tests {
namespace {

using cc::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

static_assert(cc::Forecaster<cc::Star<>, cc::Sample<float>>);
static_assert(cc::SimulatesScenario<cc::StarFit<>> && cc::Updates<cc::StarFit<>>);

VectorXd lynx_counts() { return cc::read_csv(test::data_file("lynx.csv"))["lynx"]; }
cc::Sample<> log_lynx() { return cc::Sample(VectorXd(lynx_counts().array().log10())); }
const cc::Star<> lynx_model{.lags = 2, .transition = cc::own_lag(2)};

bool mentions(const std::vector<std::string>& warnings, const std::string& words) {
  return std::ranges::any_of(
      warnings, [&](const std::string& text) { return text.find(words) != std::string::npos; });
}

/// y(t) = (1 - G)(1 + 0.6 y(t-1)) + G (-1 - 0.3 y(t-1) + x(t)) + noise, with G = weight(t, x(t)).
template <std::invocable<Index, double> Weight>
cc::Sample<> simulated(Index rows, double noise, std::uint64_t seed, const Weight& weight) {
  const MatrixXd draws = test::noise(rows, 2, seed);
  VectorXd y = VectorXd::Zero(rows);
  for (Index t = 1; t < rows; ++t) {
    const double g = weight(t, draws(t, 0));
    y(t) = ((1 - g) * (1 + (0.6 * y(t - 1)))) + (g * (-1 - (0.3 * y(t - 1)) + draws(t, 0))) +
           (noise * draws(t, 1));
  }
  return {y, draws.col(0)};
}

/// The least sum of squares over a dense grid, by QR, for one lag and a transition in the driver.
template <cc::TransitionFunction Function>
double brute_force(const cc::Sample<>& sample) {
  const auto design = cc::detail::lagged_design(cc::detail::Check("test"), sample, 1);
  const VectorXd s = design.x.col(2);
  const double deviation = (s.array() - s.mean()).matrix().norm() / std::sqrt(s.size() - 1);
  const double low = cc::detail::sample_quantile({s.begin(), s.end()}, 0.1);
  const double high = cc::detail::sample_quantile({s.begin(), s.end()}, 0.9);
  MatrixXd x(s.size(), 6);
  x << design.x, design.x;
  double least = std::numeric_limits<double>::infinity();
  for (const double gamma : {0.5, 1.3, 3.0, 7.0, 18.0, 45.0, 100.0}) {
    for (int i = 0; i <= 60; ++i) {
      for (Index t = 0; t < s.size(); ++t) {
        const double distance = (s(t) - std::lerp(low, high, i / 60.0)) / deviation;
        const double weight = Function{}(gamma * std::pow(distance, Function::power));
        for (Index j = 0; j < 3; ++j) {
          x(t, 3 + j) = weight * x(t, j);
        }
      }
      const MatrixXd left = cc::detail::residuals<double>(cc::detail::decompose_qr(x), design.y);
      least = std::fmin(least, left.squaredNorm());
    }
  }
  return least;
}

double lynx_mean(const cc::StarFit<>& fit, double last, double before) {
  const Eigen::RowVector2d regimes = Eigen::RowVector3d(1, last, before) * fit.coefficients();
  return std::lerp(regimes(0), regimes(1),
                   cc::Logistic{}(fit.gamma() * (before - fit.threshold())));
}

TEST_CASE("STAR on the lynx series agrees with tsDyn, SciPy and statsmodels") {
  const auto fit = lynx_model.fit(log_lynx());
  CHECK_NEAR(fit.residuals().squaredNorm(), 1e-8, 4.337640907);
  CHECK_NEAR(fit.gamma(), 1e-4, 11.0765443);
  CHECK_NEAR(fit.threshold(), 1e-6, 3.33963536);
  CHECK_NEAR(fit.coefficients().reshaped(), 1e-5,
             {0.4880828, 1.2465585, -0.3660004, -0.5495326, 1.6703463, -0.6177441});
  CHECK_NEAR(fit.standard_errors().reshaped(), 1e-5,
             {0.1829097, 0.0709252, 0.0989569, 2.4432425, 0.1694876, 0.5824448});
  CHECK_NEAR(Eigen::Vector2d(fit.gamma_error(), fit.threshold_error()), 1e-5,
             {7.3716023, 0.1026022});
  CHECK_NEAR(fit.log_likelihood(), 1e-7,
             -56 * (1 + std::log(2 * std::numbers::pi * 4.337640907 / 112)));
  CHECK((fit.converged() && fit.summary().warnings.empty()));

  cc::Star<> robust = lynx_model;
  robust.robust_errors = true;
  CHECK_NEAR(robust.fit(log_lynx()).standard_errors().reshaped(), 1e-5,
             {0.1442251, 0.0771728, 0.0990662, 2.6411686, 0.2192872, 0.6012002});

  const auto linearity = cc::linearity_test(log_lynx(), {.lags = 2, .transition = cc::own_lag(2)});
  CHECK_NEAR(linearity.statistic, 1e-9, 4.921626919088665);
  CHECK_NEAR(linearity.p_value, 1e-12, 0.0001831653012640913);
  CHECK(linearity.degrees_of_freedom == 6);
  CHECK_NEAR(Eigen::Vector3d(linearity.power_p_values.data()), 1e-9,
             {1.3815011918656165e-05, 0.4235020304701159, 0.25467876646811255});
}

TEST_CASE("STAR on loan losses reaches the best optimum, and warns of both bounds") {
  cc::Frame us = cc::read_csv(test::data_file("us_quarterly.csv"));
  us.add("change", cc::diff(us["unemployment"]));
  const auto fit = cc::Star<>{.lags = 3, .transition = cc::driver(0)}.fit(
      us.sample({.targets = {"net_loan_losses"}, .drivers = {"change", "treasury_3m"}}));
  CHECK(fit.residuals().size() == 144);
  CHECK(fit.residuals().squaredNorm() <= 2.118803346 + 1e-8);
  CHECK(mentions(fit.summary().warnings, "gamma is on its"));
  CHECK(mentions(fit.summary().warnings, "threshold is on its"));
}

TEST_CASE("STAR converges and says so where the transition is not identified") {
  const auto raw = lynx_model.fit(cc::Sample(lynx_counts()));
  CHECK((raw.converged() && mentions(raw.summary().warnings, "not identified")));
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    const auto fit = cc::Star<>{}.fit(simulated(200, 1, seed, [](Index, double) { return 0; }));
    INFO(seed);
    CHECK((fit.converged() && mentions(fit.summary().warnings, "not identified")));
  }
  const cc::Sample<> sample = simulated(60, 1, 1, [](Index, double) { return 0; });
  const auto dummy = cc::Star<>{.transition = cc::driver(0)}.fit(
      sample.with_drivers((sample.drivers().array() > 0).cast<double>()));
  CHECK(mentions(dummy.summary().warnings, "do not determine"));
  CHECK(dummy.forecast(3).point().allFinite());
}

TEMPLATE_TEST_CASE("STAR's search is at least as good as a dense grid", "", cc::Logistic,
                   cc::Exponential) {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    const auto sample = simulated(60, 3, seed, [](Index, double x) { return x > 0 ? 0.4 : 0; });
    const auto fit = cc::Star<TestType>{.transition = cc::driver(0)}.fit(sample);
    INFO(seed);
    CHECK(fit.converged());
    CHECK(fit.residuals().squaredNorm() <= brute_force<TestType>(sample) * (1 + 1e-10));
  }
}

TEST_CASE("STAR recovers exponential, user-defined and gradual transitions") {
  const MatrixXd truth{{1, -1}, {0.6, -0.3}, {0, 1}};
  const auto check_recovery = [&](const cc::StarFit<>& fit, double gamma, double threshold) {
    CHECK_NEAR(fit.coefficients(), 1e-4, truth);
    CHECK_NEAR(fit.gamma() / gamma, 1e-4, 1);
    CHECK_NEAR(fit.threshold() / threshold, 1e-4, 1);
  };
  const auto band = simulated(
      300, 1e-5, 1, [](Index, double x) { return 1 - std::exp(-3 * (x - 0.4) * (x - 0.4)); });
  check_recovery(cc::Star<cc::Exponential>{.transition = cc::driver(0)}.fit(band), 3, 0.4);

  const auto probit = [](double z) { return cc::normal_cdf(z); };
  const auto own = simulated(300, 1e-5, 2, [&](Index, double x) { return probit(2 * (x + 0.3)); });
  check_recovery(cc::Star<decltype(probit)>{.transition = cc::driver(0)}.fit(own), 2, -0.3);

  const auto in_time = [](Index t, double) {
    return cc::Logistic{}(0.05 * static_cast<double>(t - 200));
  };
  const auto drifting = simulated(300, 1e-5, 3, in_time);
  const auto fit = cc::Star<>{.transition = cc::elapsed_time()}.fit(drifting.rows(0, 260));
  check_recovery(fit, 0.05, 200);
  const cc::Scenario<> future{.drivers = drifting.drivers().bottomRows(30)};
  CHECK_NEAR(fit.update(drifting.rows(260, 10)).forecast(future).point(), 1e-4,
             drifting.targets().bottomRows(30));
}

TEST_CASE("STAR's forecasts follow the bootstrap's definition") {
  const cc::Sample<> sample = log_lynx();
  const auto fit = lynx_model.fit(sample);
  const VectorXd shocks = fit.residuals();
  const double last = sample.targets()(113, 0);
  const double first = lynx_mean(fit, last, sample.targets()(112, 0));
  double third = 0;
  for (const double one : shocks) {
    for (const double two : shocks) {
      third += lynx_mean(fit, lynx_mean(fit, first + one, last) + two, first + one) / (112 * 112);
    }
  }
  const auto forecast = fit.forecast(8);
  CHECK_NEAR(forecast.point().topRows(2), 1e-12, {first, lynx_mean(fit, first, last)});
  CHECK_NEAR(forecast.point()(2), 2e-3, third);
  CHECK_NEAR(forecast.quantile(0.5)(0), 1e-12,
             first + cc::detail::sample_quantile({shocks.begin(), shocks.end()}, 0.5));
  CHECK_NEAR(forecast.cdf(forecast.quantile(0.9)(7))(7), 1e-3, 0.9);
  CHECK(forecast.warnings().empty());
  const auto paths = fit.simulate(8, {.paths = 20'000}).forecast();
  CHECK_NEAR(paths.point(), 0.03, forecast.point());
  CHECK_NEAR(paths.quantile(0.9), 0.05, forecast.quantile(0.9));

  const auto early = cc::Star<>{.lags = 2, .transition = cc::own_lag(2)}.fit(sample.rows(0, 100));
  CHECK_NEAR(early.update(sample.rows(100, 13)).update(sample.rows(113, 1)).forecast(1).point()(0),
             1e-12, lynx_mean(early, last, sample.targets()(112, 0)));
  CHECK(cc::Star<>{.lags = 1, .transition = cc::own_lag(3)}.fit(sample).residuals().size() == 111);
}

TEST_CASE("STAR warns when its paths explode, and keeps them finite") {
  VectorXd y = test::noise(80, 1, 1);
  for (Index t = 1; t < y.size(); ++t) {
    y(t) += 1.1 * y(t - 1);
  }
  const auto fit = cc::Star<>{.draws = 100}.fit(cc::Sample(y));
  CHECK(fit.forecast(1).warnings().empty());
  const auto far = fit.forecast(400);
  CHECK((mentions(far.warnings(), "explode") && far.point().allFinite()));
  CHECK(mentions(fit.simulate(400, {.paths = 10}).warnings(), "explode"));
}

TEST_CASE("STAR keeps the contract of a forecaster, in any units and on hostile data") {
  const auto sample = simulated(90, 0.3, 1, [](Index, double x) { return cc::Logistic{}(3 * x); });
  for (const auto variable : {cc::own_lag(1), cc::driver(0), cc::elapsed_time()}) {
    const cc::Star<> model{.transition = variable, .draws = 500};
    test::check_forecaster(model, sample);
    test::check_units(model, sample);
    test::check_bad_input(model, sample);
    test::check_hostile(model, {.seeds = 1});
  }
  const cc::Star<> drawn{.draws = 500, .shrinkage = 1, .parameter_uncertainty = true};
  test::check_forecaster(drawn, sample);
  test::check_units(drawn, sample);
  test::check_hostile(drawn, {.seeds = 1});
  const cc::Star<cc::Exponential> band{.transition = cc::driver(0), .draws = 500};
  test::check_units(band, sample);
  test::check_hostile(band, {.seeds = 1});
}

TEST_CASE("STAR names what it refuses") {
  const cc::Sample<> sample = log_lynx();
  CHECK_REFUSED("at least 11", lynx_model.fit(sample.rows(0, 10)));
  CHECK_REFUSED("there is none", cc::Star<>{.transition = cc::driver(0)}.fit(sample));
  CHECK_REFUSED("the delay", cc::Star<>{.transition = cc::own_lag(0)}.fit(sample));
  CHECK_REFUSED("lags", cc::Star<>{.lags = 1'000'000'000}.fit(sample));
  CHECK_REFUSED("draws", cc::Star<>{.draws = 1'000'000'000}.fit(sample));
  CHECK_REFUSED("upper bound of gamma", cc::Star<>{.gamma_bounds = {5, 1}}.fit(sample));
  CHECK_REFUSED("upper quantile", cc::Star<>{.threshold_quantiles = {0.1, 90}}.fit(sample));
  CHECK_REFUSED("exactly", cc::Star<>{}.fit(cc::Sample(VectorXd::LinSpaced(30, 0, 1))));
  const auto unbounded = [](double z) { return z; };
  CHECK_REFUSED("transition function", cc::Star<decltype(unbounded)>{}.fit(sample));
  CHECK_REFUSED("cannot impose",
                lynx_model.fit(sample).forecast({.targets = MatrixXd::Ones(2, 1)}));
  CHECK(!cc::Star<>{.max_iterations = 1}.fit(sample).converged());
}

}  // namespace
}  // namespace star_tests
