#pragma once

#include <creditcycle/data/csv_options.hpp>

#include <string>
#include <vector>

namespace creditcycle {

/// Which columns `read_counts` takes for what.
struct CountsOptions {
  /// The name of the column of defaults, or in a wide file the word that marks such columns.
  std::string defaults = "defaults";
  /// The same for the obligors. Left empty, a usual name such as "obligors" or "issuers".
  std::string obligors{};
  /// The columns that class the rows of a long file; left empty, its columns of text but remarks.
  /// For a wide file, the one name to give its cells' label; left empty, "cell".
  std::vector<std::string> labels{};
  /// How the file is parsed, where a path is given.
  CsvOptions csv{};
};

}  // namespace creditcycle
