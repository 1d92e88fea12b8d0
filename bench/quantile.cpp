#include <creditcycle/compose/direct.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/quantile.hpp>

#include "harness/suite.hpp"

#include <cmath>
#include <vector>

namespace cc = creditcycle;

namespace {

constexpr cc::Index window = 350;
constexpr cc::Index windows = 647;

struct Problem {
  Eigen::MatrixXd x;
  Eigen::VectorXd y;

  [[nodiscard]] cc::Sample<> sample() const { return cc::Sample(y, x.rightCols(x.cols() - 1)); }
};

/// An intercept and normal regressors, with t(3) noise.
Problem simulate(cc::Index rows, cc::Index columns) {
  cc::Random random(1);
  Problem problem{Eigen::MatrixXd(rows, columns), Eigen::VectorXd(rows)};
  for (double& value : problem.x.reshaped()) {
    value = random.normal();
  }
  problem.x.col(0).setOnes();
  for (double& value : problem.y) {
    double squares = 0;
    for (int k = 0; k < 3; ++k) {
      squares += std::pow(random.normal(), 2);
    }
    value = random.normal() / std::sqrt(squares / 3);
  }
  problem.y += problem.x.rowwise().sum();
  return problem;
}

cc::QuantileRegression zahl_levels() {
  return {.quantiles = {0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99}};
}

/// The coefficients of every level, in a column for each window.
Eigen::MatrixXd roll(const cc::Sample<>& sample, cc::Index rows) {
  const cc::QuantileRegression model = zahl_levels();
  auto fit = model.fit(sample.rows(0, rows));
  Eigen::MatrixXd coefficients(fit.coefficients().size(), windows);
  for (cc::Index first = 0; first < windows; ++first) {
    if (first > 0) {
      fit = model.fit(sample.rows(first, rows), fit);
    }
    coefficients.col(first) = fit.coefficients().reshaped();
  }
  return coefficients;
}

}  // namespace

int main(int argc, char** argv) {
  bench::Suite suite;
  suite.workload("quantile_rolling", {.peers = {"quantile.R"}, .reach = 15, .aim = 50},
                 [](const bench::Run& run) {
                   const Problem problem = simulate(window + windows - 1, 6);
                   const cc::Sample<> sample = problem.sample();
                   run.share("x", problem.x);
                   run.share("y", problem.y);
                   run.share("levels", zahl_levels().quantiles);
                   run.answer("coefficients", run.time([&] { return roll(sample, window); }),
                              {.relative = 1e-9});
                 });
  suite.workload("quantile_large", {.peers = {"quantile.R"}, .reach = 4, .aim = 15},
                 [](const bench::Run& run) {
                   const Problem problem = simulate(1'000'000, 20);
                   run.share("x", problem.x);
                   run.share("y", problem.y);
                   const auto fit =
                       run.time([&] { return cc::solve_quantile(problem.x, problem.y, 0.9); });
                   run.answer("coefficients", fit.coefficients, {.relative = 1e-5});
                   run.answer("objective", fit.objective, {.relative = 1e-10});
                 });
  suite.growth("quantile_rows", [](const bench::Run& run) {
    const Problem problem = simulate(cc::Index{30'000} * run.scale(), 6);
    run.time([&] { return cc::quantile_covariance(problem.x, problem.y, 0.9); });
  });
  suite.growth("quantile_window", [](const bench::Run& run) {
    const cc::Index rows = window * run.scale();
    const cc::Sample<> sample = simulate(rows + windows - 1, 6).sample();
    run.time([&] { return roll(sample, rows); });
  });
  suite.growth("quantile_bootstrap_draws", [](const bench::Run& run) {
    const Problem problem = simulate(window, 6);
    const cc::QuantileCovarianceOptions options{.errors = cc::QuantileErrors::pair_bootstrap,
                                                .draws = cc::Index{200} * run.scale()};
    run.time([&] { return cc::quantile_covariance(problem.x, problem.y, 0.9, options); });
  });
  suite.latency("quantile_forecast", [](const bench::Run& run) {
    const auto fit = cc::direct(zahl_levels()).fit(simulate(window, 6).sample());
    run.time([&] { return fit.forecast(1).quantile(0.99); });
  });
  return suite.run(argc, argv);
}
