// Neves's (2024) study: a VECM of the default rate and the economy, and the PD scalar it implies.
#include "input.hpp"
#include "study.hpp"

#include <iostream>

namespace study {

example::Labels Study::labels(Index ahead) const {
  example::Labels labels = example::period_labels(sample.periods(), ahead);
  for (Index row = std::ssize(labels); row < sample.size() + ahead; ++row) {
    labels.push_back(std::to_string(row + 1));
  }
  return labels;
}

void Study::show(const std::string& file, const std::string& title, const example::Table& table,
                 const std::string& note) const {
  std::cout << '\n' << example::printable(title) << '\n' << table;
  report.table(title, table, note);
  output.write(file, table);
}

void Study::show_coefficients(const std::string& file, const cc::Summary& summary) const {
  example::Table all({"coefficient", "estimate", "standard error", "z", "p-value"});
  for (const cc::Coefficient& row : summary.coefficients) {
    all.add({row.name, row.estimate, row.standard_error, row.statistic, row.p_value});
  }
  output.write(file, all);
  report.summary(summary);
}

void Study::warn(const std::string& text) const {
  std::cout << "Warning: " << example::printable(text) << '\n';
  report.warning(text);
}

example::Cell Study::verdict(double p_value) const {
  return example::p_value(p_value).with(p_value < settings.significance ? example::Tone::strong
                                                                        : example::Tone::plain);
}

namespace {

void declare(example::CommandLine& command_line, Settings& settings) {
  using Case = cc::Deterministic;
  using Criterion = cc::LagCriterion;
  command_line.group("Model");
  command_line.option("--lags", settings.lags,
                      "The order of the VAR in levels. Without it, --criterion chooses; the "
                      "bundled study has Neves's 2",
                      {1, 100});
  command_line.option("--max-lags", settings.max_lags,
                      "The longest order compared. Without it 4, or what the rows allow", {1, 100});
  command_line.choice<Criterion>("--criterion", settings.criterion,
                                 {{"lr", Criterion::likelihood_ratio},
                                  {"fpe", Criterion::fpe},
                                  {"aic", Criterion::aic},
                                  {"hq", Criterion::hq},
                                  {"bic", Criterion::bic}},
                                 "What chooses the lags");
  command_line.option("--rank", settings.rank,
                      "The cointegrating relations. Without it, the trace test chooses", {0, 30});
  command_line.choice<Case>("--deterministic", settings.deterministic,
                            {{"none", Case::none},
                             {"restricted-constant", Case::restricted_constant},
                             {"constant", Case::constant},
                             {"restricted-trend", Case::restricted_trend},
                             {"trend", Case::trend}},
                            "Johansen's case");
  command_line.option("--seasons", settings.seasons,
                      "The periods in a year, for seasonal dummies; 0 for none", {0, 53});
  command_line.option("--significance", settings.significance, "The level of every test",
                      {1e-6, 0.5});
  command_line.flag("--granger-last-lag", settings.granger_last_lag,
                    "Estimates the VAR and tests causality with the last lag alone, as Neves does");

  command_line.group("Forecasts");
  command_line.option("--horizon", settings.horizon, "The periods to forecast", {1, 400});
  command_line.option("--holdout", settings.holdout,
                      "The last periods to forecast from a model that has not seen them", {0, 400});
  command_line.option(
      "--impose", settings.imposed,
      "The stress, in the modelled units: unemployment=0.09/0.1//0.08 leaves step 3 "
      "free. Without it, the other series repeat their worst episode");
  command_line.option("--response-steps", settings.response_steps,
                      "The steps of the impulse responses", {1, 400});
  command_line.option("--draws", settings.draws, "Bootstrap replications; 0 for no bands",
                      {0, 100'000});

  command_line.group("Variable scalar");
  command_line.option("--threshold", settings.threshold,
                      "The scalar factor above which a period counts to the worst case", {1, 100});
  command_line.option("--floor", settings.floor, "The least adjustment", {0, 100});
  command_line.option("--ttc-pd", settings.through_the_cycle,
                      "Through-the-cycle PDs to adjust, as fractions", {0, 1});
}

void conduct(example::CommandLine& command_line) {
  Input input;
  Settings settings;
  input.declare(command_line);
  declare(command_line, settings);
  input.declare_formats(command_line);
  command_line.parse();
  settings.seed = command_line.seed();
  settings.threads = command_line.threads();
  const bool own_choice = command_line.given("--data") || command_line.given("--series") ||
                          command_line.given("--criterion") || command_line.given("--max-lags");
  if (!own_choice && !settings.lags) {
    settings.lags = 2;
  }

  example::Output output(command_line);
  const cc::Sample<> sample = input.read(command_line);
  for (const std::string& note : input.notes()) {
    std::cerr << "Note: " << example::printable(note) << '\n';
  }
  const cc::Vecm model = choose_model(settings, sample);
  const cc::VecmFit<> fit = model.fit(sample);

  const std::string title = fit.summary().title;
  example::Report report("A VECM of " + sample.target_names().front(),
                         "The steps of Neves (2024). " + title + ".");
  const auto rate = sample.targets().col(0);
  const Study study{settings, sample, rate.minCoeff() >= 0 && rate.maxCoeff() <= 1, report, output};
  const std::string span = study.labels().front() + " to " + study.labels().back();
  std::cout << title << ", " << span << '\n';
  report.key_figures({{"Periods", sample.size(), span},
                      {"Lags", fit.lags(), settings.lags ? "given" : "chosen by the criterion"},
                      {"Rank", fit.rank(), settings.rank ? "given" : "chosen by the trace test"}});
  if (!input.notes().empty()) {
    report.bullets(input.notes());
  }

  test_series(study);
  specify(study, model);
  diagnose(study, fit);
  trace_impulses(study, fit);
  hold_out(study);
  look_ahead(study, fit);

  report.provenance(command_line.provenance());
  output.write("report.html", report);
  std::cout << '\n' << output.commit() << '\n';
}

}  // namespace
}  // namespace study

int main(int argc, char** argv) {
  return example::run(
      argc, argv, "vecm_study",
      "Specifies, tests and forecasts a VECM of a default rate and the economy, and "
      "turns the forecast into a forward-looking PD scalar.",
      study::conduct);
}
