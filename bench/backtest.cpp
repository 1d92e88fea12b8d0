// The backtester and the composites around a cheap model, on simulated rates.
#include <creditcycle/compose/lag.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/transformed.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/linear/autoregression.hpp>

#include "harness/suite.hpp"

namespace cc = creditcycle;

namespace {

cc::Sample<> simulated_rates(cc::Index rows) {
  cc::Random random(1);
  cc::Vector<> rates(rows);
  cc::Matrix<> drivers(rows, 2);
  double signal = 0;
  for (cc::Index t = 0; t < rows; ++t) {
    rates(t) = cc::Logit::probability(signal - 4);
    drivers(t, 0) = random.normal();
    drivers(t, 1) = random.normal();
    signal = (0.8 * signal) + (0.2 * drivers(t, 0)) + (0.2 * random.normal());
  }
  return {rates, drivers};
}

}  // namespace

int main(int argc, char** argv) {
  const auto model = cc::Lag{1} | cc::logit(cc::Autoregression{.lags = 4});
  bench::Suite suite;
  suite.scaling("backtest_threads", [&](const bench::Run& run) {
    const cc::Sample<> sample = simulated_rates(2000);
    const cc::BacktestOptions plan{
        .window = cc::rolling(500), .horizon = 4, .executor = cc::threads(run.threads())};
    run.answer("errors",
               run.time([&] { return cc::backtest(model, sample, plan); }).errors(4).values(), {});
  });
  suite.growth("backtest_origins", [&](const bench::Run& run) {
    const cc::Sample<> sample = simulated_rates(80 + (80 * run.scale()));
    run.time(
        [&] { return cc::backtest(model, sample, {.window = cc::rolling(80), .horizon = 4}); });
  });
  suite.growth("autoregression_rows", [&](const bench::Run& run) {
    const cc::Sample<> sample = simulated_rates(160 * run.scale());
    run.time([&] { return model.fit(sample); });
  });
  suite.latency("autoregression_forecast", [](const bench::Run& run) {
    const auto fit = cc::Autoregression{.lags = 4}.fit(simulated_rates(160));
    run.time([&] { return fit.forecast(4).point(); });
  });
  return suite.run(argc, argv);
}
