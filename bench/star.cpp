#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/regimes/star.hpp>

#include "harness/suite.hpp"

namespace cc = creditcycle;

namespace {

const cc::Star<> model{.lags = 2, .transition = cc::own_lag(2)};

cc::Sample<> lynx() {
  return cc::Sample(cc::read_csv(bench::data() / "lynx.csv")["lynx"].array().log10());
}

}  // namespace

int main(int argc, char** argv) {
  using bench::Run;
  bench::Suite suite;
  suite.workload("star", {.peers = {"star.R"}, .reach = 2000, .aim = 5000}, [](const Run& run) {
    const cc::Sample<> sample = lynx();
    run.share("y", sample.targets());
    const auto fit = run.time([&] { return model.fit(sample); });
    run.answer("sum_of_squares", fit.residuals().squaredNorm());
    run.answer("gamma", fit.gamma(), {.absolute = 0.1});
    run.answer("threshold", fit.threshold(), {.absolute = 0.002});
  });
  suite.growth("star_rows", [](const Run& run) {
    const cc::Sample simulated(model.fit(lynx()).simulate(100 * run.scale(), {.paths = 1}).path(0));
    run.time([&] { return model.fit(simulated); });
  });
  suite.growth("star_draws", [](const Run& run) {
    cc::Star<> larger = model;
    larger.draws *= run.scale();
    const auto fit = larger.fit(lynx());
    run.time([&] { return fit.forecast(8).quantile(0.05); });
  });
  suite.latency("star_update", [](const Run& run) {
    const auto fit = model.fit(lynx().rows(0, 113));
    const cc::Sample<> year = lynx().rows(113, 1);
    run.time([&] { return fit.update(year); });
  });
  suite.latency("star_forecast", [](const Run& run) {
    const auto fit = model.fit(lynx());
    run.time([&] { return fit.forecast(1).point(); });
  });
  return suite.run(argc, argv);
}
