#pragma once

#include <creditcycle/data/csv_options.hpp>

#include "data.hpp"
#include "support/command_line.hpp"

#include <filesystem>
#include <string>
#include <vector>

namespace spreads {

/// The files, and the part that each of their columns plays.
struct DataFlags {
  std::vector<std::filesystem::path> files;
  Names spreads;
  std::string benchmark;
  Names curve;
  Names yields;
  Names returns;
  Names changes;
  std::string balance_sheet;
  /// The announcements of Zahl (2022), Figure 8.7, that its text assigns to either kind. Two of its
  /// dates are misprints: 2008-03-18 for 2009-03-18, and 2019-09-11 for 2019-10-11.
  Names easing{"2008-11-25", "2009-03-18", "2010-11-03", "2012-09-13", "2012-12-12",
               "2019-10-11", "2020-03-15", "2020-03-23", "2020-06-10", "2020-12-16"};
  Names tightening{"2009-08-12", "2009-09-23", "2009-11-04", "2013-12-18",
                   "2014-01-29", "2014-03-19", "2014-09-17", "2017-06-14",
                   "2017-09-20", "2021-11-03", "2021-12-15"};
  std::string from;
  std::string to;
  std::string curve_changes = "relative";
  double basis_points = 100;
  cc::CsvOptions csv;

  void declare(example::CommandLine& cli);
};

/// Reads the files, or the bundled monthly rates if none is given.
Data load(DataFlags flags, example::CommandLine& cli);

}  // namespace spreads
