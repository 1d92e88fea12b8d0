#pragma once

#include "comparison.hpp"
#include "support/output.hpp"
#include "support/report.hpp"
#include "support/text.hpp"

#include <ostream>

namespace study {

/// Where the results go.
struct Pages {
  example::Report& report;
  example::Output& files;
  std::ostream& terminal;
  bool simulated = false;

  /// The title of a chart, which says so if its data are simulated.
  std::string titled(const std::string& title) const {
    return simulated ? title + " (simulated)" : title;
  }

  void warn(const std::string& text) const {
    report.warning(text);
    terminal << "Warning: " << example::printable(text) << '\n';
  }
};

/// Tables 4 and 5 of Koopman, Lucas and Schwaab.
void show_accuracy(const Pages& pages, const Comparison& comparison);

/// Their Table 2 and Figures 3 and 4: the number of factors, their paths, and what they explain.
void show_factors(const Pages& pages, const Components& components);

/// Some of the cells, and what to call them.
struct CellChoice {
  std::string name{};
  std::vector<cc::Index> cells{};
};

/// Those of --signal-for; or else of the investment grade; or else all. Throws
/// `std::invalid_argument` on a class that no cell has.
CellChoice signal_cells(const cc::Sample<>& sample, const Options& options);

/// Their Figure 5: the log-odds of default in those cells, and the part of each factor.
void show_signal(const Pages& pages, const cc::Sample<>& sample, const cc::FrailtyFit<>& model_3,
                 CellChoice choice);

/// Their Table 3, the signal and the firm-value parameters. `model_3` is fitted on `components`.
void show_estimates(const Pages& pages, const Components& components,
                    const cc::FrailtyFit<>& model_3, const Options& options);

/// Next year's PDs, and the loss on one unit lent to each obligor of the last period.
void show_outlook(const Pages& pages, const Inputs& inputs, const Options& options);

/// Refits panels simulated from `model_3`, and measures bias and coverage.
void show_recovery(const Pages& pages, const Components& components,
                   const cc::FrailtyFit<>& model_3, const Options& options);

}  // namespace study
