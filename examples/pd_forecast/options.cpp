#include "options.hpp"

#include "support/csv_flags.hpp"

#include <algorithm>
#include <stdexcept>

namespace pd {
namespace {

constexpr const char* examples = R"(Examples:
  pd_forecast
  pd_forecast --data losses.csv --rates retail,corporate --units percent --annualised \
      --macro macro.csv --drivers 'diff(unemployment),growth(gdp)' --publication-lag 1
  pd_forecast --data counts.csv --macro rates.csv --drivers spread=baa-gs10 \
      --scenarios scenarios.csv --portfolio loans.csv --matrix matrix.csv

A scenario file has the columns scenario, weight and period, and one for each macro series.
A portfolio has grade, ead, lgd, maturity and effective_rate, and may have id, stage,
repayment (bullet or amortising) and segment.)";

void declare_history(example::CommandLine& line, Options& options) {
  line.group("History");
  line.option("--data", options.data,
              "Default counts or rates by period. By default S&P's, 1981-2020, with a spread and "
              "a slope as drivers and example scenarios");
  line.option("--rates", options.rates, "Its columns of default rates, one for each segment");
  line.option("--defaults", options.defaults, "Or its columns of default counts");
  line.option("--obligors", options.obligors, "With those, its columns of obligors at the start");
  line.choice(
      "--units", options.units,
      {{"auto", Units::automatic}, {"fraction", Units::fraction}, {"percent", Units::percent}},
      "Of the rates");
  line.flag("--annualised", options.annualised,
            "The rates are a year's, though periods are shorter");
  line.option("--from", options.from, "The first period to use, such as 1990 or 1990Q3");
  line.option("--to", options.to, "The last period to use");

  line.group("Drivers");
  line.option("--macro", options.macro, "Files of macro series, of any frequency");
  line.option("--drivers", options.drivers,
              "Columns of any file, a-b, diff(a), growth(a) or log(a), each perhaps after NAME=. "
              "By default all the macro files' columns");
  line.option("--publication-lag", options.publication_lags,
              "The periods until a macro file's values are known: one for all files, or one each",
              {0, 1000});
  line.choice("--aggregate", options.aggregation, {"last", "mean", "sum"},
              "How a higher frequency is brought to the history's");
}

void declare_valuation(example::CommandLine& line, Options& options) {
  line.group("Expected credit loss");
  line.option("--scenarios", options.scenarios, "Named, weighted paths of the macro series");
  line.option("--portfolio", options.portfolio, "The exposures. By default a small example");
  line.option("--matrix", options.matrix,
              "The long-run one-year transition matrix. By default S&P's");
}

void check_together(const Options& options) {
  if (options.model == "quantile" && !options.scenarios.empty()) {
    throw std::invalid_argument(
        "--model quantile forecasts each step directly, so it takes no --scenarios");
  }
  if (!options.rates.empty() && !options.defaults.empty()) {
    throw std::invalid_argument("give --rates or --defaults, not both");
  }
  if (!options.obligors.empty() && !options.rates.empty()) {
    throw std::invalid_argument("--obligors goes with --defaults, not with --rates");
  }
  if (options.defaults.size() != options.obligors.size() &&
      std::max(options.defaults.size(), options.obligors.size()) > 1) {
    throw std::invalid_argument(
        "--defaults and --obligors must name as many columns as each other");
  }
  if (options.publication_lags.size() > std::min<std::size_t>(options.macro.size(), 1) &&
      options.publication_lags.size() != options.macro.size()) {
    throw std::invalid_argument(
        "--publication-lag needs --macro, and one value or one for each file");
  }
}

}  // namespace

Options parse_options(example::CommandLine& command_line, Notes& notes) {
  Options options;
  declare_history(command_line, options);
  add_model_flags(command_line, options);
  declare_valuation(command_line, options);
  add_loss_flags(command_line, options);
  example::add_csv_flags(command_line, options.data_csv);
  example::add_csv_flags(command_line, options.macro_csv, "macro-");
  example::add_csv_flags(command_line, options.scenario_csv, "scenarios-");
  example::add_csv_flags(command_line, options.portfolio_csv, "portfolio-");
  example::add_csv_flags(command_line, options.matrix_csv, "matrix-");
  command_line.footer(examples);
  command_line.parse();

  const std::filesystem::path bundled = example::bundled_data();
  if (!command_line.given("--data")) {
    options.data = bundled / "sp_defaults_annual.csv";
    const bool own_macro = !options.macro.empty();
    if (!own_macro) {
      options.macro = {bundled / "us_rates_monthly.csv"};
    }
    if (!own_macro && options.drivers.empty()) {
      options.drivers = {"spread=baa-gs10", "slope=gs10-gs1"};
      if (options.scenarios.empty() && options.to.empty() && options.model != "quantile") {
        options.scenarios = {bundled / "example_scenarios.csv"};
        notes.emplace_back("The scenarios are made up; give yours with --scenarios.");
      }
    }
  }
  if (!command_line.given("--portfolio")) {
    options.portfolio = bundled / "example_portfolio.csv";
    options.example_portfolio = true;
    notes.emplace_back("The portfolio is made up; give yours with --portfolio.");
  }
  if (!command_line.given("--matrix")) {
    options.matrix = bundled / "sp_transition_average.csv";
  }
  check_together(options);
  return options;
}

std::vector<std::filesystem::path> input_files(const Options& options) {
  std::vector files{options.data};
  files.insert(files.end(), options.macro.begin(), options.macro.end());
  files.insert(files.end(), options.scenarios.begin(), options.scenarios.end());
  files.insert(files.end(), {options.portfolio, options.matrix});
  std::erase(files, std::filesystem::path());
  return files;
}

void add_notes(Notes& notes, const std::filesystem::path& file, const Notes& more) {
  for (const std::string& note : more) {
    notes.push_back(note.starts_with(file.string()) ? note
                                                    : example::shown_path(file) + ": " + note);
  }
}

bool named_percent(std::string name) {
  name = lower_case(std::move(name));
  return std::ranges::any_of(
      std::initializer_list<const char*>{"%", "pct", "percent", "per cent"},
      [&](const char* word) { return name.find(word) != std::string::npos; });
}

std::string lower_case(std::string text) {
  for (char& letter : text) {
    letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  }
  return text;
}

std::string listed(const std::vector<std::string>& names) {
  constexpr std::size_t most = 12;
  std::string text;
  for (std::size_t i = 0; i < std::min(names.size(), most); ++i) {
    text += (i > 0 ? ", " : "") + names[i];
  }
  return names.size() > most ? text + " and " + std::to_string(names.size() - most) + " more"
                             : text;
}

}  // namespace pd
