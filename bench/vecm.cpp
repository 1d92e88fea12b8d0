#include <creditcycle/cointegration/impulse_responses.hpp>
#include <creditcycle/cointegration/vecm.hpp>
#include <creditcycle/core/executor.hpp>
#include <creditcycle/core/random.hpp>

#include "harness/suite.hpp"

namespace cc = creditcycle;

namespace {

const cc::Vecm model{.lags = 2, .rank = 1};

cc::Sample<> random_walks(cc::Index rows, cc::Index series) {
  cc::Random random(1);
  Eigen::MatrixXd walks(rows, series);
  for (cc::Index k = 0; k < series; ++k) {
    double level = 0;
    for (double& value : walks.col(k)) {
      value = level += random.normal();
    }
  }
  return cc::Sample<>(walks);
}

bench::Suite::Body race(cc::Index rows, cc::Index series) {
  return [=](const bench::Run& run) {
    const cc::Sample<> sample = random_walks(rows, series);
    run.share("y", sample.targets());
    const auto fit = run.time([&] { return model.fit(sample); });
    run.answer("log_likelihood", fit.log_likelihood(), {.relative = 1e-10});
    run.answer("alpha", fit.alpha(), {.relative = 1e-8});
    run.answer("beta", fit.beta(), {.relative = 1e-8});
    run.answer("beta_standard_errors", fit.beta_standard_errors().bottomRows(series - 1),
               {.relative = 1e-8});
  };
}

}  // namespace

int main(int argc, char** argv) {
  bench::Suite suite;
  suite.workload("vecm_small", {.peers = {"vecm.inp"}, .reach = 10, .aim = 20}, race(43, 4));
  suite.workload("vecm_large", {.peers = {"vecm.inp"}, .reach = 10, .aim = 20}, race(1000, 10));

  suite.growth("vecm_rows", [](const bench::Run& run) {
    const cc::Sample<> sample = random_walks(1000 * run.scale(), 10);
    run.time([&] { return model.fit(sample); });
  });
  suite.growth("vecm_series", [](const bench::Run& run) {
    const cc::Sample<> sample = random_walks(2000, 2 * run.scale());
    run.time([&] { return model.fit(sample); });
  });
  suite.growth("vecm_conditional_steps", [](const bench::Run& run) {
    const auto fit = model.fit(random_walks(200, 4));
    cc::Scenario<> scenario{.targets =
                                Eigen::MatrixXd::Constant(12 * run.scale(), 4, cc::missing<>)};
    scenario.targets.col(2).setZero();
    run.time([&] { return fit.forecast(scenario); });
  });
  suite.scaling("vecm_bootstrap", [](const bench::Run& run) {
    const auto fit = model.fit(random_walks(200, 4));
    const cc::ImpulseOptions options{.draws = 2000, .executor = cc::threads(run.threads())};
    run.answer("upper", run.time([&] { return cc::impulse_responses(fit, options); }).upper[0]);
  });

  suite.latency("vecm_update", [](const bench::Run& run) {
    const cc::Sample<> sample = random_walks(44, 4);
    const auto fit = model.fit(sample.rows(0, 43));
    const cc::Sample<> row = sample.rows(43, 1);
    run.time([&] { return fit.update(row); });
  });
  suite.latency("vecm_forecast", [](const bench::Run& run) {
    const auto fit = model.fit(random_walks(43, 4));
    run.time([&] { return fit.forecast(3); });
  });
  return suite.run(argc, argv);
}
