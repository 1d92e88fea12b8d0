// All on the simulated panel of 112 cells by 98 quarters, or on panels simulated like it.
#include <creditcycle/frailty/frailty.hpp>

#include "../examples/support/simulated_panel.hpp"
#include "harness/suite.hpp"

#include <vector>

namespace cc = creditcycle;

namespace {

cc::Sample<> panel() { return example::simulated_panel(bench::data()); }

/// The panel's obligors and drivers repeated, with new defaults.
cc::Sample<> enlarged(cc::Index periods, cc::Index cells) {
  const cc::Sample<> original = panel();
  std::vector<cc::Label> labels = original.labels();
  for (cc::Label& label : labels) {
    const auto values = label.values;
    for (cc::Index copy = 1; copy < cells; ++copy) {
      label.values.insert(label.values.end(), values.begin(), values.end());
    }
  }
  const Eigen::MatrixXd obligors = original.exposure().replicate(periods, cells);
  const Eigen::MatrixXd drivers = original.drivers().replicate(periods, 1);
  const auto layout = cc::Sample<>(obligors, drivers).with_exposure(obligors).with_labels(labels);
  return cc::simulate_defaults(layout, example::model_3_parameters(layout));
}

cc::Frailty<> model_3_by(cc::Likelihood likelihood, cc::Index draws = 1000) {
  cc::Frailty<> model = example::model_3();
  model.likelihood = likelihood;
  model.draws = draws;
  return model;
}

void time_likelihood(const bench::Run& run, const cc::Sample<>& sample,
                     const cc::Frailty<>& model) {
  const cc::FrailtyParameters truth = example::model_3_parameters(sample);
  run.share("loadings", truth.loadings);
  const auto likelihood = run.time([&] { return model.log_likelihood(sample, truth); });
  // Both sides are simulated, each with an error near 0.02.
  run.answer("log_likelihood", likelihood.value, {.absolute = 0.1});
}

void time_fit(const bench::Run& run, const cc::Sample<>& sample, const cc::Frailty<>& model) {
  const auto fit = run.time([&] { return model.fit(sample); });
  run.answer("log_likelihood", fit.log_likelihood(), {.absolute = 0.001});
  run.answer("loading_and_persistence", fit.coefficients().tail(2), {.absolute = 0.002});
  run.answer("intercept_error", fit.standard_errors()(0), {.relative = 0.01});
}

}  // namespace

int main(int argc, char** argv) {
  using enum cc::Likelihood;
  using bench::Run;
  const cc::Frailty<> laplace{.sensitivities = cc::CellEffects::by({"rating"}), .draws = 0};
  bench::Suite suite;
  suite.workload("frailty_likelihood",
                 {.peers = {"frailty_likelihood.R"}, .reach = 500, .aim = 1500},
                 [](const Run& run) { time_likelihood(run, panel(), model_3_by(diffuse)); });
  suite.workload("frailty_laplace", {.peers = {"frailty_laplace.R"}, .reach = 300, .aim = 1000},
                 [&](const Run& run) { time_fit(run, panel(), laplace); });
  suite.study("frailty_model_3", {.seconds = 2, .megabytes = 200},
              [](const Run& run) { time_fit(run, panel(), model_3_by(ordinary)); });
  suite.study("frailty_model_3_diffuse", {.seconds = 10, .megabytes = 200},
              [](const Run& run) { time_fit(run, panel(), model_3_by(diffuse)); });

  suite.growth("frailty_periods", [](const Run& run) {
    time_likelihood(run, enlarged(run.scale(), 1), model_3_by(ordinary));
  });
  suite.growth("frailty_cells", [](const Run& run) {
    time_likelihood(run, enlarged(1, run.scale()), model_3_by(diffuse));
  });
  suite.growth("frailty_draws", [](const Run& run) {
    time_likelihood(run, panel(), model_3_by(diffuse, cc::Index{1000} * run.scale()));
  });

  suite.latency("frailty_update", [&](const Run& run) {
    const auto fit = laplace.fit(panel().rows(0, 97));
    const cc::Sample<> quarter = panel().rows(97, 1);
    run.time([&] { return fit.update(quarter); });
  });
  suite.latency("frailty_forecast", [&](const Run& run) {
    const auto fit = laplace.fit(panel());
    run.time([&] { return fit.forecast(1).point(); });
  });
  return suite.run(argc, argv);
}
