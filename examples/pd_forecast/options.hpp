#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/data/column_choice.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/rate_unit.hpp>

#include "loss_flags.hpp"
#include "model_flags.hpp"
#include "support/command_line.hpp"

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace cc = creditcycle;

namespace pd {

/// What was assumed or left out on the way. The terminal and the report show all of it.
using Notes = std::vector<std::string>;

using Units = cc::RateUnit;

struct Options : ModelOptions, LossOptions {
  std::filesystem::path data;
  std::vector<std::string> rates;
  std::vector<std::string> defaults;
  std::vector<std::string> obligors;
  std::vector<std::string> labels;
  Units units = Units::automatic;
  bool annualised = false;
  std::string from;
  std::string to;

  std::vector<std::filesystem::path> macro;
  std::vector<std::string> drivers;
  std::vector<int> publication_lags;
  std::string aggregation = "last";

  std::vector<std::filesystem::path> scenarios;
  std::vector<double> scenario_weights;
  std::vector<cc::ColumnChoice> scenario_columns;
  std::filesystem::path portfolio;
  std::vector<cc::ColumnChoice> portfolio_columns;
  std::optional<std::chrono::year_month_day> reporting_date;
  std::filesystem::path matrix;

  cc::CsvOptions data_csv;
  cc::CsvOptions macro_csv;
  cc::CsvOptions scenario_csv;
  cc::CsvOptions portfolio_csv;
  cc::CsvOptions matrix_csv;

  bool example_portfolio = false;
  bool example_matrix = false;
};

/// Parses the command line, and puts bundled files in the place of those not given.
Options parse_options(example::CommandLine& command_line, Notes& notes);

/// The files that the options name, the history first.
std::vector<std::filesystem::path> input_files(const Options& options);

std::string lower_case(std::string text);
std::string listed(const std::vector<std::string>& names);

}  // namespace pd
