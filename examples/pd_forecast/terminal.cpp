#include "loss_report.hpp"
#include "results.hpp"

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
  using example::printable;
  const Options& options = results.job.options;
  if (results.analyses.size() > 1) {
    out << "Default rates by --model " << options.model << ", with its backtest at step "
        << options.step << "\n\n"
        << overview_table(results);
  } else {
    const Analysis& analysis = results.analyses[0];
    out << printable(analysis.segment.name + ": " + describe(analysis, options)) << "\n\n"
        << league_table(analysis, options.step)
        << "DM tests the absolute errors against: " << analysis.league.benchmark
        << ", and is only a guide for a model\nthat contains it. Coverage is of the 95% "
           "quantile.\n";
    for (const cc::UnrankedModel& model : analysis.league.unranked) {
      out << printable("Not ranked: " + model.name + ": " + model.reason) << '\n';
    }
    out << "\nPD forecast by " << analysis.model << "\n\n"
        << forecast_table(analysis, results.job, false);
    for (const std::string& warning : analysis.summary.warnings) {
      out << "Warning: " << printable(warning) << '\n';
    }
  }
  print_losses(out, results);
  // Warnings come last, where the eye rests.
  const SortedNotes notes = sorted(results.notes);
  print_some(out, "Note", notes.others);
  out << (notes.warnings.empty() ? "" : "\n");
  print_some(out, "Warning", notes.warnings);
}

}  // namespace pd
