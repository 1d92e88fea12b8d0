// The study of Zahl (2022): quantiles of credit spread changes from the factors of two curves.
#include "load.hpp"
#include "report.hpp"
#include "study.hpp"
#include "support/program.hpp"
#include "tables.hpp"

#include <algorithm>
#include <iostream>

namespace spreads {
namespace {

void declare(example::CommandLine& cli, Settings& settings) {
  cli.group("Backtest");
  cli.option("--window", settings.window, "Rows in each rolling window", {.low = 30, .high = 1e6});
  cli.option("--horizons", settings.horizons, "Rows ahead", {.low = 1, .high = 100});
  cli.option("--quantiles", settings.levels, "The levels, as fractions",
             {.low = 1e-4, .high = 1 - 1e-4});
  cli.option("--significance", settings.significance, "Of the coverage tests",
             {.low = 1e-6, .high = 0.5});
  cli.flag("--whole-sample-factors", settings.whole_sample_factors,
           "Look-ahead, as Zahl does: find the factors once, from all rows");
  cli.flag("--overlapping-tests", settings.overlapping_tests,
           "As Zahl does: test every forecast, and not every h-th");
}

template <std::totally_ordered T>
void put_in_order(std::vector<T>& values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

void run(example::CommandLine& cli) {
  Settings settings;
  DataFlags flags;
  bool save_forecasts = false;
  declare(cli, settings);
  cli.flag("--save-forecasts", save_forecasts, "Also write every forecast of the backtest");
  flags.declare(cli);
  cli.footer(
      "Example:\n  spread_study --data spreads.csv treasuries.csv --spreads IG,BBB,HY "
      "--yields 3M,2Y,5Y,10Y,30Y");
  cli.parse();
  put_in_order(settings.horizons);
  put_in_order(settings.levels);
  settings.seed = cli.seed();
  example::Output output(cli);

  const Findings findings = study(load(flags, cli), settings, cli.threads());

  example::Report page = report(findings);
  page.provenance(cli.provenance());
  output.write("report.html", page);
  output.write("league.csv", league(findings));
  output.write("deviations.csv", deviations(findings));
  output.write("coverage.csv", coverage(findings));
  output.write("outlook.csv", outlook(findings));
  output.write("coefficients.csv", coefficients(findings));
  output.write("descriptives.csv", example::descriptives(findings.levels));
  if (!findings.regressors.empty()) {
    output.write("regressors.csv",
                 example::side_by_side("period", findings.periods, findings.regressors));
    output.write("correlations.csv", example::Correlations(findings.regressors).table());
    output.write("unit_roots.csv", unit_roots(findings));
  }
  if (save_forecasts) {
    output.write("forecasts.csv", [&](std::ostream& out) { write_forecasts(out, findings); });
  }
  const std::string written = output.commit();

  std::cout << subtitle(findings) << "\n\n"
            << league(findings) << '\n'
            << league_note(settings) << '\n';
  for (const std::string& note : findings.notes) {
    std::cout << "Note: " << example::printable(note) << '\n';
  }
  for (const std::string& warning : findings.warnings) {
    std::cout << "Warning: " << example::printable(warning) << '\n';
  }
  std::cout << written << '\n';
}

}  // namespace
}  // namespace spreads

int main(int argc, char** argv) {
  return example::run(argc, argv, "spread_study",
                      "Backtests quantile forecasts of credit spread changes, after Zahl (2022).",
                      spreads::run);
}
