// The study of Koopman, Lucas and Schwaab (2008): do macro factors and a frailty improve forecasts
// of default rates one year ahead?
#include "pages.hpp"
#include "support/program.hpp"

#include <iostream>
#include <sstream>
#include <stdexcept>

namespace study {
namespace {

void declare_data(example::CommandLine& flags, Options& options) {
  flags.group("Data");
  flags.flag("--simulated", options.simulated,
             "Use a simulated panel, with the size and design of Koopman, Lucas and Schwaab's");
  flags.option("--counts", options.counts_file, "Obligors and defaults, long or wide");
  flags.option("--defaults", options.counts.defaults, "The column of defaults, or their suffix");
  flags.option("--obligors", options.counts.obligors, "The same for the obligors");
  flags.option("--labels", options.counts.labels,
               "The columns that class a long file's rows; by default all text but remarks");
  flags.option("--macro", options.macro_file,
               "Macro series: stationary, or with a row of FRED-MD transform codes");
  flags.option("--publication-lag", options.publication_lag,
               "The macro file's periods until a value is known", {.low = 0, .high = 1000});
  flags.option("--unemployment", options.unemployment,
               "M0b's unemployment rate; by default unrate");
  flags.option("--spread", options.spread,
               "M0b's spread, or two yields to subtract; by default spread, or baa,gs10");
}

void declare_method(example::CommandLine& flags, Options& options) {
  flags.group("Models");
  flags.option("--intercepts", options.intercepts, "The labels they vary by; by default all");
  flags.option("--loadings", options.loadings, "The same for the frailty; by default none");
  flags.option("--sensitivities", options.sensitivities, "The same for the macro factors");
  flags.option("--components", options.components, "Macro factors", {.low = 1, .high = 20});
  flags.option("--lags", options.lags, "The order of the VARs", {.low = 1, .high = 24});
  flags.choice("--likelihood", options.likelihood,
               {{"ordinary", cc::Likelihood::ordinary}, {"diffuse", cc::Likelihood::diffuse}},
               "Koopman, Lucas and Schwaab use the diffuse one");
  flags.option("--draws", options.draws, "Importance draws; 0 for the Laplace approximation",
               {.low = 0, .high = 100'000});
  flags.option("--paths", options.paths, "Paths behind a forecast", {.low = 100, .high = 1e6});
  flags.group("Evaluation");
  flags.option("--first-year", options.first_year, "The first to forecast; by default the middle");
  flags.option("--group-by", options.group_by, "The label whose classes are reported apart");
  flags.option("--groups", options.groups, "Classes of it to merge, as in IG+BB,B+CCC");
  flags.option("--pool-by", options.pool_by,
               "The labels that split a group into the pools that are scored; by default all");
  flags.option("--signal-for", options.signal_for,
               "The classes whose signal is drawn; by default the investment grade, or else all");
  flags.option("--lgd", options.lgd, "For the loss distribution", {.low = 0, .high = 1});
  flags.option("--recovery", options.recovery,
               "Refit M3 on so many panels simulated from it, for bias and coverage",
               {.low = 0, .high = 100'000});
}

/// Whatever the user has not set becomes as in Koopman, Lucas and Schwaab.
void follow_paper(const example::CommandLine& flags, Options& options) {
  if (flags.given("--counts") || flags.given("--macro")) {
    throw std::invalid_argument("--simulated takes neither --counts nor --macro");
  }
  options.counts_file = example::bundled_data() / "simulated_panel_counts.csv";
  options.macro_file = example::bundled_data() / "simulated_panel_factors.csv";
  const auto unless_given = [](Names& names, const Names& paper) {
    names = names.empty() ? paper : names;
  };
  unless_given(options.loadings, {"industry", "rating=B"});
  unless_given(options.sensitivities, {"rating"});
  options.first_year = options.first_year.value_or(1997);
  if (options.group_by.empty()) {
    options.group_by = "rating";
    unless_given(options.groups, {"IG+BB", "B+CCC"});
    unless_given(options.pool_by, {"industry"});
  }
}

Options parse(example::CommandLine& flags) {
  Options options;
  options.counts_file = example::bundled_data() / "sp_defaults_annual.csv";
  options.macro_file = example::bundled_data() / "us_macro_panel.csv";
  declare_data(flags, options);
  declare_method(flags, options);
  example::add_csv_flags(flags, options.counts.csv);
  example::add_csv_flags(flags, options.macro, "macro-");
  flags.footer(
      "A long file has a period, its labels, 'obligors' and 'defaults' in each row. A wide one has "
      "pairs of columns such as BB_obligors and BB_defaults, and its label is 'cell'.");
  flags.parse();
  options.seed = flags.seed();
  options.threads = flags.threads();
  if (options.simulated) {
    follow_paper(flags, options);
  }
  return options;
}

std::string describe(const Inputs& inputs, const Options& options) {
  const std::vector<cc::Period> periods = inputs.sample.periods();
  const cc::Index cells = inputs.sample.target_count();
  return (options.simulated ? "Simulated data" : example::shown_path(options.counts_file)) + ": " +
         std::to_string(cells) + (cells == 1 ? " cell, " : " cells, ") +
         periods.front().to_string() + " to " + periods.back().to_string() + ", with " +
         std::to_string(inputs.with_panel(inputs.sample).driver_count()) + " macro series";
}

void run(example::CommandLine& flags) {
  const Options options = parse(flags);
  example::Output files(flags);
  const Inputs inputs = load(options, flags);
  // A misspelt class is refused before the long work.
  signal_cells(inputs.sample, options);
  const Components components = principal_components(inputs, options);
  const cc::FrailtyFit<> model_3 = paper_model(3, options).fit(components.sample);
  const Comparison comparison =
      compare(competitors(inputs, options, model_3.fitted()), inputs, options);

  example::Report report(options.simulated ? "Frailty study on simulated data" : "Frailty study",
                         describe(inputs, options));
  std::ostringstream terminal;
  terminal << example::printable(describe(inputs, options)) << '\n';
  for (const std::string& note : inputs.notes) {
    terminal << example::printable(note) << '\n';
    report.paragraph(note);
  }
  terminal << '\n';
  const Pages pages{report, files, terminal, options.simulated};
  show_accuracy(pages, comparison);
  show_factors(pages, components);
  show_estimates(pages, components, model_3, options);
  try {
    show_outlook(pages, inputs, options);
  } catch (const cc::InputError& error) {
    pages.warn(std::string("there is no forecast for the next year: ") + error.what());
  }
  if (options.recovery > 0) {
    show_recovery(pages, components, model_3, options);
  }
  report.provenance(flags.provenance());
  files.write("report.html", report);
  std::cout << terminal.str() << files.commit() << '\n';
}

}  // namespace
}  // namespace study

int main(int argc, char** argv) {
  return example::run(argc, argv, "frailty_study",
                      "Compares forecasts of default rates by macro factors, a frailty and both",
                      study::run);
}
