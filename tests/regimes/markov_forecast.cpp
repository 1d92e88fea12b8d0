#include <creditcycle/core/normal.hpp>

#include "markov_cases.hpp"

#include <cmath>
#include <vector>

namespace {

constexpr cc::Index known_rows = 5;
constexpr cc::Index future_rows = 4;

/// Two lags and one driver, all switching, and a second driver that moves the transitions.
cc::MarkovParameters given_parameters() {
  return {.coefficients = Eigen::MatrixXd{{0.1, 1.0}, {0.9, -0.3}, {-0.2, 0.4}, {0.5, -1.0}},
          .variances = Eigen::Vector2d(0.3, 1.5),
          .transition_logits = Eigen::MatrixXd{{0, 0}, {-1.5, 0.8}, {-0.5, -0.6}, {0, 0}}};
}

/// The model by its definition, one path of the regimes at a time.
struct Enumeration {
  bool mean_form = false;
  Eigen::VectorXd y = test::noise(known_rows, 1, 11);
  Eigen::MatrixXd x = test::noise(known_rows + future_rows, 2, 12);
  cc::MarkovParameters p = given_parameters();

  double leave(cc::Index t, cc::Index from) const {
    const auto logit = p.transition_logits.row(1 + from);
    return 1 / (1 + std::exp(-logit(0) - (logit(1) * x(t, 1))));
  }

  double prior(const std::vector<cc::Index>& path) const {
    const cc::Index first = mean_form ? 0 : 2;
    double weight = leave(first, 1 - path[first]) / (leave(first, 0) + leave(first, 1));
    for (cc::Index t = first + 1; t < x.rows(); ++t) {
      weight *= path[t] == path[t - 1] ? 1 - leave(t, path[t - 1]) : leave(t, path[t - 1]);
    }
    return weight;
  }

  double mean(const std::vector<cc::Index>& path, const Eigen::VectorXd& values,
              cc::Index t) const {
    const auto level = [&](cc::Index u) {
      return p.coefficients(0, path[u]) + (p.coefficients(3, path[u]) * x(u, 0));
    };
    double sum = level(t);
    for (const cc::Index lag : {1, 2}) {
      sum += p.coefficients(lag, path[t]) * (values(t - lag) - (mean_form ? level(t - lag) : 0));
    }
    return sum;
  }

  /// The future y along a path with no noise, or with one unit shock at row `shocked`.
  Eigen::VectorXd project(const std::vector<cc::Index>& path, cc::Index shocked) const {
    Eigen::VectorXd values(x.rows());
    values.head(known_rows) = y;
    for (cc::Index t = known_rows; t < x.rows(); ++t) {
      values(t) = mean(path, values, t) + (t == shocked ? std::sqrt(p.variances(path[t])) : 0);
    }
    return values.tail(future_rows);
  }

  /// Columns: the mean, P(y <= 0.7) and P(regime 1) at each step.
  Eigen::MatrixXd expectations() const {
    Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(future_rows, 3);
    double total = 0;
    markov_test::for_each_path(2, x.rows(), [&](const std::vector<cc::Index>& path) {
      double weight = prior(path);
      for (cc::Index t = 2; t < known_rows; ++t) {
        const double variance = p.variances(path[t]);
        weight *=
            std::exp(-std::pow(y(t) - mean(path, y, t), 2) / (2 * variance)) / std::sqrt(variance);
      }
      const Eigen::VectorXd centre = project(path, -1);
      Eigen::VectorXd variance = Eigen::VectorXd::Zero(future_rows);
      for (cc::Index t = known_rows; t < x.rows(); ++t) {
        variance += (project(path, t) - centre).cwiseAbs2();
      }
      for (cc::Index h = 0; h < future_rows; ++h) {
        sums(h, 0) += weight * centre(h);
        sums(h, 1) += weight * cc::normal_cdf((0.7 - centre(h)) / std::sqrt(variance(h)));
        sums(h, 2) += weight * static_cast<double>(path[known_rows + h]);
      }
      total += weight;
    });
    return sums / total;
  }
};

}  // namespace

