#pragma once

#include "analysis.hpp"
#include "losses.hpp"
#include "portfolio.hpp"
#include "support/output.hpp"
#include "support/report.hpp"
#include "support/table.hpp"

#include <iosfwd>
#include <string>
#include <vector>

namespace pd {

/// The report shows so many segments in full. The rest are in the overview and in the CSV files.
inline constexpr std::size_t most_segments = 12;

/// One run, ready to be shown.
struct Results {
  const Job& job;
  const std::vector<Analysis>& analyses;
  const Portfolio& portfolio;
  const Losses& losses;
  const Notes& notes;
};

/// The notes that start with "Warning: ", without that word, and the others.
struct SortedNotes {
  Notes warnings{};
  Notes others{};
};
SortedNotes sorted(const Notes& notes);

void print_summary(std::ostream& out, const Results& results);
void write_tables(example::Output& output, const Results& results);
example::Report report_of(const Results& results);

}  // namespace pd
