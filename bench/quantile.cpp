#include <creditcycle/compose/direct.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/evaluate/coverage_deviation.hpp>
#include <creditcycle/evaluate/pass_grid.hpp>
#include <creditcycle/quantile.hpp>

#include "../examples/spread_study/models.hpp"
#include "harness/suite.hpp"

#include <cmath>
#include <numeric>
#include <string>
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

cc::QuantileRegression zahl_levels() { return {.quantiles = spreads::Settings{}.levels}; }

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

/// Simulated data of the size of Zahl's: nine spreads in whole basis points, two curves with a
/// common factor each, five macro series and three rare events.
spreads::Data simulate_spreads() {
  constexpr cc::Index rows = window + windows;
  const Problem draws = simulate(rows, 35);
  spreads::Data data;
  cc::Index used = 0;
  const auto noise = [&] { return draws.x.col(++used).array(); };
  const auto add = [&](spreads::Names& group, const Eigen::VectorXd& values) {
    group.push_back("x" + std::to_string(data.frame.names().size()));
    data.frame.add(group.back(), values);
  };
  const Eigen::ArrayXd credit = (draws.y - draws.x.rowwise().sum()).array();
  const Eigen::ArrayXd rates = noise();
  for (int j = 0; j < 9; ++j) {
    Eigen::VectorXd spread = (3 * credit + noise()).round();
    std::partial_sum(spread.begin(), spread.end(), spread.begin());
    add(data.spreads, spread);
    add(data.drivers.risk_free, rates + noise());
  }
  for (int j = 0; j < 6; ++j) {
    add(data.drivers.credit, credit + 0.3 * noise());
  }
  for (int j = 0; j < 5; ++j) {
    add(data.drivers.macro, noise());
  }
  for (int j = 0; j < 3; ++j) {
    add(data.drivers.fed, (noise() > 2.3).cast<double>());
  }
  return data;
}

/// The coverage deviation and the tests passed, of every model, horizon and spread.
std::vector<double> whole_study(const spreads::Data& data, int threads) {
  const spreads::Settings settings;
  std::vector<double> scores;
  for (const spreads::Specification& specification : spreads::specifications()) {
    const auto result =
        spreads::SpreadModel(specification, data, settings).backtest(cc::threads(threads));
    for (const cc::Index step : settings.horizons) {
      scores.push_back(cc::pass_grid(result, step).passed.sum());
      for (cc::Index spread = 0; spread < result.target_count(); ++spread) {
        scores.push_back(cc::coverage_deviation(result, step, spread).all);
      }
    }
  }
  return scores;
}

}  // namespace

int main(int argc, char** argv) {
  bench::Suite suite;
  suite.workload("quantile_rolling", {.peers = {"quantile.R"}, .reach = 100, .aim = 200},
                 [](const bench::Run& run) {
                   const Problem problem = simulate(window + windows - 1, 6);
                   const cc::Sample<> sample = problem.sample();
                   run.share("x", problem.x);
                   run.share("y", problem.y);
                   run.share("levels", zahl_levels().quantiles);
                   run.answer("coefficients", run.time([&] { return roll(sample, window); }),
                              {.relative = 1e-9});
                 });
  suite.workload("quantile_large", {.peers = {"quantile.R"}, .reach = 15, .aim = 30},
                 [](const bench::Run& run) {
                   const Problem problem = simulate(1'000'000, 20);
                   run.share("x", problem.x);
                   run.share("y", problem.y);
                   const auto fit =
                       run.time([&] { return cc::solve_quantile(problem.x, problem.y, 0.9); });
                   run.answer("coefficients", fit.coefficients, {.relative = 1e-5});
                   run.answer("objective", fit.objective, {.relative = 1e-10});
                 });
  suite.study("zahl_study", {.seconds = 15}, [](const bench::Run& run) {
    const spreads::Data data = simulate_spreads();
    run.time([&] { return whole_study(data, run.threads()); });
  });
  suite.scaling("quantile_backtest", [](const bench::Run& run) {
    const spreads::SpreadModel model(spreads::specifications().front(), simulate_spreads(), {});
    const auto result = run.time([&] { return model.backtest(cc::threads(run.threads())); });
    run.answer("quantiles", result.quantiles(4, 0.99).values());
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
  suite.latency("quantile_update", [](const bench::Run& run) {
    const cc::Sample<> sample = simulate(window + 1, 6).sample();
    const auto fit = cc::direct(zahl_levels()).fit(sample.rows(0, window));
    run.time([&] { return fit.update(sample.rows(window, 1)); });
  });
  return suite.run(argc, argv);
}
