#pragma once

#include <creditcycle/core/sample.hpp>

#include "options.hpp"
#include "support/command_line.hpp"

namespace study {

struct Inputs {
  /// The counts. The drivers are the macro panel and then, if there are any, M0b's observables:
  /// the unemployment rate and the spread.
  cc::Sample<> sample;
  bool has_observables = false;
  cc::Index periods_per_year = 1;
  /// The rows from the first whole calendar year on, and how many whole years there are.
  cc::Index first_row = 0;
  cc::Index years = 0;
  /// The whole years before the first that is forecast.
  cc::Index first_window = 0;
  Names notes{};

  int year(cc::Index index) const;
  /// Rows of `sample` with just the macro panel as drivers.
  cc::Sample<> with_panel(const cc::Sample<>& rows) const;
};

/// Reads the files, or simulates a macro panel for the simulated counts, and lines them up.
Inputs load(const Options& options, example::CommandLine& command_line);

}  // namespace study
