#pragma once

#include "findings.hpp"
#include "support/report.hpp"

#include <string>

namespace spreads {

/// The data and the design, in one sentence.
std::string subtitle(const Findings& findings);

/// What the columns of the league mean.
std::string league_note(const Settings& settings);

example::Report report(const Findings& findings);

}  // namespace spreads