TEMPLATE_TEST_CASE("Markov forecasts equal the sum over all paths", "[markov]",
                   cc::MarkovSwitching<2>, cc::SwitchingMean<2>) {
  const Enumeration truth{.mean_form = std::same_as<TestType, cc::SwitchingMean<2>>};
  const Eigen::MatrixXd expected = truth.expectations();
  const cc::Sample<> sample(truth.y, truth.x.topRows(known_rows));
  const cc::Scenario<> scenario{.drivers = truth.x.bottomRows(future_rows)};
  const auto fit = TestType{.lags = 2, .transition_drivers = {1}}.from_parameters(sample, truth.p);
  CHECK_NEAR(fit.forecast(scenario).point(), 1e-12, expected.col(0));
  CHECK_NEAR(fit.forecast(scenario).cdf(0.7), 1e-12, expected.col(1));
  CHECK_NEAR(fit.forecast_probabilities(scenario).col(1), 1e-12, expected.col(2));
  CHECK_NEAR(fit.forecast({.drivers = scenario.drivers.topRows(1)}).point(), 1e-12,
             {expected(0, 0)});
  CHECK_NEAR(fit.transition_matrix(truth.x.row(6))(0, 1), 1e-15, truth.leave(6, 0));

  // Four standard errors of 40,000 paths.
  const auto simulated = fit.simulate(scenario, {.paths = 40'000}).forecast();
  CHECK_NEAR(simulated.point(), 0.035, expected.col(0));
  CHECK_NEAR(simulated.cdf(0.7), 0.01, expected.col(1));
  CHECK_NEAR(fit.simulate(scenario, {.paths = 1, .first = 7}).path(0), 0,
             fit.simulate(scenario, {.paths = 8}).path(7));
}

TEMPLATE_TEST_CASE("an update equals filtering the longer sample", "[markov]",
                   cc::MarkovSwitching<2>, cc::SwitchingMean<2>) {
  const TestType model{.lags = 2, .transition_drivers = {1}};
  const cc::Sample<> sample(test::noise(30, 1, 1), test::noise(30, 2, 2));
  const auto whole = model.from_parameters(sample, given_parameters());
  auto fit =
      model.from_parameters(sample.rows(0, 3), given_parameters()).update(sample.rows(3, 20));
  for (cc::Index t = 23; t < 30; ++t) {
    CHECK_NEAR(fit.forecast({.drivers = sample.drivers().row(t)}).point(), 1e-13,
               {whole.fitted()(t - 2)});
    fit = fit.update(sample.rows(t, 1));
    CHECK_NEAR(fit.current_probabilities(), 1e-14, whole.filtered_probabilities().row(t - 2));
  }
  CHECK_NEAR(fit.forecast(5).quantile(0.9), 1e-12, whole.forecast(5).quantile(0.9));
  CHECK_NEAR(whole.fitted() + whole.residuals(), 1e-14, sample.targets().bottomRows(28));
  CHECK_REFUSED("drivers is 0", fit.update(cc::Sample(test::noise(1, 1, 1))));
}

TEST_CASE("beyond the cap the mean stays exact and the quantiles close", "[markov]") {
  const cc::Sample<> sample = markov_test::loan_losses();
  const auto fit = cc::MarkovSwitching<2>{.lags = 3}.fit(sample);
  const auto exact = cc::MarkovSwitching<2>{.lags = 3, .draws = 1 << 15}
                         .from_parameters(sample, fit.parameters())
                         .forecast(15);
  const auto sampled = fit.forecast(15);
  CHECK_NEAR(sampled.distribution(15).mean(), 1e-12, exact.distribution(15).mean());
  CHECK_NEAR(sampled.distribution(10).quantile(0.99), 1e-12, exact.distribution(10).quantile(0.99));
  CHECK(sampled.distribution(15).cdf(1) != exact.distribution(15).cdf(1));
  for (const double level : {0.01, 0.5, 0.999}) {
    // Within three standard errors of as many independent draws.
    CHECK_NEAR(exact.distribution(15).cdf(sampled.distribution(15).quantile(level)),
               3 * std::sqrt(level * (1 - level) / 1024), level);
  }
  CHECK_NEAR(fit.forecast_probabilities(2000).bottomRows(1), 1e-12, fit.stationary_probabilities());
}

TEST_CASE("a point 50 deviations from every regime leaves everything finite", "[markov]") {
  const cc::MarkovParameters given{.coefficients = Eigen::MatrixXd{{0, 1}},
                                   .variances = Eigen::Vector2d(1, 1),
                                   .transition = Eigen::MatrixXd{{0.5, 0.5}, {0.5, 0.5}}};
  const auto fit =
      cc::MarkovSwitching<2>{}.from_parameters(cc::Sample(Eigen::Vector3d(0.5, 51, 0.5)), given);
  CHECK_NEAR(fit.log_likelihood(), 1e-10, std::log(0.5 * std::pow(cc::normal_pdf(0), 3)) - 1250.25);
  CHECK_NEAR(fit.smoothed_probabilities().col(1), 1e-15, {0.5, 1.0, 0.5});
  CHECK_NEAR(fit.forecast(10'000).distribution(10'000).median(), 1e-12, 0.5);
  CHECK_REFUSED("too far from every regime",
                fit.update(cc::Sample(Eigen::VectorXd::Constant(1, 1e200))));
}

TEST_CASE("given parameters and scenarios are checked", "[markov]") {
  const cc::Sample<> sample(test::noise(10, 1, 1), test::noise(10, 2, 2));
  cc::MarkovSwitching<2> model{.lags = 2, .transition_drivers = {1}};
  cc::MarkovParameters given = given_parameters();
  const auto fit = model.from_parameters(sample, given);
  CHECK_REFUSED("the horizon is 0", fit.forecast(0));
  CHECK_REFUSED("the horizon is 1000000000", fit.simulate(1'000'000'000));
  CHECK_REFUSED("scenario's drivers is 1", fit.forecast({.drivers = Eigen::MatrixXd::Zero(2, 1)}));
  CHECK_REFUSED("cannot impose", fit.forecast({.targets = Eigen::MatrixXd::Zero(2, 1)}));
  CHECK_REFUSED("rows of coefficients is 4",
                cc::MarkovSwitching<2>{}.from_parameters(sample, given));

  given.coefficients.row(1).setConstant(30);
  CHECK_REFUSED("overflow at step", model.from_parameters(sample, given).forecast(500));
  CHECK_REFUSED("overflow at step", model.from_parameters(sample, given).simulate(500));
  model.switching.lags = false;
  CHECK_REFUSED("'lag 2' differs", model.from_parameters(sample, given));
  given.variances(1) = 0;
  CHECK_REFUSED("row 1 of the variances", model.from_parameters(sample, given));
}
