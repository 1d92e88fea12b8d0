#include "results.hpp"

#include <ostream>

namespace pd {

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
  out << "\nExpected credit loss of "
      << example::grouped_text(static_cast<double>(results.portfolio.exposures.size()), 0)
      << (options.example_portfolio ? " example" : "") << " exposures\n\n"
      << ecl_by_scenario(results) << '\n';
  constexpr std::size_t most = 15;
  for (std::size_t i = 0; i < std::min(results.notes.size(), most); ++i) {
    out << "Note: " << printable(results.notes[i]) << '\n';
  }
  if (results.notes.size() > most) {
    out << "The report has " << results.notes.size() - most << " more notes.\n";
  }
}

}  // namespace pd
