// The default model's backtest, on the bundled loan losses of US banks.
#include <creditcycle/data.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/workflow/auto_pd.hpp>

#include "harness/suite.hpp"

namespace cc = creditcycle;

namespace {

cc::Sample<> loan_losses(cc::Index rows) {
  cc::Frame us = cc::read_csv(bench::data() / "us_quarterly.csv");
  us.add("losses", us["net_loan_losses"] / 100);
  us.add("change", cc::diff(us["unemployment"]));
  us.add("growth", 100 * cc::growth(us["real_gdp"]));
  return us.sample({.targets = {"losses"}, .drivers = {"change", "growth"}}).rows(0, rows);
}

}  // namespace

int main(int argc, char** argv) {
  bench::Suite suite;
  suite.workload("league", {.peers = {"ets.R", "auto_arima.R"}, .reach = 100, .aim = 1000},
                 [](const bench::Run& run) {
                   const cc::Sample<> sample = loan_losses(140);
                   run.share("y", sample.targets());
                   const cc::BacktestResult result = run.time([&] {
                     return cc::backtest(cc::AutoPd{}, sample,
                                         {.window = cc::expanding(70), .horizon = 4});
                   });
                   run.answer("mae", result.mae(4), {.better = bench::Better::lower});
                 });
  suite.scaling("league_threads", [](const bench::Run& run) {
    const cc::Sample<> sample = loan_losses(140);
    const cc::BacktestOptions plan{
        .window = cc::expanding(70), .horizon = 4, .executor = cc::threads(run.threads())};
    run.answer("mae", run.time([&] { return cc::backtest(cc::AutoPd{}, sample, plan); }).mae(4));
  });
  suite.latency("auto_pd_forecast", [](const bench::Run& run) {
    const auto fit = cc::AutoPd{}.fit(loan_losses(140));
    run.time([&] { return fit.forecast(4).point(); });
  });
  return suite.run(argc, argv);
}
