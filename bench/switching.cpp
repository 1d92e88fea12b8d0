// Markov switching on the bundled series, and on series simulated from their fits.
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/regimes/markov_switching.hpp>

#include "harness/suite.hpp"

namespace cc = creditcycle;

namespace {

cc::Sample<> loan_losses() {
  cc::Frame us = cc::read_csv(bench::data() / "us_quarterly.csv");
  us.add("unemployment_change", cc::diff(us["unemployment"]));
  return us.sample(
      {.targets = {"net_loan_losses"}, .drivers = {"unemployment_change", "treasury_3m"}});
}

/// One path of the fit, under the sample's drivers repeated `copies` times.
cc::Sample<> simulated(const cc::MarkovSwitching<2>& model, cc::Index copies) {
  const cc::Sample<> sample = loan_losses();
  const cc::Scenario<> scenario{.drivers = sample.drivers().topRows(100).replicate(copies, 1)};
  return {model.fit(sample).simulate(scenario, {.paths = 1}).path(0), scenario.drivers};
}

void switching(const bench::Run& run) {
  const cc::Sample<> sample = loan_losses();
  const auto fit = run.time([&] { return cc::MarkovSwitching<2>{.lags = 3}.fit(sample); });
  run.share("y", sample.targets());
  run.share("x", sample.drivers());
  run.share("coefficients", fit.coefficients());
  run.share("variances", fit.variances());
  run.share("transition", fit.transition_matrix());
  run.answer("log_likelihood", fit.log_likelihood(), {.absolute = 1e-6});
  run.answer("standard_errors", fit.standard_errors(), {.relative = 1e-3});
  run.answer("variances", fit.variances(), {.relative = 1e-4});
  // MSwM does not start the chain from its stationary distribution, so its optimum is only near.
  run.answer("nearby_variances", fit.variances(), {.relative = 0.01});
}

void hamilton(const bench::Run& run) {
  const cc::Sample<> sample =
      cc::read_csv(bench::data() / "hamilton_gnp.csv").sample({.targets = {"gnp_growth"}});
  const cc::SwitchingMean<2> model{.lags = 4, .switching = {.lags = false, .variance = false}};
  const auto fit = run.time([&] { return model.fit(sample); });
  run.share("y", sample.targets());
  run.answer("log_likelihood", fit.log_likelihood(), {.absolute = 1e-6});
  run.answer("means", fit.coefficients().row(0), {.absolute = 1e-3});
  run.answer("standard_errors", fit.standard_errors().row(0), {.relative = 1e-3});
}

}  // namespace

int main(int argc, char** argv) {
  using bench::Run;
  const cc::MarkovSwitching<2> model{.lags = 3};
  bench::Suite suite;
  suite.workload("switching", {.peers = {"switching.py", "switching.R"}, .reach = 300, .aim = 1000},
                 switching);
  suite.workload("hamilton", {.peers = {"hamilton.py"}, .reach = 200, .aim = 500}, hamilton);

  suite.growth("switching_rows", [&](const Run& run) {
    const cc::Sample<> sample = simulated(model, run.scale());
    run.time([&] { return model.fit(sample); });
  });
  suite.growth("switching_horizon", [&](const Run& run) {
    // The paths double until they reach `draws`, so the shortest horizon lies well beyond that.
    const auto fit = cc::MarkovSwitching<2>{.lags = 3, .draws = 256}.fit(loan_losses());
    run.time([&] { return fit.forecast(cc::Index{100} * run.scale()).quantile(0.99); });
  });

  suite.latency("switching_update", [&](const Run& run) {
    const cc::Sample<> sample = loan_losses();
    const auto fit = model.fit(sample.rows(0, sample.size() - 1));
    const cc::Sample<> quarter = sample.rows(sample.size() - 1, 1);
    run.time([&] { return fit.update(quarter); });
  });
  suite.latency("switching_forecast", [&](const Run& run) {
    const auto fit = model.fit(loan_losses());
    run.time([&] { return fit.forecast(4).point(); });
  });
  suite.latency("switching_quantile", [&](const Run& run) {
    const auto fit = model.fit(loan_losses());
    run.time([&] { return fit.forecast(4).quantile(0.99); });
  });
  return suite.run(argc, argv);
}
