#include "loss_report.hpp"
#include "tables.hpp"

#include <ostream>

namespace pd {
namespace {

void print_some(std::ostream& out, const std::string& kind, const Notes& notes) {
  constexpr std::size_t most = 15;
  for (std::size_t i = 0; i < std::min(notes.size(), most); ++i) {
    out << kind << ": " << example::printable(notes[i]) << '\n';
  }
  if (notes.size() > most) {
    out << "The report has " << notes.size() - most << " more " << lower_case(kind) << "s.\n";
  }
}

void print_segment(std::ostream& out, const Analysis& analysis, const Job& job) {
  using example::printable;
  const Options& options = job.options;
  out << printable(analysis.segment.name + ": " + describe(analysis, options)) << "\n\n"
      << league_table(analysis, options) << "DM tests the " << score_name(options)
      << " against: " << analysis.league.benchmark
      << ", and is only a guide for a model\nthat contains it. Coverage is of the 95% quantile.\n";
  for (const cc::UnrankedModel& model : analysis.league.unranked) {
    out << printable("Not ranked: " + model.name + ": " + model.reason) << '\n';
  }
  if (!analysis.since.empty()) {
    out << "\nThe stored model since its fit\n\n"
        << monitoring_table(analysis, options) << monitoring_verdict(analysis) << '\n';
  }
  out << "\nPD forecast by " << analysis.model << "\n\n" << forecast_table(analysis, job, false);
  for (const std::string& warning : analysis.summary.warnings) {
    out << "Warning: " << printable(warning) << '\n';
  }
  out << "\nPeak and cumulative rate\n\n"
      << scenario_table(analysis, job) << scenario_note(options) << '\n';
}

void print_segments(std::ostream& out, const Results& results) {
  const Job& job = results.job;
  out << "Default rates by --model " << job.options.model << ", with its backtest at step "
      << job.options.step << "\n\n"
      << overview_table(results);
  const std::vector<Analysis>& analyses = results.analyses;
  if (analyses.size() > most_segments) {
    out << "Each segment's peak and cumulative rate are in scenario_summary.csv.\n";
    return;
  }
  out << "\nPeak and cumulative rate\n\n"
      << stacked(results, [&](const Analysis& one) { return scenario_table(one, job); })
      << scenario_note(job.options) << '\n';
  for (const Analysis& analysis : analyses) {
    if (!analysis.since.empty()) {
      out << example::printable("The stored model of '" + analysis.segment.name + "': ")
          << monitoring_verdict(analysis) << '\n';
    }
  }
}

}  // namespace

SortedNotes sorted(const Notes& notes) {
  const std::string mark = "Warning: ";
  SortedNotes both;
  for (const std::string& note : notes) {
    if (note.starts_with(mark)) {
      both.warnings.push_back(note.substr(mark.size()));
    } else {
      both.others.push_back(note);
    }
  }
  return both;
}

void print_summary(std::ostream& out, const Results& results) {
  if (results.analyses.size() > 1) {
    print_segments(out, results);
  } else {
    print_segment(out, results.analyses[0], results.job);
  }
  print_losses(out, results);
  // Warnings come last, where the eye rests.
  const SortedNotes notes = sorted(results.notes);
  print_some(out, "Note", notes.others);
  out << (notes.warnings.empty() ? "" : "\n");
  print_some(out, "Warning", notes.warnings);
}

}  // namespace pd
