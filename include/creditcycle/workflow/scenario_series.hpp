#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/column_choice.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/frame.hpp>

#include <optional>
#include <string>
#include <vector>

namespace creditcycle {

/// One scenario as its file gives it.
struct ScenarioSeries {
  /// As the file or its name gives it.
  std::string name{};
  /// Its probability. Those of all scenarios sum to 1.
  double weight = 1;
  /// Its macro series, dated at its own frequency.
  Frame series{};
  /// "severe.csv, line 2".
  std::string place{};
  /// All the columns of its file.
  std::vector<std::string> columns{};
};

/// What `read_scenarios` cannot tell from the files.
struct ScenarioFileOptions {
  /// One for each scenario, in the order in which they appear. They overrule a column of weights.
  std::vector<double> weights{};
  /// The series to read, where a file has them; left empty, every column of numbers.
  std::vector<std::string> series{};
  /// The history's last period, from which steps or undated rows count.
  std::optional<Period> after{};
  /// For the roles scenario, weight and step.
  std::vector<ColumnChoice> columns{};
  /// How the files are parsed, where paths are given.
  CsvOptions csv{};
};

/// The scenarios that `read_scenarios` found, and how it read them.
struct ScenarioFiles {
  /// Their weights sum to 1.
  std::vector<ScenarioSeries> scenarios{};
  /// The columns that were read and left, and all that was assumed.
  std::vector<std::string> notes{};
};

}  // namespace creditcycle
