#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/data/csv_options.hpp>

#include "loss_flags.hpp"
#include "model_flags.hpp"
#include "support/command_line.hpp"

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace cc = creditcycle;

namespace pd {

/// What was assumed or left out on the way. The terminal and the report show all of it.
using Notes = std::vector<std::string>;

enum class Units { automatic, fraction, percent };

struct Options : ModelOptions, LossOptions {
  std::filesystem::path data;
  std::vector<std::string> rates;
  std::vector<std::string> defaults;
  std::vector<std::string> obligors;
  Units units = Units::automatic;
  bool annualised = false;
  std::string from;
  std::string to;

  std::vector<std::filesystem::path> macro;
  std::vector<std::string> drivers;
  std::vector<int> publication_lags;
  std::string aggregation = "last";

  std::vector<std::filesystem::path> scenarios;
  std::filesystem::path portfolio;
  std::filesystem::path matrix;

  cc::CsvOptions data_csv;
  cc::CsvOptions macro_csv;
  cc::CsvOptions scenario_csv;
  cc::CsvOptions portfolio_csv;
  cc::CsvOptions matrix_csv;

  bool example_portfolio = false;
};

/// Parses the command line, and puts bundled files in the place of those not given.
Options parse_options(example::CommandLine& command_line, Notes& notes);

/// The files that the options name, the history first.
std::vector<std::filesystem::path> input_files(const Options& options);

/// Adds a reader's notes under the name of its file.
void add_notes(Notes& notes, const std::filesystem::path& file, const Notes& more);

/// Whether a column's name says that it is in per cent.
bool named_percent(std::string name);

std::string lower_case(std::string text);
std::string listed(const std::vector<std::string>& names);

}  // namespace pd
