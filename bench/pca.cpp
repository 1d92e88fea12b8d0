#include <creditcycle/core/random.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/transform_codes.hpp>
#include <creditcycle/factors.hpp>

#include "harness/suite.hpp"

namespace cc = creditcycle;

namespace {

/// Without the two rows that the second differences use up.
Eigen::MatrixXd macro_panel() {
  const cc::Frame panel =
      cc::apply_transform_codes(cc::read_csv(bench::data() / "us_macro_panel.csv"));
  return panel.matrix(panel.names()).bottomRows(panel.size() - 2);
}

/// Four factors and noise. Every fifth series starts late.
Eigen::MatrixXd simulated_panel(cc::Index rows, cc::Index series) {
  cc::Random random(1);
  const auto noise = [&](cc::Index height, cc::Index width) {
    Eigen::MatrixXd values(height, width);
    for (double& value : values.reshaped()) {
      value = random.normal();
    }
    return values;
  };
  const Eigen::MatrixXd factors = noise(rows, 4);
  Eigen::MatrixXd panel = factors * noise(4, series);
  panel += 2 * noise(rows, series);
  for (cc::Index j = 0; j < series; j += 5) {
    panel.col(j).head(random.below(rows / 2)).setConstant(cc::missing<>);
  }
  return panel;
}

Eigen::MatrixXd time_fit(const bench::Run& run, const Eigen::MatrixXd& panel) {
  return run.time([&] { return cc::principal_components(panel, {.components = 4}).completed(); });
}

}  // namespace

int main(int argc, char** argv) {
  using bench::Run;
  bench::Suite suite;
  suite.workload("pca_em", {.peers = {"pca_em.py"}, .reach = 30, .aim = 100}, [](const Run& run) {
    const Eigen::MatrixXd panel = macro_panel();
    run.share("panel", panel);
    // The timed fit re-estimates the means, which statsmodels cannot. So its filling is compared
    // with the same method in NumPy, and that of the other centring with statsmodels.
    run.answer("filled", time_fit(run, panel).reshaped(), {.relative = 1e-5});
    const cc::Pca observed{.components = 4, .centring = cc::Centring::observed};
    run.answer("filled_about_observed_means",
               cc::principal_components(panel, observed).completed().reshaped(),
               {.relative = 1e-5});
  });
  suite.growth("pca_rows",
               [](const Run& run) { time_fit(run, simulated_panel(200 * run.scale(), 67)); });
  suite.growth("pca_series",
               [](const Run& run) { time_fit(run, simulated_panel(200, 67 * run.scale())); });
  suite.latency("pca_score", [](const Run& run) {
    const Eigen::MatrixXd panel = macro_panel();
    const auto fit = cc::principal_components(panel, {.components = 4});
    run.time([&] { return fit.scores(panel.bottomRows(1)); });
  });
  return suite.run(argc, argv);
}
