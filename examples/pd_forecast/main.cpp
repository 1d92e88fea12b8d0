// From a history of defaults to a backtested PD forecast, term structures and expected credit loss.
#include "history.hpp"
#include "loss_report.hpp"
#include "results.hpp"

#include <iostream>

namespace {

void forecast(example::CommandLine& command_line) {
  pd::Notes notes;
  const pd::Options options = pd::parse_options(command_line, notes);
  example::Output output(command_line);
  for (const std::filesystem::path& file : pd::input_files(options)) {
    command_line.input(file);
  }

  // All the input is read before the long work starts.
  cc::Sample<> history = pd::read_history(options, notes);
  pd::Macro macro = pd::read_macro(options, history.periods(), notes);
  pd::end_together(history, macro, notes);
  const std::vector<pd::Segment> segments = pd::segments_of(history, macro, options, notes);
  const std::vector<pd::MacroScenario> scenarios = pd::read_scenarios(options, macro, notes);
  std::vector<std::string> names;
  std::ranges::transform(segments, std::back_inserter(names), &pd::Segment::name);
  const pd::Portfolio portfolio =
      pd::read_portfolio(options, names, history.target_count() == 1, notes);

  const pd::Job job{options, scenarios, command_line.seed(), cc::threads(command_line.threads())};
  std::vector<pd::Analysis> analyses;
  analyses.reserve(segments.size());
  for (const pd::Segment& segment : segments) {
    analyses.push_back(pd::analyse(segment, job, segments.size() > 1, notes));
  }
  pd::note_idle_scenarios(analyses, notes);
  const pd::Losses losses = pd::expected_losses(portfolio, analyses, job, notes);

  const pd::Results results{job, analyses, portfolio, losses, notes};
  example::Report report = pd::report_of(results);
  report.provenance(command_line.provenance());
  output.write("report.html", report);
  pd::write_tables(output, results);
  pd::write_loss_tables(output, results);
  const std::string written = output.commit();
  pd::print_summary(std::cout, results);
  std::cout << written << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  return example::run(
      argc, argv, "pd_forecast",
      "Backtests a league of models on a history of defaults, forecasts the default "
      "rate under scenarios, and values a portfolio's expected credit loss.",
      forecast);
}
