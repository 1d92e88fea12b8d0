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

  void warn(const std::string& text) const {
    report.warning(text);
    terminal << "Warning: " << example::printable(text) << '\n';
  }
};

/// The paper's Tables 4 and 5.
void show_accuracy(const Pages& pages, const Comparison& comparison);

/// Its Table 3 and Figure 5, and the firm-value parameters. `model_3` is fitted on `components`.
void show_estimates(const Pages& pages, const Components& components,
                    const cc::FrailtyFit<>& model_3, const Options& options);

/// Next year's PDs, and the loss on one unit lent to each obligor of the last period.
void show_outlook(const Pages& pages, const Inputs& inputs, const Options& options);

/// Refits panels simulated from `model_3`, and measures bias and coverage.
void show_recovery(const Pages& pages, const Components& components,
                   const cc::FrailtyFit<>& model_3, const Options& options);

}  // namespace study
