// From a history of defaults to a backtested PD forecast, term structures and expected credit loss.
#include "history.hpp"
#include "loss_report.hpp"
#include "results.hpp"
#include "stored_model.hpp"
#include "stored_segments.hpp"
#include "validation.hpp"

#include <iostream>
#include <stdexcept>

namespace {

void run_job(example::CommandLine& command_line, pd::Notes& notes) {
  pd::Options options = pd::parse_options(command_line, notes);
  const pd::StoredModel stored = pd::load_model(options, command_line, notes);
  example::Output output(command_line);
  for (const std::filesystem::path& file : pd::input_files(options)) {
    command_line.input(file);
  }
  if (!stored.fits.empty()) {
    command_line.input(options.load_model);
  }

  // All the input is read before the long work starts.
  cc::Sample<> history = pd::since_first_fit(pd::read_history(options, notes), stored.fits);
  pd::Macro macro = pd::read_macro(options, history.periods(), notes, stored.drivers);
  pd::end_together(history, macro, notes);
  const std::vector<pd::Segment> segments =
      !stored.fits.empty() ? pd::stored_segments(history, macro, stored.fits, options, notes)
                           : pd::segments_of(history, macro, options, notes);
  const std::vector<pd::MacroScenario> scenarios = pd::read_scenarios(options, macro, notes);
  std::vector<std::string> names;
  std::ranges::transform(segments, std::back_inserter(names), &pd::Segment::name);
  const pd::Portfolio portfolio =
      pd::read_portfolio(options, names, history.target_count() == 1, notes);

  const pd::Job job{options, scenarios, stored.seed, cc::threads(command_line.threads()),
                    pd::guidance_of(options, macro, notes)};
  const std::vector<pd::Analysis> analyses = pd::analyse(segments, job, notes);
  pd::check_answers(analyses, job, notes);
  const pd::Losses losses = pd::expected_losses(portfolio, analyses, job, notes);

  const pd::Results results{job, analyses, portfolio, losses, notes};
  example::Report report = pd::report_of(results);
  report.provenance(command_line.provenance());
  output.write("report.html", report);
  pd::write_tables(output, results);
  pd::write_loss_tables(output, results);
  if (!options.save_model.empty()) {
    pd::save_model(job, macro, analyses);
  }
  const std::string written = output.commit();
  pd::print_summary(std::cout, results);
  std::cout << written << '\n';
}

/// A warning on the input often names the cause of a later failure.
void forecast(example::CommandLine& command_line) {
  pd::Notes notes;
  try {
    run_job(command_line, notes);
  } catch (const std::exception& error) {
    const pd::Notes warnings = pd::sorted(notes).warnings;
    if (warnings.empty()) {
      throw;
    }
    throw std::runtime_error(error.what() + (". An earlier warning: " + warnings[0]));
  }
}

}  // namespace

int main(int argc, char** argv) {
  return example::run(
      argc, argv, "pd_forecast",
      "Backtests a league of models on a history of defaults, forecasts the default "
      "rate under scenarios, and values a portfolio's expected credit loss.",
      forecast);
}
